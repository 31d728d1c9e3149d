/** The model of a patch, and what follows from it alone. */

import type { LineMap } from "../text/line-map.js";
import type { LineEnd, Range } from "../text/lines.js";

/** A diff that has been read, whatever its format. */
export interface Patch {
  files: FilePatch[];
  /** The files that `diff -r` found on one side only. The patch names them, but cannot make or delete them. */
  oneSided?: string[];
}

export const OPERATIONS = ["modify", "create", "delete", "rename", "copy", "mode"] as const;
export type FileOperation = (typeof OPERATIONS)[number];

/** One section of a patch: what happens to one file. */
export interface FilePatch {
  operation: FileOperation;
  /** The old name, without its prefix. Absent for a created file, and for hunks that came with no header. */
  source?: string;
  /** The new name, without its prefix. Absent for a deleted file, and for hunks that came with no header. */
  target?: string;
  /** What was taken off the names, where it may be a real folder and no mere prefix. */
  prefixes?: Prefixes;
  /** What was taken off the end of the old name as a date or a note, though it may be part of the name. */
  suffix?: string;
  /** svn names a file and shows nothing both when it is empty and when its changes were left out. */
  onlyIfEmpty?: boolean;
  oldMode?: number;
  newMode?: number;
  /** The start of git's hash of the file before and after, from the `index` line. */
  oldHash?: string;
  newHash?: string;
  /** It began with `diff --git`. The renames of such sections, within one commit, happen together. */
  fromGit?: boolean;
  /** It began with a line of an envelope, such as `*** Add File:`, so no prefix was taken off its names. */
  enveloped?: boolean;
  /** Which commit of a series this section belongs to. */
  commit?: number;
  /** What a delete checks in place of hunks: nothing, or that the file is a copy of another. */
  deletes?: "any content" | { copyOf: string };
  /** The content differs, but is binary, so there are no hunks. Of such sections only a deletion is applied. */
  binary?: boolean;
  hunks: Hunk[];
}

/** The first folders of a section's two names, such as `a/` and `b/`. */
export interface Prefixes {
  source: string;
  target: string;
}

/** One `@@` and its lines. */
export interface Hunk {
  /** The numbers in the header. A side with no lines names the line before it. */
  oldStart?: number;
  newStart?: number;
  /** The text after `@@`, outermost first where several are stacked. */
  headings: string[];
  lines: HunkLine[];
  /** The header's counts do not fit the body. */
  miscounted?: boolean;
  /** The body lacks lines that the header counts, and has none too many. */
  isShort?: boolean;
  /** The header counts more new lines than old, and the body has them, but none with a `+`. */
  lacksPluses?: boolean;
  /** From a `*** Begin Patch` envelope, where a heading is an anchor that binds. */
  enveloped?: boolean;
  /** Where it stands among its section's hunks says nothing of its place in the file. */
  unordered?: boolean;
  /** Marked `*** End of File`. */
  atEnd?: boolean;
  /** The patch stops this many context lines early. Unless they are blank in the file, it was cut off. */
  missingContext?: number;
  /** The line right below its last added line, if that was skipped as prose. It may be that line's wrapped tail. */
  skippedBelow?: string;
  /** Of a hunk that surepatch made, a way to count and write it that never holds all of `lines`. */
  streamed?: StreamedLines;
}

/** A hunk's lines, counted in advance and made a batch at a time. */
export interface StreamedLines {
  counts: Record<HunkLine["kind"], number>;
  batches(): Iterable<HunkLine[]>;
}

export interface HunkLine {
  kind: "context" | "remove" | "add";
  text: string;
  /** Empty where the patch says "No newline at end of file". */
  end: LineEnd;
  /** Written with no prefix, and so only presumed to be context. */
  bare?: boolean;
}

/** How many lines some hunks add and remove, and how many hunks they are. */
export interface Tally {
  added: number;
  removed: number;
  hunks: number;
}

/** The lines that a hunk expects in the file: its context and what it removes. */
export const oldSide = (hunk: Hunk): HunkLine[] => hunk.lines.filter((line) => line.kind !== "add");

/** Whether the header counts both sides, and the body has just those lines. Then no line has lost its sign. */
export const countsAreRight = ({ newStart, miscounted }: Hunk): boolean => newStart !== undefined && !miscounted;

export const isChange = (line: HunkLine): boolean => line.kind !== "context";
/** The name that a section's file has afterwards, or had if it is deleted. */
export const fileNameOf = ({ source, target }: FilePatch): string | undefined => target ?? source;
export const namesOf = (sections: FilePatch[]): Set<string | undefined> => new Set(sections.map(fileNameOf));
export const hunksOf = (patch: Patch): Hunk[] => patch.files.flatMap((file) => file.hunks);

/** git's hashes of an empty file, in SHA-1 and SHA-256. */
const EMPTY_HASHES = [
  "e69de29bb2d1d6434b8b29ae775ad8c2e48c5391",
  "473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813",
];

/** Whether a hash from an `index` line stands for some bytes, and not for a missing or empty file. */
export const isHashOfContent = (hash: string | undefined): boolean =>
  hash !== undefined && /[^0]/.test(hash) && !EMPTY_HASHES.some((empty) => empty.startsWith(hash));

/** A deletion that gives `oldHash` in place of the file's lines: of a binary file, or from `git diff -D`. */
export const deletesByHash = ({ operation, hunks, oldHash }: FilePatch): boolean =>
  operation === "delete" && hunks.length === 0 && isHashOfContent(oldHash);

/** An edit that makes its file if that is missing. */
export const startsFromNothing = ({ hunks }: FilePatch): boolean =>
  hunks.length > 0 && hunks.every(({ oldStart, lines }) => oldStart === 0 && lines.every(({ kind }) => kind === "add"));

/** The lines, from 0, that the header claims for the old side. */
export function statedRange(hunk: Hunk, length = oldSide(hunk).length): Range | undefined {
  if (hunk.oldStart === undefined) return undefined;
  const start = Math.max(0, hunk.oldStart - Math.sign(length));
  return { start, end: start + length };
}

/** Whether both sides have as many lines, and each old line is `same` as the new one in its place. */
export function sidesAgree({ lines }: Hunk, same: (before: HunkLine, after: HunkLine) => boolean): boolean {
  for (let i = 0, j = 0; ; i++, j++) {
    while (lines[i]?.kind === "add") i++;
    while (lines[j]?.kind === "remove") j++;
    const before = lines[i];
    const after = lines[j];
    if (!before || !after) return before === after;
    if (before !== after && !same(before, after)) return false;
  }
}

const identical = (a: HunkLine, b: HunkLine): boolean => a.text === b.text && a.end === b.end;

export const changesNothing = (hunk: Hunk): boolean => sidesAgree(hunk, identical);

/** How many lines of each kind a hunk has. */
export function lineCounts(hunk: Hunk): StreamedLines["counts"] {
  if (hunk.streamed) return hunk.streamed.counts;
  const counts = { context: 0, remove: 0, add: 0 };
  for (const { kind } of hunk.lines) counts[kind]++;
  return counts;
}

/** Counts the lines that some hunks add and remove. */
export function tally(hunks: Hunk[]): Tally {
  const total = { added: 0, removed: 0, hunks: hunks.length };
  for (const { add, remove } of hunks.map(lineCounts)) {
    total.added += add;
    total.removed += remove;
  }
  return total;
}

export function sumOfTallies(tallies: Tally[]): Tally {
  const sum = (key: keyof Tally): number => tallies.reduce((total, each) => total + each[key], 0);
  return { added: sum("added"), removed: sum("removed"), hunks: sum("hunks") };
}

/** The empty lines that stand between added lines, and so may be added lines that lost their `+`. */
export function emptiesAmongAdded(lines: HunkLine[]): Set<HunkLine> {
  const found = new Set<HunkLine>();
  let run: HunkLine[] | undefined;
  for (const line of lines) {
    if (line.kind === "add") {
      for (const empty of run ?? []) found.add(empty);
      run = [];
    } else if (line.bare && line.text === "") run?.push(line);
    else run = undefined;
  }
  return found;
}

/** The same text as an added line. */
export const asAdded = (line: HunkLine): HunkLine =>
  line.kind === "add" ? line : { kind: "add", text: line.text, end: line.end };

/** The hunks with the new numbers that follow from their old ones. Writers get the old ones right far more often. */
export function withNewNumbers(hunks: Hunk[]): Hunk[] {
  const numbered = hunks.flatMap((hunk) => {
    const range = statedRange(hunk);
    return range ? { hunk, range } : [];
  });
  const newStarts = new Map<Hunk, number>();
  let growth = 0;
  for (const { hunk, range } of numbered.sort((a, b) => a.range.start - b.range.start || a.range.end - b.range.end)) {
    const { added, removed } = tally([hunk]);
    newStarts.set(hunk, Math.max(0, range.start + growth) + Math.sign(hunk.lines.length - removed));
    growth += added - removed;
  }
  return hunks.map((hunk) => ({ ...hunk, newStart: newStarts.get(hunk) }));
}

/** The hunk with its numbers moved to where `map` says that its first line now is. */
export function withNumbersMoved(hunk: Hunk, map: LineMap): Hunk {
  const { oldStart, newStart } = hunk;
  const isForTheTop = oldStart === 1 && hunk.lines[0]?.kind === "add";
  if (oldStart === undefined || isForTheTop) return hunk;
  const start = Math.max(0, oldStart - Math.sign(oldSide(hunk).length));
  const by = map.shifted(start) - start;
  return { ...hunk, oldStart: oldStart + by, newStart: newStart === undefined ? undefined : newStart + by };
}
