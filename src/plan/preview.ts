/** A plan kept for later. Of a large file it holds only what would change, so many fit in little memory. */

import path from "node:path";
import { applyDelta, encodeDelta, NO_BASE } from "../diff/delta.js";
import { hashOf } from "../workspace/disk.js";
import type { FileChange } from "../workspace/tree/footprint.js";
import { type Content, reread, type Snapshot, staleFile, type Tree } from "../workspace/tree/tree.js";
import type { ReviewedPlan } from "./plan.js";

/** A plan that has not been committed, and the state of the files that it rests on. */
export interface Preview {
  plan: Omit<ReviewedPlan, "changes" | "sources">;
  /** The state of every file that the plan read. */
  seen: Map<string, FileState | undefined>;
  /** In a large `after`, the bytes are a delta against the file as it was seen, under its old name if it has one. */
  changes: (Omit<FileChange, "before"> & { size: number })[];
  /** Roughly, its bytes of memory. */
  weight: number;
  /** The change that it became, once it has been committed. */
  changeId?: string;
}

const WEIGHT_PER_FILE = 1000;
/** Up to this size a file is kept whole, since a hash and a delta take time and save little. */
const SMALL = 8192;

interface FileState {
  size: number;
  mode: number;
  bytesOrHash: Buffer;
}

const bytesOrHashOf = (bytes: Buffer): Buffer => (bytes.length <= SMALL ? bytes : Buffer.from(hashOf(bytes)));

const stateOf = (content: Content | undefined): FileState | undefined =>
  content && { size: content.bytes.length, mode: content.mode, bytesOrHash: bytesOrHashOf(content.bytes) };

const isAsSeen = (content: Content | undefined, { mode, bytesOrHash }: FileState): boolean =>
  content?.mode === mode && bytesOrHashOf(content.bytes).equals(bytesOrHash);

/** Makes a preview of a plan. `fromPreview` gives the plan back. */
export function toPreview({ changes: whole, sources, seen: _pictures, ...plan }: ReviewedPlan): Preview {
  const read = new Map([...whole, ...sources].map((file) => [file.path, file.before]));
  const seen = new Map([...read].map(([file, content]) => [file, stateOf(content)]));
  const changes = whole.map(({ before: _, after, ...change }): Preview["changes"][number] => {
    if (!after) return { ...change, size: 0 };
    const { bytes, mode, owner, hash } = after;
    const base = read.get(change.origin?.path ?? change.path)?.bytes ?? NO_BASE;
    const kept = bytes.length <= SMALL ? bytes : encodeDelta(base, bytes);
    return { ...change, after: { bytes: kept, mode, owner, hash }, size: bytes.length };
  });
  const texts = (plan.diff?.length ?? 0) + (plan.rejection?.patch?.length ?? 0);
  let weight = texts + seen.size * WEIGHT_PER_FILE;
  for (const state of seen.values()) weight += state?.bytesOrHash.length ?? 0;
  for (const { after } of changes) weight += after?.bytes.length ?? 0;
  return { plan, seen, changes, weight };
}

/** The plan again, exactly. It throws `stale_revision` if any file that it read has changed. */
export function fromPreview({ plan, seen, changes }: Preview, tree: Tree): ReviewedPlan {
  const present = new Map<string, Snapshot | undefined>();
  for (const [file, state] of seen) {
    const stats = tree.stat(file);
    // The plan may put a file in a folder's place. If that folder has gained a file since, the commit notices.
    if (!state && (!stats || stats.isDirectory())) continue;
    if (!state || stats?.size !== state.size) throw staleFile(tree, file);
    present.set(file, reread(file));
    if (!isAsSeen(present.get(file), state)) throw staleFile(tree, file);
  }
  const revived = changes.map(({ size, ...change }): FileChange => {
    const before = present.get(change.path);
    if (!change.after) return { ...change, before };
    const base = present.get(change.origin?.path ?? change.path)?.bytes ?? NO_BASE;
    const bytes = size <= SMALL ? change.after.bytes : applyDelta(base, change.after.bytes, size);
    if (!bytes) throw staleFile(tree, change.path);
    return {
      ...change,
      before,
      after: { ...change.after, bytes },
      folder: tree.existingFolder(path.dirname(change.path)),
    };
  });
  return { ...plan, changes: revived, sources: [] };
}
