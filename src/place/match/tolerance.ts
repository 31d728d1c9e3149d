/** How much a hunk may differ from the file. A hunk takes the first tolerance at which it fits anywhere. */

import type { Hunk } from "../../patch/model.js";
import { CJK } from "../../text/lines.js";
import { sharedEdges } from "../../text/similarity.js";

export const TOLERANCES = [
  "exact",
  // Models cannot see trailing spaces.
  "trailing_whitespace",
  // They quote a method at the margin, write spaces for tabs, and straighten typographic quotes.
  "whitespace",
  // They tidy blank lines as they quote.
  "blank_lines",
  // They quote from memory: a few small faults.
  "context",
  // The lines are recognisably there, with faults that no landing may overlook.
  "guess",
] as const;

export type Tolerance = (typeof TOLERANCES)[number];

export const loosenessOf = (tolerance: Tolerance): number => TOLERANCES.indexOf(tolerance);
export const isLooser = (tolerance: Tolerance, other: Tolerance): boolean =>
  loosenessOf(tolerance) > loosenessOf(other);

/** On these tolerances the hunk's lines stand for the file's one for one, and are the same when their keys are. */
export const LINE_FOR_LINE: { tolerance: Tolerance; key: (line: string) => string }[] = [
  { tolerance: "exact", key: (line) => line },
  { tolerance: "trailing_whitespace", key: (line) => line.trimEnd() },
  { tolerance: "whitespace", key: looseKey },
];

const NEEDS_FOLDING = /[^ -~]| {2}/;
/** Models write `安装 Node` where the file has `安装Node`, and the reverse. */
const SPACE_BESIDE_CJK = new RegExp(`(?<=${CJK}) (?=[A-Za-z0-9])|(?<=[A-Za-z0-9]) (?=${CJK})`, "gu");

/** A line without its indentation, inner runs of spaces, typography or choice of Unicode form. */
export function looseKey(line: string): string {
  const trimmed = line.trim();
  if (!NEEDS_FOLDING.test(trimmed)) return trimmed;
  return trimmed
    .normalize("NFC")
    .replace(/\s+/g, " ")
    .replace(SPACE_BESIDE_CJK, "")
    .replace(/[\u2018-\u201b]/g, "'")
    .replace(/[\u201c-\u201f]/g, '"')
    .replace(/[\u2010-\u2015\u2212]/g, "-");
}

const SHORTEST_WORD = 4;
const FEW_LINES = 2;
const NAMES = /[\p{L}_$][\p{L}\p{N}_$]*/gu;

/**
 * One letter is wrong, missing or extra, in a long word outside quotes: `secund` for `second`. `raw` for `row` is too
 * short to be a typo, and a string may differ on purpose. In `sizeX` the X is a word of its own.
 */
export function isSlip(written: string, real: string): boolean {
  const { head, tail } = sharedEdges(written, real);
  const differing = [written, real].map((text) => text.slice(head, text.length - tail));
  if (!differing.every((letters) => /^\p{L}?$/u.test(letters))) return false;
  const longer = written.length > real.length ? written : real;
  const before = longer.slice(0, head);
  if ([..."\"'`"].some((mark) => before.split(mark).length % 2 === 0)) return false;
  const nearby = longer.slice(Math.max(0, head - 40), head + 40);
  const at = Math.min(head, 40);
  return [...nearby.matchAll(/\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})/gu)].some(
    ({ index, 0: word }) => index <= at && at < index + word.length && word.length >= SHORTEST_WORD,
  );
}

/**
 * The context line has a name that the hunk's added lines bring in: it is written as it should become. To land would
 * leave the rename half done.
 *
 *     file        hunk
 *     n = 0       -n = 0
 *                 +sum = 0
 *     n += 1       sum += 1
 */
export function isUnmarkedEdit({ lines }: Hunk, written: string, real: string): boolean {
  const namesIn = (texts: string[]): Set<string> => new Set(texts.flatMap((text) => text.match(NAMES) ?? []));
  const old = namesIn([real, ...lines.flatMap(({ kind, text }) => (kind === "add" || text === written ? [] : text))]);
  const added = namesIn(lines.flatMap(({ kind, text }) => (kind === "add" ? text : [])));
  const own = namesIn([written]);
  const isNew = [...own].some((name) => added.has(name) && !old.has(name));
  // A long addition has many names, so there the hunk must also be seen to remove the one that the file has.
  const removed = namesIn(lines.flatMap(({ kind, text }) => (kind === "remove" ? text : [])));
  const renames = [...namesIn([real])].some((name) => !own.has(name) && removed.has(name) && !added.has(name));
  return isNew && (renames || lines.filter(({ kind }) => kind === "add").length <= FEW_LINES);
}
