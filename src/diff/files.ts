import { type FilePatch, sumOfTallies, type Tally } from "../patch/model.js";
import { type Decoded, fromString, tryDecode } from "../text/encoding.js";
import { diffDeadline } from "./differences.js";
import { countChanges, type DiffBudget, diffHunks } from "./hunks.js";
import { beyondWhitespace } from "./whitespace.js";

/** One side of a comparison. */
export interface Side {
  name: string;
  bytes: Buffer;
  mode: number;
}

interface DiffOptions {
  context?: number;
  /** Give one to all the files of a diff. */
  budget?: DiffBudget;
  /** The result is then for reading, and does not give the new file. */
  ignoresWhitespace?: boolean;
}

/** A file before and after. One that was created has no `before`, and one that was deleted no `after`. */
export interface Pair {
  before?: Side;
  after?: Side;
}

/** git knows two modes: whether the owner may run the file, or not. */
export const gitMode = ({ mode }: { mode: number }): number => (mode & 0o100 ? 0o755 : 0o644);

/** Undefined if either side is binary. One that is absent has no lines. */
export function textsOf({ before, after }: Pair): [Decoded, Decoded] | undefined {
  const [old, fresh] = [before, after].map((side) => (side ? tryDecode(side.bytes, side.name) : fromString("")));
  return old && fresh && [old, fresh];
}

/** A content under the name that it has on one side. */
export const sideOf = (name: string, content: Omit<Side, "name"> | undefined): Side | undefined =>
  content && { name, bytes: content.bytes, mode: content.mode };

/** The lines and hunks by which files differ. Binary files count for nothing. */
export function countLines(pairs: Pair[]): Tally {
  const deadline = diffDeadline();
  return sumOfTallies(pairs.map(textsOf).flatMap((texts) => (texts ? countChanges(...texts, deadline) : [])));
}

/** The section that turns one file into another, with no hunks for binary content. Undefined when git would see no difference. */
export function diffFiles({ before, after }: Pair, options: DiffOptions = {}): FilePatch | undefined {
  const unchanged = before && after && before.bytes.equals(after.bytes);
  const texts = unchanged ? undefined : textsOf({ before, after });
  const find = options.ignoresWhitespace ? beyondWhitespace((after ?? before)?.name ?? "") : undefined;
  const hunks = texts ? diffHunks(...texts, options.context, options.budget, find) : [];
  const content = unchanged || texts ? { hunks } : { hunks, binary: true };
  if (!before) return after && { operation: "create", target: after.name, newMode: gitMode(after), ...content };
  if (!after) return { operation: "delete", source: before.name, oldMode: gitMode(before), ...content };

  const modes = gitMode(before) === gitMode(after) ? undefined : { oldMode: gitMode(before), newMode: gitMode(after) };
  const section = { source: before.name, target: after.name, ...modes, ...content };
  if (before.name !== after.name) return { operation: "rename", ...section };
  if (hunks.length > 0 || "binary" in content) return { operation: "modify", ...section };
  return modes && { operation: "mode", ...section };
}

/** The diff of each pair that differs. Each is worked out in its turn, so a reader need hold only one at a time. */
export function* sectionsOf(pairs: Iterable<Pair>, options: DiffOptions): Generator<FilePatch> {
  for (const pair of pairs) {
    const section = diffFiles(pair, options);
    if (section) yield section;
  }
}
