/** The commands on past changes: history and undo. */

import path from "node:path";
import { SurepatchError, unlessRefused } from "../../errors.js";
import { DEFAULT_LIMIT, patchHistory } from "../../operations/tools/patch-history.js";
import { revertPatch } from "../../operations/tools/revert-patch.js";
import { folderOf, nextUndo } from "../../plan/undo/next-undo.js";
import { plural } from "../../text/phrases.js";
import { parseTime } from "../../text/time.js";
import { exists } from "../../workspace/disk.js";
import type { ChangeRecord } from "../../workspace/history/record.js";
import { changesSince } from "../../workspace/history/since.js";
import { isInside } from "../../workspace/tree/paths.js";
import type { Action, Flags } from "../command-table.js";
import { showChangeDetails, showChangeList, showUndone } from "../output/changes.js";
import { showChanges, showReadingNotice } from "../output/diff.js";
import { showEdited } from "../output/result.js";
import type { Shell } from "../shell.js";
import { workTreeOf } from "../work-tree.js";

export const history: Action = async (shell, operands, flags) => {
  const { since, limit, html } = flags;
  const { change_id, file_path } = subjectOf(shell, operands, flags);
  if (change_id === undefined ? since === undefined && html !== undefined : since !== undefined) {
    const problem = since === undefined ? "--html needs a change to show." : "An id and --since exclude each other.";
    throw new SurepatchError("bad_argument", problem, "Give either an id, or --since.");
  }
  const args = { change_id, since, file_path, limit };
  const refusal = refusalIfOutOfReach(shell, change_id, since);
  const result = await shell.compare(
    patchHistory,
    args,
    { ...flags, refusal },
    async ({ history: entries, symbols }, sections) => {
      const { out } = shell;
      if (sections) showReadingNotice(out, flags);
      if (change_id !== undefined && entries[0] && out.isTerminal) showChangeDetails(out, entries[0]);
      else showChangeList(out, entries);
      if (sections) await showChanges(shell, sections, symbols, flags);
    },
  );
  if (!result.success || change_id !== undefined) return;

  if (result.history.length === 0 && !shell.invocation.json) {
    const which = [file_path && `to ${file_path}`, since && `since ${since}`].filter(Boolean).join(" ");
    shell.note(`The history has no change ${which || "that lies wholly in this folder"}.`);
  }
  const { store } = shell.session;
  const oldest = result.history.length < (limit ?? DEFAULT_LIMIT) ? undefined : result.history.at(-1)?.change_id;
  const records =
    since === undefined
      ? Array.from(
          store.history.everywhere(oldest, () => {}),
          ({ record }) => record,
        )
      : changesSince(store.history, since).beyond;
  noteWhatReachesBeyond(shell, records, file_path);
};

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
  const { since, file: file_path, dryRun: dry_run, message: description, quiet } = flags;
  if (id !== undefined && since !== undefined) {
    throw new SurepatchError("bad_argument", "An id and --since exclude each other.", "Give only one of them.");
  }
  const { history: changes } = shell.session.store;
  const refusal = refusalIfOutOfReach(shell, id, since);
  const change_id = since === undefined ? (id ?? (await newest(shell, file_path))) : undefined;
  const args = { change_id, since, file_path, dry_run, description };
  const result = await shell.call(revertPatch, args, { refusal }, async (done) => {
    const ids = new Set(quiet ? [] : done.reverts);
    const undone = ids.size > 0 ? [...changes.everywhere(done.reverts?.at(-1))].map(({ record }) => record) : [];
    await showEdited(shell, done, flags, () =>
      showUndone(
        shell.out,
        undone.filter((record) => ids.has(record.id)),
      ),
    );
  });
  if (result.success && since !== undefined)
    noteWhatReachesBeyond(shell, changesSince(changes, since).beyond, file_path);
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

/** A server tells nothing of other folders. A person at the command may read the whole history, and is told. */
function refusalIfOutOfReach(
  { session }: Shell,
  id: string | undefined,
  since: string | undefined,
): SurepatchError | undefined {
  const { history: changes, guard } = session.store;
  const given = id ?? (since === undefined || parseTime(since) !== undefined ? undefined : since);
  const named = given === undefined ? [] : (unlessRefused(() => changes.named(given)) ?? []);
  const [record] = named;
  if (!record || named.some((each) => changes.isInReach(each))) return undefined;
  const [problem, hint] = record.files.every((file) => isInside(guard.base, file.path))
    ? ["touches a protected file", "Leave out --protect."]
    : ["touches files outside this folder", `Pass -C ${folderOf(record)}, where every path then starts.`];
  return new SurepatchError("unknown_id", `Change ${record.id} ${problem}.`, hint);
}

/** Counts those of `records` that touch this folder, or the path `name`, and also something outside the folder. */
function noteWhatReachesBeyond(shell: Shell, records: ChangeRecord[], name = "."): void {
  const { base } = shell.session.store.guard;
  const target = path.resolve(base, name);
  const beyond = records.filter(
    ({ files, inFormerFolder }) =>
      !inFormerFolder &&
      files.some((file) => isInside(target, file.path)) &&
      !files.every((file) => isInside(base, file.path)),
  );
  const [newestOne] = beyond;
  if (!newestOne) return;
  const folder = folderOf({ roots: newestOne.roots, files: beyond.flatMap(({ files }) => files) });
  const count = `${plural(beyond.length, "change")} that ${beyond.length === 1 ? "reaches" : "reach"}`;
  shell.note(`Left out: ${count} beyond this folder. Pass -C ${folder} to have all.`);
}
