import type { AddingDifference } from "../structure/check.js";
import { toBytes } from "../text/legacy.js";
import type { Lines, Range } from "../text/lines.js";
import type { Edit, Fit } from "./match/fit.js";

/** A string that is built up holds on to all its parts, which for millions of lines is too much. */
const LONGEST_PIECE = 65_536;

export const inFileOrder = (a: Range, b: Range): number => a.start - b.start || a.end - b.end;

/** The edits of all fits, in the file's order. */
function editsOf(fits: Fit[]): Edit[] {
  const edits: Edit[] = [];
  for (const fit of fits) for (const edit of fit.edits) edits.push(edit);
  return edits.sort(inFileOrder);
}

/** The text with the edits of all fits made. The edits must not overlap. */
export function splice(lines: Lines, fits: Fit[]): Buffer {
  const finalNewline = fits.findLast((fit) => fit.finalNewline !== undefined)?.finalNewline ?? endsInNewline(lines);

  const pieces: Buffer[] = [];
  let at = 0;
  // Every line is given an end, and the last line loses it again if it must.
  let lastEnd = "";
  const keepUpTo = (end: number): void => {
    if (end <= at) return;
    lastEnd = lines.endNear(end - 1);
    pieces.push(lines.slice(at, end));
    if (lines.endOf(end - 1) === "") pieces.push(Buffer.from(lastEnd));
  };
  for (const edit of editsOf(fits)) {
    keepUpTo(edit.start);
    let text = "";
    for (const line of edit.added) {
      lastEnd = line.end || lines.endNear(edit.start);
      text += line.text + lastEnd;
      if (text.length < LONGEST_PIECE) continue;
      pieces.push(toBytes(text));
      text = "";
    }
    if (text !== "") pieces.push(toBytes(text));
    at = edit.end;
  }
  keepUpTo(lines.count);
  const last = finalNewline ? undefined : pieces.pop();
  if (last) pieces.push(last.subarray(0, -lastEnd.length));
  return Buffer.concat(pieces);
}

/** The edits of all fits as differences, each with the texts that it adds. Edits that touch are one. */
export function differencesOf(fits: Fit[]): AddingDifference[] {
  const differences: AddingDifference[] = [];
  let growth = 0;
  for (const { start, end, added: lines } of editsOf(fits)) {
    const joined = differences.at(-1)?.oldEnd === start ? differences.pop() : undefined;
    const { oldStart = start, newStart = start + growth, added = [] } = joined ?? {};
    for (const { text } of lines) added.push(text);
    growth += lines.length - (end - start);
    differences.push({ oldStart, oldEnd: end, newStart, newEnd: end + growth, added });
  }
  return differences;
}

/** Whether making a fit's edits would alter the text at all. */
export function changesBytes(lines: Lines, { edits, finalNewline }: Fit): boolean {
  const changes = ({ start, end, added }: Edit): boolean =>
    added.length !== end - start ||
    added.some((line, i) => {
      const present = lines.endOf(start + i);
      const changesEnd = present !== "" && line.end !== "" && line.end !== present;
      return !lines.is(start + i, line.text) || changesEnd;
    });
  return edits.some(changes) || (finalNewline !== undefined && finalNewline !== endsInNewline(lines));
}

const endsInNewline = (lines: Lines): boolean => lines.count === 0 || lines.endOf(lines.count - 1) !== "";
