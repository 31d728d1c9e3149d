/** Prints what a call did. */

import type { Warning } from "../../errors.js";
import type { HunkReport } from "../../place/explain/hunk-report.js";
import type { FileReport } from "../../plan/plan.js";
import type { Printer } from "./diff.js";
import type { Output } from "./terminal.js";

interface Edited {
  message: string;
  files?: FileReport[];
  /** Present when a hunk did not land as it was written. */
  diff?: string;
  change_id?: string;
  preview_id?: string;
}

/** Prints a result's message, with the id of its change. */
export function showDone(out: Output, { message, change_id }: Edited): void {
  out.lines([out.show(message) + (change_id ? out.show(` Change ${change_id}.`, "dim") : "")]);
}

/** Prints an edit's diff where one is wanted, then what `showHeading` prints, its files and its message. */
export async function showEdited(printer: Printer, result: Edited, showHeading?: () => void): Promise<void> {
  const { out, flags } = printer;
  const { quiet, verbose, dryRun, ignoreAllSpace, html } = flags;
  if (quiet) return;
  if (verbose || dryRun || (ignoreAllSpace && html === undefined) || (result.diff && out.isTerminal)) {
    await (await import("./diff.js")).showEditDiff(printer, result);
  }
  showHeading?.();
  showFiles(out, result.files ?? []);
  showDone(out, result);
}

export function showWarnings(err: Output, warnings: Warning[] = []): void {
  err.lines(
    warnings.map(({ kind, message }) => `${err.show(`warning[${kind}]`, "bold", "yellow")}: ${err.show(message)}`),
  );
}

function showFiles(out: Output, files: FileReport[]): void {
  out.lines(
    files.flatMap(({ operation, path, from, hunks = [] }) => [
      `${out.show(operation.padEnd(6), operation === "delete" ? "red" : "green")} ${out.show(from ? `${from} => ${path}` : path)}`,
      ...hunks.map((hunk) => out.show(`       ${landing(hunk)}`, "dim")),
    ]),
  );
}

function landing({ hunk, line, offset, tolerance }: HunkReport): string {
  if (line === undefined) return `hunk ${hunk} changes nothing`;
  const moved = offset ? ` (offset ${offset > 0 ? "+" : ""}${offset})` : "";
  return `hunk ${hunk} at line ${line}${moved}${tolerance ? `, forgiving ${tolerance.replaceAll("_", " ")}` : ""}`;
}
