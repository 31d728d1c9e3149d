/** Line edits become hunks, and from there take the same road as any patch. */

import { Drift, type Neighbours } from "../../diff/drift.js";
import { carryThroughLayout } from "../../diff/layout/carry.js";
import type { TextEdit } from "../../diff/layout/passage.js";
import type { Syntax } from "../../diff/layout/reformatting.js";
import { SurepatchError } from "../../errors.js";
import type { Hunk, HunkLine } from "../../patch/model.js";
import { inFileOrder } from "../../place/splice.js";
import { readable } from "../../text/legacy.js";
import { isBlank, type LineEnd, type Lines, type Range } from "../../text/lines.js";
import { plural, quote } from "../../text/phrases.js";

/** A range of lines, or a place between two, in the numbers of read_lines. */
interface LineNumbers {
  start_line?: number;
  end_line?: number;
  insert_after?: number;
}

/** Lines to put in the place of a range, or between two lines. */
export interface LineEdit extends LineNumbers {
  /** The text that the caller typed, or lines that were taken from a file. */
  content: string | string[];
  expect?: string;
  /** What messages call it, if not by its number. */
  label?: string;
}

/** A file that is edited by line numbers. */
export interface LineSource {
  name: string;
  present: Lines;
  /** The text that the edits' numbers refer to. */
  numbered: Lines;
  encoding: string | undefined;
  /** With this, edits are followed through the work of a formatter. */
  syntax?: Syntax;
}

/** An edit that has been checked, with the lines that it names in the text that it is numbered for. */
interface RangedEdit extends TextEdit {
  edit: LineEdit & { label: string };
}

/** The hunks for some edits, numbered for the present text. It throws for an edit that cannot be made as meant. */
export function hunksFor(edits: LineEdit[], source: LineSource): Hunk[] {
  const { name, present, numbered } = source;
  const ranged = edits.map((edit, i): RangedEdit => {
    const { label = editLabel(i, name) } = edit;
    return { ...rangeOf(edit, numbered.count, label), added: contentOf(edit), edit: { ...edit, label } };
  });
  for (const each of ranged) {
    const { edit, added } = each;
    checkExpected(edit, each, source, edit.label);
    if (typeof edit.content === "string") refuseLineNumbers(added, each, numbered, edit.label);
  }
  const carried = numbered === present ? ranged : carriedOver(ranged, source);
  return carried.map(({ start, end, added }) => hunkReplacing(start, present.range(start, end), added));
}

/** The edits of the present text for those of an earlier revision. There is one for each, unless a formatter has run. */
function carriedOver(edits: RangedEdit[], { name, present, numbered, syntax }: LineSource): TextEdit[] {
  const drift = new Drift(numbered, present, name);
  const carry = (plain: RangedEdit[]): TextEdit[] =>
    plain.map(({ edit, added, ...range }) => {
      const start = presentStart(edit, range, added, drift);
      return { start, end: start + range.end - range.start, added };
    });
  const sorted = edits.toSorted(inFileOrder);
  const keepApart = sorted.every(({ start }, i) => start >= (sorted[i - 1]?.end ?? 0));
  if (!syntax || !keepApart) return carry(edits);
  const throughLayout = (neighbours: Neighbours): TextEdit[] | undefined => {
    // The end of the file is found whatever has changed, but a line that goes there may need the new indent too.
    const isFound = ({ edit }: RangedEdit): boolean => edit.insert_after === -1 && neighbours === "any";
    const collides = (each: RangedEdit): boolean => !isFound(each) && !drift.carry(each, neighbours);
    return carryThroughLayout({ old: numbered, present, name, syntax }, sorted, { collides, carry });
  };
  // A formatter matters even if it has touched only a neighbour. A line that goes below `def f():` needs the new indent.
  return throughLayout("unchanged") ?? throughLayout("any") ?? carry(edits);
}

/** Where an edit that is numbered for an earlier revision starts now. It throws if the edit may no longer be meant. */
function presentStart(edit: LineEdit & { label: string }, range: Range, added: string[], drift: Drift): number {
  const [{ label }, present] = [edit, drift.after];
  if (isInPlace(added, range, drift)) throw alreadyMade(`${label} has been made since that revision.`);
  const start = edit.insert_after === -1 ? present.count : drift.carry(range, "any")?.start;
  if (start === undefined) throw staleRevision(`${label} is for lines that have changed or moved since that revision.`);
  const end = start + range.end - range.start;
  if (leavesNewEnds(edit, { start, end }, present))
    throw staleRevision(
      `${label} runs to the end of the file, but would leave lines that are new since that revision.`,
    );
  const grown = start < end ? drift.grownBelow(range, added.length === 0) : undefined;
  if (grown !== undefined) throw cutsOffNewLine(label, grown);
  return start;
}

/** The hunk that puts `added` in the place of `removed`, which starts at line `start`, counted from 0. */
export function hunkReplacing(start: number, removed: string[], added: string[], end: LineEnd = "\n"): Hunk {
  const lines = (kind: HunkLine["kind"], texts: string[]): HunkLine[] => texts.map((text) => ({ kind, text, end }));
  return {
    oldStart: start + Math.sign(removed.length),
    headings: [],
    lines: [...lines("remove", removed), ...lines("add", added)],
  };
}

/** The refusal of an edit that would part a line, which its caller has not seen, from its block. */
export const cutsOffNewLine = (label: string, line: number): SurepatchError =>
  staleRevision(`${label} would cut line ${line + 1}, which is new since that revision, off from its block.`);

/** Whether the edits turn `earlier` into just `present`. */
export function haveMade(edits: LineEdit[], earlier: Lines, present: Lines): boolean {
  const ranged = edits.flatMap((edit) => {
    const range = rangeIn(edit, earlier.count);
    return typeof range === "string" ? [] : { ...range, added: contentOf(edit) };
  });
  const pieces: string[][] = [];
  let at = 0;
  for (const { start, end, added } of ranged.sort(inFileOrder)) {
    pieces.push(earlier.range(at, Math.max(at, start)), added);
    at = end;
  }
  // A file with no final newline cannot end in an empty line, so one that an edit adds there is lost.
  const result = [...pieces, earlier.range(at, earlier.count)].flat();
  return (
    ranged.length === edits.length &&
    result.length >= present.count &&
    result.every((text, line) => present.is(line, text))
  );
}

/** The refusal of a line edit that is sent again. */
export const alreadyMade = (problem: string): SurepatchError =>
  new SurepatchError(
    "already_applied",
    problem,
    "To make the same edit once more, call read_lines and pass its revision.",
  );

/** What messages call an edit. `index` counts from 0. */
export const editLabel = (index: number, name: string): string => `Edit ${index + 1} of ${name}`;

function contentOf({ content, insert_after }: LineEdit): string[] {
  if (typeof content !== "string") return content;
  return content === "" && insert_after === undefined ? [] : content.replace(/\r?\n$/, "").split(/\r?\n/);
}

/** The refusal of an edit whose line numbers no longer hold. */
export const staleRevision = (problem: string): SurepatchError =>
  new SurepatchError("stale_revision", problem, "Call read_lines again, and use its line numbers and revision.");

/** The lines that some numbers name in a text of `count` lines. It throws if they name none. */
export function rangeOf(edit: LineNumbers, count: number, label: string): Range {
  const range = rangeIn(edit, count);
  if (typeof range !== "string") return range;
  throw new SurepatchError(
    "bad_argument",
    `${label} ${range}.`,
    "Use the line numbers of read_lines: start_line and end_line for a range, or insert_after for a place to add lines.",
  );
}

/** The lines that an edit replaces, or what is wrong with its numbers. */
function rangeIn({ start_line, end_line, insert_after }: LineNumbers, count: number): Range | string {
  const pastEnd = `goes past the end of the file, which has ${plural(count, "line")}`;
  const orEnd = (line: number): number => (line === -1 ? count : line);
  if (insert_after !== undefined) {
    if (start_line !== undefined || end_line !== undefined) return "has both insert_after and a range";
    return insert_after > count ? pastEnd : { start: orEnd(insert_after), end: orEnd(insert_after) };
  }
  if (start_line === undefined) return "needs start_line or insert_after";
  const end = orEnd(end_line ?? start_line);
  if (end > count || start_line > Math.max(count, 1)) return pastEnd;
  return end < start_line && count > 0 ? "ends before it starts" : { start: start_line - 1, end };
}

function checkExpected(
  { expect }: LineEdit,
  { start, end }: Range,
  { numbered, encoding }: LineSource,
  label: string,
): void {
  if (expect === undefined) return;
  // There is no line 0, so an insertion at the top can expect only nothing or the first line.
  if (end === 0 && expect === "") return;
  const first = start < end ? start : Math.max(0, start - 1);
  for (const [i, wanted] of expect.replace(/\n$/, "").split("\n").entries()) {
    const found = readable(numbered.at(first + i), encoding);
    if (found.trimEnd() === wanted.trimEnd() && first + i < numbered.count) continue;
    const elsewhere = numbered.range(0, numbered.count).findIndex((line) => line.trimEnd() === wanted.trimEnd());
    const clue = elsewhere < 0 ? "" : `Line ${elsewhere + 1} has that text. `;
    throw new SurepatchError(
      "not_found",
      `${label} expects ${quote(wanted)} at line ${first + i + 1}, which is ${quote(found)}.`,
      `${clue}Check the numbers with read_lines, and send the edits again.`,
    );
  }
}

/** Refuses content with the `N<TAB>` of read_lines before each line, unless the file's own rows start so. */
function refuseLineNumbers(added: string[], { start }: Range, numbered: Lines, label: string): void {
  const isNumbered = added.length > 0 && added.every((text, i) => text.startsWith(`${start + i + 1}\t`));
  if (!isNumbered || numbered.range(Math.max(0, start - 1), start + 1).some((text) => /^\w+\t/.test(text))) return;
  throw new SurepatchError(
    "bad_argument",
    `${label} starts each line with its number and a tab, as read_lines shows it.`,
    "Leave the numbers out of content. If the file is to hold them, send a patch.",
  );
}

/** Whether the lines that an edit adds have been added at its place since the revision. */
function isInPlace(added: string[], range: Range, drift: Drift): boolean {
  const touching = added.length > range.end - range.start ? drift.touching(range) : [];
  const [first, last] = [touching[0], touching.at(-1)];
  if (!first || !last || touching.every(({ newStart, newEnd }) => newStart === newEnd)) return false;
  const start = first.newStart + Math.min(0, range.start - first.oldStart);
  const end = last.newEnd + Math.max(0, range.end - last.oldEnd);
  const asText = (lines: string[]): string => `\n${lines.join("\n")}\n`;
  return asText(drift.after.range(start, end)).includes(asText(added));
}

/** Whether an edit up to -1 would leave new lines below it, or above it if it was for the whole file. */
function leavesNewEnds({ start_line, end_line }: LineEdit, { start, end }: Range, present: Lines): boolean {
  return end_line === -1 && (!present.range(end, present.count).every(isBlank) || (start_line === 1 && start > 0));
}
