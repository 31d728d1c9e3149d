/**
 * The commands on past changes: history and undo. A server tells nothing of changes beyond its roots, but a person here is
 * told of them, and which -C to use.
 */

import path from "node:path";
import { SurepatchError, unlessRefused } from "../../errors.js";
import { refuseTogether } from "../../operations/arguments.js";
import { DEFAULT_LIMIT, NO_DIFFERENCE, patchHistory } from "../../operations/tools/patch-history.js";
import { revertPatch } from "../../operations/tools/revert-patch.js";
import { catchUpForUndo, checkpointsNamed } from "../../operations/watching.js";
import { workTreeOf } from "../../plan/names/work-tree.js";
import { nextTurn } from "../../plan/undo/next-turn.js";
import { folderOf, nextUndo, whyOutOfReach } from "../../plan/undo/next-undo.js";
import { plural } from "../../text/phrases.js";
import { exists } from "../../workspace/disk.js";
import type { ChangeRecord } from "../../workspace/history/record.js";
import { parseTime, type ScopeArguments, scopeOf } from "../../workspace/history/scope.js";
import { select } from "../../workspace/history/selection.js";
import type { Store } from "../../workspace/store.js";
import { isInside } from "../../workspace/tree/paths.js";
import { showChanges, showReadingNotice } from "../output/diff.js";
import { showChangeDetails, showChangeList, showUndone } from "../output/history.js";
import { showEdited, showWarnings } from "../output/result.js";
import type { Action, Shell } from "../shell.js";

export const history: Action = async (shell, operands) => {
  const { out, flags } = shell;
  const { since, limit, html } = flags;
  const { change_id, ...place } = subjectOf(shell, operands);
  const { file_path, line } = withLine(shell, place.file_path);
  tellTroubles(shell);
  const several = await scopeArgumentsOf(shell, { "An id": change_id, "A line": line }, file_path);
  if (html !== undefined && (change_id ?? several) === undefined)
    throw new SurepatchError(
      "bad_argument",
      "--html needs a change to show.",
      "Give an id, --turn, --since or --session.",
    );

  const args = { change_id, ...several, file_path, line, limit };
  const options = { refusal: refusalIfOutOfReach(shell, change_id, since) };
  const result = await shell.compare(patchHistory, args, options, async (shown, sections) => {
    const { history: entries, checkpoints, symbols } = shown;
    if (sections) showReadingNotice(out, flags);
    if (change_id !== undefined && entries[0] && out.isTerminal) showChangeDetails(out, entries[0]);
    else showChangeList(out, entries, checkpoints);
    if (sections) await showChanges(shell, sections, symbols, { isUndoable: change_id !== undefined });
  });
  if (!result.success || change_id !== undefined) return;

  const note = line === undefined ? whyNothingShows(result, file_path, several) : result.message;
  if (note !== undefined && !shell.invocation.json) shell.note(note);
  if (line !== undefined && result.history.length > 0) return;
  const oldest = result.history.length < (limit ?? DEFAULT_LIMIT) ? "" : result.history.at(-1)?.change_id;
  const records = several ? beyond(shell, several) : recordsFrom(shell, oldest);
  noteOutsideChanges(shell, records, file_path);
};

/** Why the history's output lacks a list or a diff, if it does. */
function whyNothingShows(
  { history: entries, message }: { history: unknown[]; message: string },
  name: string | undefined,
  { since, session, mine }: ScopeArguments = {},
): string | undefined {
  if (entries.length > 0) return message.includes(NO_DIFFERENCE) ? NO_DIFFERENCE : undefined;
  const which = [
    name && `to ${name}`,
    session && `of session ${session}`,
    mine && "of this session",
    since && `since ${since}`,
  ];
  return `The history has no change ${which.filter(Boolean).join(" ") || "that lies wholly in this folder"}.`;
}

/** The flags that name several changes, if any is given. They exclude the `others`, whose keys are words for a message. */
async function scopeArgumentsOf(
  shell: Shell,
  others: Record<string, unknown>,
  name: string | undefined,
): Promise<ScopeArguments | undefined> {
  const { since, session, turn, mine } = shell.flags;
  refuseTogether({ ...others, "--since": since, "--turn": turn });
  refuseTogether({ ...others, "--session": session, "--turn": turn });
  const given = turn === true ? await latestTurn(shell, name) : { session, turn };
  return (since ?? session ?? turn ?? mine) === undefined ? undefined : { since, mine, ...given };
}

/** Runs a search of the history for what is meant where no id is given, and tells what that has passed over. */
async function findLatest<Found extends { notes: string[] }>(
  shell: Shell,
  name: string | undefined,
  search: (store: Store, workTree?: string, file?: string) => Found,
): Promise<Found> {
  const { store } = shell.session;
  await store.recover();
  const file = name === undefined ? undefined : store.tree().resolve(name);
  const found = search(store, workTreeOf(shell.invocation.folder), file);
  for (const note of found.notes) shell.note(note);
  return found;
}

async function latestTurn(shell: Shell, name: string | undefined): Promise<ScopeArguments> {
  const { found } = await findLatest(shell, name, nextTurn);
  if (found) return found;
  tellWhatIsMissing(shell);
  throw new SurepatchError(
    "already_applied",
    `No turn has anything left to show or undo in ${name ?? "this folder"}.`,
    [
      'See what was done with "surepatch history".',
      'Turns are recorded once "surepatch setup" has connected a client.',
    ],
  );
}

/** A hook has nobody to tell what it could not do. This goes to standard error even with --json, as a refusal may follow. */
function tellTroubles({ session, err }: Shell): void {
  showWarnings(err, session.store.takeTroubles());
}

/** The changes in any folder, down to the id `oldest`. The tool has already warned of those that cannot be read. */
function recordsFrom({ session }: Shell, oldest: string | undefined): ChangeRecord[] {
  const listed = session.store.history.everywhere(oldest, () => {});
  return Array.from(listed, ({ record }) => record);
}

/** The changes that were meant, and left out because they reach beyond the folder. */
function beyond({ session, sessionId }: Shell, several: ScopeArguments): ChangeRecord[] {
  const { history: changes } = session.store;
  // The undo that has just been made may have pruned the change that it started from.
  const scope = unlessRefused(() => {
    const [checkpoint] = several.since === undefined ? [] : checkpointsNamed(session.store, several.since);
    return scopeOf(changes, several, sessionId, checkpoint);
  });
  return scope ? select(changes, scope).beyond : [];
}

/** Splits `app.py:12` into a path and a line, unless a file has just that name. A column, as compilers add, is dropped. */
function withLine({ session }: Shell, name: string | undefined): { file_path?: string; line?: number } {
  const [, file_path, line] = /^(.+?):(\d+)(?::\d+)?$/.exec(name ?? "") ?? [];
  if (name === undefined || line === undefined) return { file_path: name };
  return exists(path.resolve(session.store.guard.base, name)) ? { file_path: name } : { file_path, line: Number(line) };
}

/** The change and the path that the operands of history name. */
function subjectOf(shell: Shell, [first, second]: string[]): { change_id?: string; file_path?: string } {
  const { file } = shell.flags;
  refuseTogether({ "A path": second, "--file": file });
  const file_path = second ?? file;
  if (first !== undefined && file_path === undefined && !isChangeId(shell, first)) return { file_path: first };
  return { change_id: first, file_path };
}

/** A lone operand is an id if a change has it, or if it is spelt like one and was never a file. */
function isChangeId({ session }: Shell, operand: string): boolean {
  if (!/^[0-9a-z]+$/.test(operand)) return false;
  const { history: changes, guard } = session.store;
  const named = unlessRefused(() => changes.named(operand));
  // A record that is damaged is still meant, and the tool says what is wrong with it.
  if (!named || named.some((record) => changes.isInReach(record))) return true;
  const target = path.join(guard.base, operand);
  if (exists(target)) return false;
  return ![...changes.list()].some(({ record }) => record.files.some((each) => isInside(target, each.path)));
}

export const undo: Action = async (shell, [id]) => {
  const { since, turn, to: checkpoint, file: file_path, hunk: hunks, force, dryRun: dry_run } = shell.flags;
  refuseTogether({ "An id": id, "--to": checkpoint });
  tellTroubles(shell);
  // A hook that ran out of time has left edits of the latest turn to be recorded.
  if (turn === true && !dry_run) await catchUpForUndo(shell.session.store, {});
  const several = await scopeArgumentsOf(shell, { "An id": id, "--to": checkpoint }, file_path);
  const refusal = refusalIfOutOfReach(shell, id, since);
  const namesSeveral = (since ?? several?.session ?? turn ?? checkpoint) !== undefined;
  const change_id = namesSeveral ? undefined : (id ?? (await nextToUndo(shell, file_path)));
  const args = {
    change_id,
    ...several,
    checkpoint,
    file_path,
    hunks,
    force,
    dry_run,
    description: shell.flags.message,
  };
  const result = await shell.call(revertPatch, args, { refusal }, (done) => {
    const ids = new Set(done.reverts);
    const undone = ids.size > 0 ? recordsFrom(shell, done.reverts?.at(-1)).filter((each) => ids.has(each.id)) : [];
    return showEdited(shell, done, () => showUndone(shell.out, undone));
  });
  if (result.success && several) noteOutsideChanges(shell, beyond(shell, several), file_path, turn !== undefined);
};

const PRUNED = { kind: "history", message: "Older changes have been pruned, and cannot be undone." };

/** Where nothing is left to undo, that may be because it has been pruned, or because catching up has failed. */
function tellWhatIsMissing({ session: { store }, err }: Shell): void {
  showWarnings(err, [...store.takeNotices(), ...(store.history.pruned().length > 0 ? [PRUNED] : [])]);
}

async function nextToUndo(shell: Shell, name: string | undefined): Promise<string> {
  const { id } = await findLatest(shell, name, nextUndo);
  if (id !== undefined) return id;
  const hint = 'See what was done with "surepatch history". To take back an undo or a revert, give its id.';
  tellWhatIsMissing(shell);
  throw new SurepatchError("already_applied", `There is nothing left to undo in ${name ?? "this folder"}.`, hint);
}

/** The refusal of an id, given alone or to --since, whose change lies beyond this folder or is protected. */
function refusalIfOutOfReach(
  { session }: Shell,
  id: string | undefined,
  since: string | undefined,
): SurepatchError | undefined {
  const { history: changes, guard } = session.store;
  if (since !== undefined && unlessRefused(() => checkpointsNamed(session.store, since))?.length) return undefined;
  const given = id ?? (since === undefined || parseTime(since) !== undefined ? undefined : since);
  const named = given === undefined ? [] : (unlessRefused(() => changes.named(given)) ?? []);
  const [record] = named;
  if (!record || named.some((each) => changes.isInReach(each))) return undefined;
  const { problem, hint } = whyOutOfReach(record, guard);
  return new SurepatchError("unknown_id", `Change ${record.id} ${problem}.`, hint);
}

/**
 * Tells the person how many of `records` were left out, since they touch `name` and also a file outside the folder.
 * Where they `belongTogether`, as those of a turn do, all of them count.
 */
function noteOutsideChanges(shell: Shell, records: ChangeRecord[], name = ".", belongTogether = false): void {
  const { base } = shell.session.store.guard;
  const target = path.resolve(base, name);
  const beyond = records.filter(
    ({ files, inFormerFolder }) =>
      !inFormerFolder &&
      (belongTogether || files.some((file) => isInside(target, file.path))) &&
      !files.every((file) => isInside(base, file.path)),
  );
  const [newestOne] = beyond;
  if (!newestOne) return;
  const folder = folderOf({ roots: newestOne.roots, files: beyond.flatMap(({ files }) => files) });
  const count = `${plural(beyond.length, "change")} that ${beyond.length === 1 ? "reaches" : "reach"}`;
  shell.note(`Left out: ${count} beyond this folder. Pass -C ${folder} to have all.`);
}
