import { type FilePatch, sumOf, type Tally } from "../patch/model.js";
import { type Decoded, fromString, tryDecode } from "../text/encoding.js";
import type { DiffBudget } from "./budget.js";
import { diffDeadline, findDifferencesBeyondWhitespace } from "./differences.js";
import { countChanges, diffHunks } from "./hunks.js";

/** One side of a comparison. */
export interface Side {
  name: string;
  bytes: Buffer;
  mode: number;
}

export interface DiffOptions {
  context?: number;
  /** Give one to all the files of a diff. */
  budget?: DiffBudget;
  /** The result is then for reading, and does not give the new file. */
  ignoresWhitespace?: boolean;
}

/** git knows two modes. */
const gitMode = ({ mode }: Side): number => (mode & 0o100 ? 0o755 : 0o644);

/** Undefined for a binary file. One that is absent has no lines. */
const textOf = (side: Omit<Side, "mode"> | undefined): Decoded | undefined =>
  side ? tryDecode(side.bytes, side.name) : fromString("");

/** The lines and hunks by which files differ. Binary files count for nothing. */
export function countLines(pairs: { before?: Omit<Side, "mode">; after?: Omit<Side, "mode"> }[]): Tally {
  const deadline = diffDeadline();
  return sumOf(
    pairs.flatMap(({ before, after }) => {
      const [old, fresh] = [textOf(before), textOf(after)];
      return old && fresh && !old.bytes.equals(fresh.bytes) ? countChanges(old, fresh, deadline) : [];
    }),
  );
}

/** The section that turns one file into another, with no hunks for binary content. Undefined when git would see no difference. */
export function diffFiles(
  before: Side | undefined,
  after: Side | undefined,
  options: DiffOptions = {},
): FilePatch | undefined {
  const unchanged = before && after && before.bytes.equals(after.bytes);
  const [old, fresh] = unchanged ? [] : [textOf(before), textOf(after)];
  const find = options.ignoresWhitespace ? findDifferencesBeyondWhitespace : undefined;
  const hunks = old && fresh ? diffHunks(old, fresh, options.context, options.budget, find) : [];
  const content = unchanged || (old && fresh) ? { hunks } : { hunks, binary: true };
  if (!before) return after && { operation: "create", target: after.name, newMode: gitMode(after), ...content };
  if (!after) return { operation: "delete", source: before.name, oldMode: gitMode(before), ...content };

  const modes = gitMode(before) === gitMode(after) ? undefined : { oldMode: gitMode(before), newMode: gitMode(after) };
  const section = { source: before.name, target: after.name, ...modes, ...content };
  if (before.name !== after.name) return { operation: "rename", ...section };
  if (hunks.length > 0 || "binary" in content) return { operation: "modify", ...section };
  return modes && { operation: "mode", ...section };
}
