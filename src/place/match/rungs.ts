/** How much a hunk may differ from the file. A hunk takes the first rung at which it fits anywhere. */

export const RUNGS = [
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

export type Rung = (typeof RUNGS)[number];

export const heightOf = (rung: Rung): number => RUNGS.indexOf(rung);
export const isAbove = (rung: Rung, other: Rung): boolean => heightOf(rung) > heightOf(other);

/** On these rungs the hunk's lines stand for the file's one for one, and are the same when their keys are. */
export const LINE_FOR_LINE: { rung: Rung; key: (line: string) => string }[] = [
  { rung: "exact", key: (line) => line },
  { rung: "trailing_whitespace", key: (line) => line.trimEnd() },
  { rung: "whitespace", key: looseKey },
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
