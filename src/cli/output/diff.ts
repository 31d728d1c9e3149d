/** Prints a diff that surepatch wrote: for a person on a terminal, and byte for byte into a pipe. */

import parseDiff from "parse-diff";
import { sectionsOf } from "../../diff/files.js";
import { compareWords, pairLines, type Stretch } from "../../diff/words.js";
import { pairsBehind, type SymbolReport } from "../../operations/compare.js";
import type { Session } from "../../operations/session.js";
import { FOR_READING, formatInPieces } from "../../patch/format.js";
import type { FilePatch } from "../../patch/model.js";
import { readable } from "../../text/legacy.js";
import { plural } from "../../text/phrases.js";
import type { Flags } from "../arguments/flags.js";
import { showStats, statsOf } from "./stats.js";
import type { Output, Style } from "./terminal.js";

/** Where a command prints, the session whose changes it shows, and the flags that say how. */
export interface Printer {
  out: Output;
  session: Session;
  flags: Flags;
}

/** After this many characters, printing waits for its reader. A longer diff of one file has no numbers or marks. */
const MOST_HELD = 4e6;
const COLOURS: Readonly<Record<string, Style[]>> = { "-": ["red"], "+": ["green"], "@": ["cyan"] };

/** Prints the text of a diff. A terminal gets line numbers, colours and marked words. */
export function showDiff(out: Output, patch: string, encoding?: string, numbersHunks = false): void {
  if (!out.isTerminal) out.bytes(patch);
  else out.lines(parseDiff(readable(patch, encoding)).flatMap((file) => fileLines(out, file, numbersHunks)));
}

/** Says that a diff under -w is only for reading. This comes before any other output. */
export function showReadingNotice(out: Output, { ignoreAllSpace, html }: Flags): void {
  if (ignoreAllSpace && html === undefined) out.lines([out.show(FOR_READING, "dim")]);
}

/**
 * Prints a diff in the form that the flags ask for: as counts, as lines, or not at all beside a page.
 * The diff of one change `isUndoable`, so a terminal shows the numbers that an undo takes for its hunks.
 */
export async function showChanges(
  printer: Printer,
  sections: Iterable<FilePatch>,
  symbols: SymbolReport[] | undefined,
  { isUndoable = false } = {},
): Promise<void> {
  const { stat, html, ignoreAllSpace } = printer.flags;
  if (stat) showStats(printer.out, statsOf(sections, symbols ?? []));
  else if (html === undefined) await showSections(printer, sections, isUndoable && !ignoreAllSpace);
}

/** Prints a diff of any size, and holds only a few megabytes of it. It stops when the reader leaves. */
async function showSections(
  { out, session }: Printer,
  sections: Iterable<FilePatch>,
  numbersHunks = false,
): Promise<void> {
  const { encoding } = session.settings;
  let unread = 0;
  for (const section of sections) {
    let [text, show] = ["", showDiff];
    for (const piece of formatInPieces(section)) {
      text += piece;
      if (text.length < MOST_HELD) continue;
      show = showUnnumbered;
      show(out, text, encoding);
      [text, unread] = ["", 0];
      if (!(await out.drain())) return;
    }
    show(out, text, encoding, numbersHunks);
    unread += text.length;
    if (unread < MOST_HELD) continue;
    unread = 0;
    if (!(await out.drain())) return;
  }
}

function showUnnumbered(out: Output, part: string, encoding?: string): void {
  if (!out.isTerminal) out.bytes(part);
  else {
    const lines = readable(part, encoding).split(/\r?\n/).slice(0, -1);
    out.lines(lines.map((line) => showLine(out, line, undefined, ...(COLOURS[line.charAt(0)] ?? []))));
  }
}

/** Prints the diff of an edit. Where the result has none, or has whitespace that is to be hidden, it is made afresh. */
export async function showEditDiff(
  printer: Printer,
  result: { diff?: string; change_id?: string; preview_id?: string },
): Promise<void> {
  const { out, session, flags } = printer;
  const { ignoreAllSpace } = flags;
  showReadingNotice(out, { ignoreAllSpace });
  if (result.diff !== undefined && !ignoreAllSpace) return showDiff(out, result.diff, session.settings.encoding);
  await showSections(printer, sectionsOf(pairsBehind(session, result) ?? [], { ignoresWhitespace: ignoreAllSpace }));
}

function fileLines(out: Output, file: parseDiff.File, numbersHunks: boolean): string[] {
  const last = file.chunks.at(-1);
  const width = String(last ? Math.max(last.oldStart + last.oldLines, last.newStart + last.newLines) : 0).length;
  const gutter = (old?: number, fresh?: number): string =>
    out.show(`${String(old ?? "").padStart(width)} ${String(fresh ?? "").padStart(width)} │`, "dim");
  const lines = [out.show(titleOf(file), "bold")];
  for (const [i, chunk] of file.chunks.entries()) {
    const number = numbersHunks && file.chunks.length > 1 ? out.show(`hunk ${i + 1} `, "dim") : "";
    lines.push(number + out.show(chunk.content, "cyan"));
    const partners = partnersIn(chunk.changes);
    for (const change of chunk.changes) {
      const [text, other] = [change.content.slice(1), partners.get(change)?.content.slice(1)];
      if (change.content.startsWith("\\")) lines.push(gutter() + out.show(change.content, "dim"));
      else if (change.type === "normal")
        lines.push(`${gutter(change.ln1, change.ln2)} ${showLine(out, text, undefined)}`);
      else if (change.type === "del")
        lines.push(gutter(change.ln) + out.show("-", "red") + showLine(out, text, other, "red"));
      else lines.push(gutter(undefined, change.ln) + out.show("+", "green") + showLine(out, text, other, "green"));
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

/** Pairs removed lines with the added lines that follow: in order if there are as many of each, and else by likeness. */
function partnersIn(changes: parseDiff.Change[]): Map<parseDiff.Change, parseDiff.Change> {
  const partners = new Map<parseDiff.Change, parseDiff.Change>();
  let run: Record<"del" | "add", parseDiff.Change[]> = { del: [], add: [] };
  for (const change of [...changes.filter(({ content }) => !content.startsWith("\\")), undefined]) {
    if (change && change.type !== "normal") run[change.type].push(change);
    else {
      const textsOf = (side: parseDiff.Change[]): string[] => side.map(({ content }) => content.slice(1));
      const pairs =
        run.del.length === run.add.length
          ? run.del.map((_, i) => [i, i] as const)
          : pairLines(textsOf(run.del), textsOf(run.add));
      for (const [i, j] of pairs) {
        const [removed, added] = [run.del[i], run.add[j]];
        if (removed && added) partners.set(removed, added).set(added, removed);
      }
      run = { del: [], add: [] };
    }
  }
  return partners;
}

/** Of a longer line, only the parts around its changes are shown. */
const LONGEST_WHOLE = 1000;
/** How many characters stay at each end of an unchanged stretch, and of a changed one. */
const [MARGIN, CHANGED_MARGIN] = [30, 300];

/** The whole of `text`, with the words that `other` lacks marked. */
export const markWords = (out: Output, text: string, other: string | undefined, ...styles: Style[]): string =>
  stretchesOf(text, other)
    .map((stretch) => out.show(stretch.text, ...stylesOf(stretch, styles)))
    .join("");

/** As `markWords`, but a very long line is shortened. It says how much it leaves out, and marks that if it is changed. */
export function showLine(out: Output, text: string, other: string | undefined, ...styles: Style[]): string {
  if (text.length <= LONGEST_WHOLE) return markWords(out, text, other, ...styles);
  const stretches = stretchesOf(text, other);
  const shown = stretches.map((stretch, i) => {
    const show = (part: string): string => out.show(part, ...stylesOf(stretch, styles));
    const isChanged = stretch.kind !== "same" || (other === undefined && styles.length > 0);
    const margin = isChanged ? CHANGED_MARGIN : MARGIN;
    const head = isChanged || i > 0 || stretches.length === 1 ? margin : 0;
    const tail = isChanged || i < stretches.length - 1 ? margin : 0;
    const hidden = stretch.text.length - head - tail;
    if (hidden < MARGIN) return show(stretch.text);
    const gap = out.show(`[… ${plural(hidden, isChanged ? "changed character" : "character")} …]`, "dim");
    return show(stretch.text.slice(0, head)) + gap + show(stretch.text.slice(head + hidden));
  });
  return shown.join("");
}

const stylesOf = ({ kind }: Stretch, styles: Style[]): Style[] => (kind === "same" ? styles : [...styles, "inverse"]);

/** A CR shows only where it is the difference. An empty stretch is where `other` has words of its own. */
function stretchesOf(text: string, other: string | undefined): Stretch[] {
  const withoutCr = (line: string): string => line.replace(/\r$/, "");
  if (other === undefined) return [{ kind: "same", text: withoutCr(text) }];
  const stretches = other.endsWith("\r") ? compareWords(withoutCr(other), withoutCr(text)) : compareWords(other, text);
  return stretches.map((stretch) => (stretch.kind === "removed" ? { ...stretch, text: "" } : stretch));
}
