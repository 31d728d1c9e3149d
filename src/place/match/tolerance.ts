/** How much a hunk may differ from the file. A hunk takes the first tolerance at which it fits anywhere. */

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

/** A line without its indentation, inner runs of spaces, typography or choice of Unicode form. */
export function looseKey(line: string): string {
  const trimmed = line.trim();
  if (!NEEDS_FOLDING.test(trimmed)) return trimmed;
  return trimmed
    .normalize("NFC")
    .replace(/\s+/g, " ")
    .replace(/[\u2018-\u201b]/g, "'")
    .replace(/[\u201c-\u201f]/g, '"')
    .replace(/[\u2010-\u2015\u2212]/g, "-");
}
