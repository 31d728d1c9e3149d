/** The commands on past changes: history and undo. */

import type * as z from "zod/mini";
import { SurepatchError } from "../../errors.js";
import { patchHistory } from "../../operations/tools/patch-history.js";
import { revertPatch } from "../../operations/tools/revert-patch.js";
import { nextUndo } from "../../plan/undo/next-undo.js";
import type { Action } from "../command-table.js";
import { showChanges, showReadingNotice } from "../output/diff.js";
import { showEdited } from "../output/result.js";
import type { Output } from "../output/terminal.js";
import type { Shell } from "../shell.js";
import { workTreeOf } from "../work-tree.js";

type Entry = z.output<ReturnType<typeof patchHistory.output>>["history"][number];

const NAMES_SHOWN = 4;

export const history: Action = async (shell, [change_id], flags) => {
  const { since, file, limit, html } = flags;
  if (change_id === undefined ? since === undefined && html !== undefined : since !== undefined) {
    const problem = since === undefined ? "--html needs a change to show." : "An id and --since exclude each other.";
    throw new SurepatchError("bad_argument", problem, "Give either an id, or --since and an id.");
  }
  return shell.compare(patchHistory, { change_id, since, file_path: file, limit }, flags, async (result, sections) => {
    if (sections) showReadingNotice(shell.out, flags);
    shell.out.lines(rowsOf(shell.out, result.history));
    if (result.history.length === 0) shell.note("The history has no change that lies wholly in this folder.");
    if (sections) await showChanges(shell, sections, result.symbols, flags);
  });
};

function rowsOf(out: Output, entries: Entry[]): string[] {
  const widthOf = (key: "lines_added" | "lines_removed"): number =>
    entries.reduce((widest, entry) => Math.max(widest, String(entry[key]).length + 1), 0);
  const [addedWidth, removedWidth] = [widthOf("lines_added"), widthOf("lines_removed")];
  return entries.map(({ change_id, time, tool, files, lines_added, lines_removed, reverted, reverts }) => {
    const isLong = out.isTerminal && files.length > NAMES_SHOWN;
    const names = isLong ? [...files.slice(0, NAMES_SHOWN - 1), `and ${files.length - NAMES_SHOWN + 1} more`] : files;
    const remarks = [reverts ? `undoes ${reverts.join(", ")}` : [], reverted ? "undone" : []].flat();
    return [
      out.show(change_id, "yellow"),
      out.show(new Date(time).toLocaleString("sv-SE"), "dim"),
      out.show(tool.padEnd(14)),
      `${out.show(`+${lines_added}`.padStart(addedWidth), "green")} ${out.show(`-${lines_removed}`.padStart(removedWidth), "red")}`,
      out.show(names.join(", ")),
      ...(remarks.length > 0 ? [out.show(`(${remarks.join("; ")})`, "dim")] : []),
    ].join("  ");
  });
}

export const undo: Action = async (shell, [id], flags) => {
  const { since, dryRun } = flags;
  if (id !== undefined && since !== undefined) {
    throw new SurepatchError("bad_argument", "An id and --since exclude each other.", "Give only one of them.");
  }
  const change_id = since === undefined ? (id ?? (await newest(shell))) : undefined;
  return shell.call(revertPatch, { change_id, since, dry_run: dryRun, description: flags.message }, {}, (result) =>
    showEdited(shell, result, flags),
  );
};

async function newest(shell: Shell): Promise<string> {
  const { store } = shell.session;
  await store.catchUp();
  const { id, notes } = nextUndo(store, workTreeOf(shell.invocation.folder));
  for (const note of notes) shell.note(note);
  if (id !== undefined) return id;
  const hint = 'See what was done with "surepatch history". To take back an undo or a revert, give its id.';
  throw new SurepatchError("already_applied", "There is nothing left to undo in this folder.", hint);
}
