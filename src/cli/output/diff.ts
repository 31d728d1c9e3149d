/** Prints a diff that surepatch wrote: for a person on a terminal, and byte for byte into a pipe. */

import { diffWordsWithSpace } from "diff";
import parseDiff from "parse-diff";
import { formatPatch } from "../../patch/format.js";
import { parsePatchWith } from "../../patch/read/parse.js";
import { diffOf } from "../../plan/plan.js";
import { revive } from "../../plan/preview.js";
import { readable } from "../../text/legacy.js";
import type { Flags } from "../command-table.js";
import type { Shell } from "../shell.js";
import { type ShownSymbol, showStats, statsOf } from "./stats.js";
import type { Output } from "./terminal.js";

const LONGEST_MARKED = 500;

export function showDiff(out: Output, patch: string, encoding?: string): void {
  if (!out.isTerminal) out.bytes(patch);
  else out.lines(parseDiff(readable(patch, encoding)).flatMap((file) => fileLines(out, file)));
}

/** A diff, in the form that the flags ask for. */
export function showChanges(
  { out, session }: Shell,
  patch: string,
  symbols: ShownSymbol[] | undefined,
  { stat, html }: Flags,
): void {
  if (stat) showStats(out, statsOf(parsePatchWith(patch, { isOurs: true }), symbols ?? []));
  else if (html === undefined) showDiff(out, patch, session.settings.encoding);
}

/** The whole diff of a preview or of a change. A preview that was too large to keep has none. */
export async function diffBehind(
  { session }: Shell,
  ids: { preview_id?: string; change_id?: string },
): Promise<string> {
  const { memory, store } = session;
  if (ids.change_id !== undefined) {
    const { patchHistory } = await import("../../operations/tools/patch-history.js");
    return (
      (await patchHistory.perform(session, { change_id: ids.change_id }, { carriesBytes: true, skipsSymbols: true }))
        .diff ?? ""
    );
  }
  const preview = memory.previews.get(ids.preview_id ?? "");
  const tree = store.tree();
  return preview ? formatPatch({ files: diffOf(revive(preview, tree), tree) }) : "";
}

function fileLines(out: Output, file: parseDiff.File): string[] {
  const last = file.chunks.at(-1);
  const width = String(last ? Math.max(last.oldStart + last.oldLines, last.newStart + last.newLines) : 0).length;
  const gutter = (old?: number, fresh?: number): string =>
    out.show(`${String(old ?? "").padStart(width)} ${String(fresh ?? "").padStart(width)} │`, "dim");
  const lines = [out.show(titleOf(file), "bold")];
  for (const chunk of file.chunks) {
    lines.push(out.show(chunk.content, "cyan"));
    const partners = partnersIn(chunk.changes);
    for (const change of chunk.changes) {
      const [text, other] = [change.content.slice(1), partners.get(change)?.content.slice(1)];
      if (change.content.startsWith("\\")) lines.push(gutter() + out.show(change.content, "dim"));
      else if (change.type === "normal")
        lines.push(`${gutter(change.ln1, change.ln2)} ${out.show(text.replace(/\r$/, ""))}`);
      else if (change.type === "del")
        lines.push(gutter(change.ln) + out.show("-", "red") + markWords(out, text, other, "red"));
      else lines.push(gutter(undefined, change.ln) + out.show("+", "green") + markWords(out, text, other, "green"));
    }
  }
  return [...lines, ""];
}

function titleOf({ from = "", to = "", new: created, deleted, oldMode, newMode }: parseDiff.File): string {
  if (created) return `${to} (new)`;
  if (deleted) return `${from} (deleted)`;
  const modes = oldMode === newMode ? "" : ` (mode ${oldMode} → ${newMode})`;
  return (from === to ? to : `${from} → ${to}`) + modes;
}

/** Pairs removed lines with the added lines that follow, where there are as many of each. */
function partnersIn(changes: parseDiff.Change[]): Map<parseDiff.Change, parseDiff.Change> {
  const partners = new Map<parseDiff.Change, parseDiff.Change>();
  let run: Record<"del" | "add", parseDiff.Change[]> = { del: [], add: [] };
  for (const change of [...changes.filter(({ content }) => !content.startsWith("\\")), undefined]) {
    if (change && change.type !== "normal") run[change.type].push(change);
    else {
      for (const [i, removed] of run.del.entries()) {
        const added = run.del.length === run.add.length ? run.add[i] : undefined;
        if (added) partners.set(removed, added).set(added, removed);
      }
      run = { del: [], add: [] };
    }
  }
  return partners;
}

/** `text` in colour, with the words that `other` lacks marked. A CR shows only where it is the difference. */
export function markWords(out: Output, text: string, other: string | undefined, colour: "red" | "green"): string {
  const line = other === undefined || other.endsWith("\r") ? text.replace(/\r$/, "") : text;
  if (other === undefined || line.length + other.length > LONGEST_MARKED) return out.show(line, colour);
  return diffWordsWithSpace(other, line)
    .filter(({ removed }) => !removed)
    .map(({ value, added }) => (added ? out.show(value, colour, "inverse") : out.show(value, colour)))
    .join("");
}
