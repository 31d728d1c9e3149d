/** How much a hunk may differ from the file. A hunk takes the first rung at which it fits anywhere. */
export interface Rung {
  level: number;
  name: "exact" | "trailing_whitespace" | "whitespace" | "blank_lines" | "context";
  /** Two lines are the same when their keys are. */
  key: (line: string) => string;
  /** Blank context lines may be missing or extra. */
  skipsBlanks: boolean;
  /** How many lines of context may be misremembered or left out. */
  faults: number;
}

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

export const EXACT: Rung = { level: 1, name: "exact", key: (line) => line, skipsBlanks: false, faults: 0 };

export const RUNGS: readonly Rung[] = [
  EXACT,
  { level: 2, name: "trailing_whitespace", key: (line) => line.trimEnd(), skipsBlanks: false, faults: 0 },
  { level: 3, name: "whitespace", key: looseKey, skipsBlanks: false, faults: 0 },
  { level: 4, name: "blank_lines", key: looseKey, skipsBlanks: true, faults: 0 },
  { level: 5, name: "context", key: looseKey, skipsBlanks: true, faults: 3 },
];
