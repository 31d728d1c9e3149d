import * as z from "zod/mini";
import { countLines, type Pair, sideOf } from "../diff/files.js";
import type { SurepatchError, Warning } from "../errors.js";
import type { Guess } from "../guesses.js";
import { type FilePatch, type Hunk, OPERATIONS, type Tally } from "../patch/model.js";
import { type HunkReport, hunkReportSchema } from "../place/explain/hunk-report.js";
import type { FailedHunk, Landing } from "../place/placement.js";
import type { Difference } from "../text/line-map.js";
import type { Range } from "../text/lines.js";
import { revisionOf } from "../workspace/disk.js";
import type { Undoing } from "../workspace/history/record.js";
import { type FileChange, type Footprint, renamesIn } from "../workspace/tree/footprint.js";
import type { Content, Tree } from "../workspace/tree/tree.js";
import type { Picture } from "./past/picture.js";

/** What a result says of one file. */
export type FileReport = z.output<ReturnType<typeof fileReportSchema>>;

export const fileReportSchema = () =>
  z.object({
    path: z.string(),
    operation: z.enum(OPERATIONS),
    /** The old name of a renamed or copied file. */
    from: z.optional(z.string()),
    revision: z.optional(z.string()),
    /** Absent where no parser knows the file's language. */
    syntax: z.optional(z.enum(["ok", "error", "skipped"])),
    /** The `Cause` for which the file as a whole failed. */
    status: z.optional(z.string()),
    error: z.optional(z.string()),
    hunks: z.optional(z.array(hunkReportSchema())),
  });

/** What a call means to do, worked out in memory. Maps are keyed by absolute path. */
export interface Plan extends Footprint, Undoing {
  tally: Tally;
  /** The hunks that were applied. */
  hunks?: Map<string, Hunk[]>;
  notes?: Map<string, HunkReport[]>;
  /** The caller should see what really changes. */
  showsDiff?: boolean;
  /** The lines that it removes are those that it adds, so its diff need show them only once. */
  isMove?: boolean;
  restoresCheckpoint?: boolean;
  range?: Range;
  skippedFiles?: string[];
  warnings?: Warning[];
  /** The guesses that it rests on. Each is among the warnings too. */
  guesses?: Guess[];
  /** By a file's name and a hunk's number, the lines that the hunk covers in the file on disk, where that is known. */
  spans?: Map<string, Map<number, Range>>;
  /** By a file's name, the hunks that the caller wrote for it, in their places on disk. Generated ones are not listed. */
  landings?: Map<string, Landing[]>;
  /** The lines that line edits have quoted. */
  expected?: string[];
  /** For each file in which something was unseen, the caller's picture once it has this result, and the plan's edits. */
  seen?: Map<string, { picture: Picture; edits: Difference[] }>;
  rejection?: Rejection;
}

/** The part of a plan that does not fit. The plan then changes nothing, unless the call was `partial`. */
export interface Rejection {
  error: SurepatchError;
  files: FileReport[];
  /** The sections that failed, for a page that shows their hunks. */
  failed?: TriedSection[];
  /** The rest of a partial patch. */
  patch?: string;
  /** The patch, for a caller who will mend its failed parts. Absent where nothing of it fits. */
  tried?: TriedSection[];
}

/** A section, and what became of it. */
export interface TriedSection {
  section: FilePatch;
  /** The file's name in results. */
  name: string;
  /** Why it failed as a whole, or else the hunks that failed. */
  error?: SurepatchError;
  failures: FailedHunk[];
  /** It failed only because another section did. */
  isHeldBack?: boolean;
  /** Whether the section, but for its failed hunks, is in the draft. */
  lands: boolean;
  landings: Landing[];
}

/** A plan, with all that a result says of it. It is committed, or kept as a preview. */
export interface ReviewedPlan extends Omit<Plan, "hunks" | "notes" | "showsDiff" | "isMove" | "restoresCheckpoint"> {
  /** The folder that its names are relative to. */
  base: string;
  /** The tool that the history credits with it. */
  tool: string;
  /** What a dry run said of it, for a commit that says nothing. */
  description?: string;
  files: FileReport[];
  warnings: Warning[];
  diff?: string;
}

export const emptyFootprint = (): Footprint => ({ changes: [], sources: [] });

/** A change as a person sees it, with a rename as one step. `previous` is what the file held under its old name. */
export interface VisibleChange {
  change: FileChange;
  previous?: Content;
}

/** A path comes twice where its file is deleted and another is renamed to it. */
export function visibleChanges({ changes, sources }: Footprint): VisibleChange[] {
  const renames = renamesIn(changes);
  const contents = new Map([...changes, ...sources].map((file) => [file.path, file.before]));
  return changes.flatMap((change): VisibleChange[] => {
    const { path, before, after, origin, folder } = change;
    if (!origin && !renames.has(path)) return [{ change, previous: before }];
    const deletion = before && !renames.has(path) ? [{ change: { path, before, folder }, previous: before }] : [];
    const previous = origin && contents.get(origin.path);
    return after ? [...deletion, { change: { ...change, before: undefined }, previous }] : [];
  });
}

/** What a result says of a change that is made. */
export function reportOf({ path, before, after, origin }: FileChange, tree: Tree): FileReport {
  const name = tree.nameOf(path);
  if (!after) return { path: name, operation: "delete" };
  const revision = revisionOf(after.hash);
  if (origin) return { path: name, operation: origin.by, from: tree.nameOf(origin.path), revision };
  if (!before) return { path: name, operation: "create", revision };
  return {
    path: name,
    operation: before.mode !== after.mode && before.bytes.equals(after.bytes) ? "mode" : "modify",
    revision,
  };
}

/** Each file that a plan changes, before and after. A copy counts as a new file. */
export const pairsIn = (footprint: Footprint, tree: Tree): Pair[] =>
  visibleChanges(footprint).map(({ change: { path, after, origin }, previous }) => ({
    before: origin?.by === "copy" ? undefined : sideOf(tree.nameOf(origin?.path ?? path), previous),
    after: sideOf(tree.nameOf(path), after),
  }));

/** The lines and hunks of what a plan really changes. */
export const tallyOf = (footprint: Footprint, tree: Tree): Tally => countLines(pairsIn(footprint, tree));
