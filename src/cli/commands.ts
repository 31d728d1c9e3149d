/** What each command does. Their flags and help are in program.ts. */

import { SurepatchError } from "../errors.js";
import { operations } from "../operations/tools/table.js";
import { parsePatch } from "../patch/parse.js";
import { EXIT, type Shell } from "./shell.js";
import { nameOfSection, showDiff, showStats, statsOf } from "./show-diff.js";
import { type ShownFile, showFiles } from "./show-result.js";
import type { Output } from "./terminal.js";

export interface Flags {
  dryRun?: boolean;
  reverse?: boolean;
  stat?: boolean;
  strict?: boolean;
  partial?: boolean;
  force?: boolean;
  file?: string;
  since?: string;
  output?: string;
  unified?: number;
  limit?: number;
}

export type Action = (shell: Shell, operands: (string | undefined)[], flags: Flags) => Promise<unknown>;

interface Edited {
  message: string;
  files: ShownFile[];
  diff?: string;
  change_id?: string;
}

const filesOf = ({ files }: { files?: ShownFile[] }): ShownFile[] | undefined => files;

function showDone(out: Output, { message, change_id }: Omit<Edited, "files">): void {
  out.lines([out.show(message) + (change_id ? out.show(` Change ${change_id}.`, "dim") : "")]);
}

function showEdited(shell: Shell, result: Edited): void {
  if (result.diff && shell.out.isTerminal) showDiff(shell.out, result.diff);
  showFiles(shell.out, result.files);
  showDone(shell.out, result);
}

function showPatch(shell: Shell, patch: string, { stat }: Flags): void {
  if (stat) showStats(shell.out, statsOf(parsePatch(patch)));
  else showDiff(shell.out, patch, shell.session.settings.encoding);
}

export const inspect: Action = async (shell, [name], { reverse }) =>
  shell.call(operations.inspectPatch, { patch: await shell.read(name) }, ({ files }) => {
    const stats = files.map(({ source, target, lines_added, lines_removed }) =>
      reverse
        ? { name: nameOfSection(target, source), added: lines_removed, removed: lines_added }
        : { name: nameOfSection(source, target), added: lines_added, removed: lines_removed },
    );
    showStats(shell.out, stats);
  });

export const revert: Action = async (shell, [name], { dryRun, file }) => {
  const args = { patch: await shell.read(name), dry_run: dryRun, file_path: file };
  return shell.call(operations.revertPatch, args, (result) => showEdited(shell, result), filesOf);
};

export const apply: Action = async (shell, operands, flags) => {
  if (flags.stat) return inspect(shell, operands, flags);
  if (flags.reverse) return revert(shell, operands, flags);
  const { dryRun, file, strict, partial } = flags;
  const args = { patch: await shell.read(operands[0]), dry_run: dryRun, file_path: file, strict, partial };
  const result = await shell.call(operations.applyPatch, args, (done) => showEdited(shell, done), filesOf);
  if (result.success || !result.applied || shell.isJson) return result;
  // The rejected part goes to standard output, where it can be saved and mended.
  showDone(shell.err, result);
  if (!shell.out.isTerminal) shell.out.bytes(result.rejected_patch ?? "");
  return result;
};

export const check: Action = async (shell, operands, flags) => {
  if (flags.reverse) return revert(shell, operands, { ...flags, dryRun: true });
  const args = { patch: await shell.read(operands[0]), file_path: flags.file, strict: flags.strict };
  return shell.call(operations.validatePatch, args, (result) => showEdited(shell, result), filesOf);
};

export const diff: Action = async (shell, [original_file = "", modified], flags) => {
  const other = modified === "-" ? { modified_content: await shell.read() } : { modified_file: modified };
  const args = { original_file, ...other, context_lines: flags.unified, output_file: flags.output };
  const result = await shell.call(operations.generatePatch, args, (made) => {
    if (flags.output) showDone(shell.out, made);
    else showPatch(shell, made.patch ?? "", flags);
    shell.err.lines(
      (made.skipped_files ?? []).map((name) => shell.err.show(`skipped (binary, link or too large): ${name}`)),
    );
  });
  if (!result.success) process.exitCode = EXIT.trouble;
  else if (result.patch !== "" || result.skipped_files) process.exitCode = EXIT.refused;
};

export const history: Action = (shell, [change_id], flags) =>
  shell.call(operations.patchHistory, { change_id, file_path: flags.file, limit: flags.limit }, (result) => {
    const { out } = shell;
    const rows = result.history.map(({ change_id: id, time, tool, files }) => {
      const shown = out.isTerminal && files.length > 4 ? [...files.slice(0, 3), `and ${files.length - 3} more`] : files;
      const when = new Date(time).toLocaleString("sv-SE");
      return `${out.show(id, "yellow")}  ${out.show(when, "dim")}  ${out.show(`${tool.padEnd(14)}  ${shown.join(", ")}`)}`;
    });
    out.lines(rows);
    if (rows.length === 0) shell.err.lines(["There are no changes in the history of this folder."]);
    if (result.diff !== undefined) showPatch(shell, result.diff, flags);
  });

export const undo: Action = async (shell, [id], { since, dryRun }) => {
  const { store } = shell.session;
  await store.catchUp();
  const change_id = id ?? (since === undefined ? store.history.nextToUndo()?.id : undefined);
  if (change_id === undefined && since === undefined) {
    throw new SurepatchError(
      "already_applied",
      "There is nothing left to undo in this folder.",
      "See what was done with patch_history.",
    );
  }
  return shell.call(
    operations.revertPatch,
    { change_id, since, dry_run: dryRun },
    (result) => showEdited(shell, result),
    filesOf,
  );
};

export const backup: Action = (shell, [file_path = ""]) =>
  shell.call(operations.backupFile, { file_path }, ({ backup_file }) => shell.out.lines([shell.out.show(backup_file)]));

export const restore: Action = (shell, [backup_file = "", target_file], { force, dryRun }) =>
  shell.call(operations.restoreBackup, { backup_file, target_file, force, dry_run: dryRun }, (result) =>
    showDone(shell.out, {
      ...result,
      message: `${dryRun ? "Dry run: would have restored" : "Restored"} ${result.restored_to}.`,
    }),
  );
