/** The commands on past changes: history and undo. */

import path from "node:path";
import { SurepatchError, unlessRefused } from "../../errors.js";
import { DEFAULT_LIMIT, patchHistory } from "../../operations/tools/patch-history.js";
import { revertPatch } from "../../operations/tools/revert-patch.js";
import { nextUndo } from "../../plan/undo/next-undo.js";
import { exists } from "../../workspace/disk.js";
import type { ChangeRecord } from "../../workspace/history/record.js";
import { changesSince } from "../../workspace/history/since.js";
import { isInside } from "../../workspace/tree/paths.js";
import type { Flags } from "../arguments/flags.js";
import { showChanges, showReadingNotice } from "../output/diff.js";
import { showChangeDetails, showChangeList, showUndone } from "../output/history.js";
import { showEdited } from "../output/result.js";
import { noteOutsideChanges, refusalIfOutOfReach } from "../outside-changes.js";
import type { Action, Shell } from "../shell.js";
import { workTreeOf } from "../work-tree.js";

export const history: Action = async (shell, operands, flags) => {
  const { since, limit, html } = flags;
  const { change_id, file_path } = subjectOf(shell, operands, flags);
  if (change_id === undefined ? since === undefined && html !== undefined : since !== undefined) {
    const problem = since === undefined ? "--html needs a change to show." : "An id and --since exclude each other.";
    throw new SurepatchError("bad_argument", problem, "Give either an id, or --since.");
  }
  const args = { change_id, since, file_path, limit };
  const options = { ...flags, refusal: refusalIfOutOfReach(shell, change_id, since) };
  const result = await shell.compare(patchHistory, args, options, async ({ history: entries, symbols }, sections) => {
    const { out } = shell;
    if (sections) showReadingNotice(out, flags);
    if (change_id !== undefined && entries[0] && out.isTerminal) showChangeDetails(out, entries[0]);
    else showChangeList(out, entries);
    if (sections) await showChanges(shell, sections, symbols, flags);
  });
  if (!result.success || change_id !== undefined) return;

  if (result.history.length === 0 && !shell.invocation.json) {
    const which = [file_path && `to ${file_path}`, since && `since ${since}`].filter(Boolean).join(" ");
    shell.note(`The history has no change ${which || "that lies wholly in this folder"}.`);
  }
  const oldest = result.history.length < (limit ?? DEFAULT_LIMIT) ? "" : result.history.at(-1)?.change_id;
  const records = since === undefined ? recordsFrom(shell, oldest) : beyondSince(shell, since);
  noteOutsideChanges(shell, records, file_path);
};

/** The changes in any folder, down to the id `oldest`. The tool has already warned of those that cannot be read. */
function recordsFrom({ session }: Shell, oldest: string | undefined): ChangeRecord[] {
  const listed = session.store.history.everywhere(oldest, () => {});
  return Array.from(listed, ({ record }) => record);
}

const beyondSince = ({ session }: Shell, since: string): ChangeRecord[] =>
  changesSince(session.store.history, since).beyond;

/** A lone operand is an id if a change has it. Otherwise it is a path, unless it is spelt like an id and was never a file. */
function subjectOf(
  shell: Shell,
  [first, second]: string[],
  { file }: Flags,
): { change_id?: string; file_path?: string } {
  if (second !== undefined && file !== undefined) {
    throw new SurepatchError("bad_argument", "A path and --file exclude each other.", "Give only one of them.");
  }
  if (first === undefined || second !== undefined || file !== undefined)
    return { change_id: first, file_path: second ?? file };
  if (!/^[0-9a-z]+$/.test(first)) return { file_path: first };
  const { history: changes, guard } = shell.session.store;
  // A record that is damaged is still meant, and the tool says what is wrong with it.
  if (unlessRefused(() => changes.named(first))?.some((record) => changes.isInReach(record)) ?? true)
    return { change_id: first };
  const target = path.join(guard.base, first);
  const wasThere = (): boolean =>
    [...changes.list()].some(({ record }) => record.files.some((each) => isInside(target, each.path)));
  return exists(target) || wasThere() ? { file_path: first } : { change_id: first };
}

export const undo: Action = async (shell, [id], flags) => {
  const { since, file: file_path, dryRun: dry_run, message: description } = flags;
  if (id !== undefined && since !== undefined) {
    throw new SurepatchError("bad_argument", "An id and --since exclude each other.", "Give only one of them.");
  }
  const refusal = refusalIfOutOfReach(shell, id, since);
  const change_id = since === undefined ? (id ?? (await newest(shell, file_path))) : undefined;
  const args = { change_id, since, file_path, dry_run, description };
  const result = await shell.call(revertPatch, args, { refusal }, (done) => {
    const ids = new Set(done.reverts);
    const undone = ids.size > 0 ? recordsFrom(shell, done.reverts?.at(-1)).filter((each) => ids.has(each.id)) : [];
    return showEdited(shell, done, flags, () => showUndone(shell.out, undone));
  });
  if (result.success && since !== undefined) noteOutsideChanges(shell, beyondSince(shell, since), file_path);
};

async function newest(shell: Shell, name: string | undefined): Promise<string> {
  const { store } = shell.session;
  await store.catchUp();
  const file = name === undefined ? undefined : store.tree().resolve(name);
  const { id, notes } = nextUndo(store, workTreeOf(shell.invocation.folder), file);
  for (const note of notes) shell.note(note);
  if (id !== undefined) return id;
  const hint = 'See what was done with "surepatch history". To take back an undo or a revert, give its id.';
  throw new SurepatchError("already_applied", `There is nothing left to undo in ${name ?? "this folder"}.`, hint);
}
