/** The diff of some changes alone, where others edited the same files in between. */

import type { ForcedMerge } from "../diff/merge.js";
import { detoursIn } from "../plan/undo/detours.js";
import { mergeBytes } from "../plan/undo/take-back.js";
import { hashOf } from "../workspace/disk.js";
import { type RestoredFile, readBothSides } from "../workspace/history/contents.js";
import type { Content } from "../workspace/tree/tree.js";
import type { FileHistory } from "./file-history.js";

/**
 * Gives a file's history another start: the file as the last change left it, with all the changes undone. Say that one
 * agent edits line 10, another line 30, and the first line 50. The new start has the edit to line 30 already, so the
 * diff shows only the other two. `editedBefore` stays only where an edit by someone else could not be kept out so.
 */
export function withoutEditsByOthers(fileHistory: FileHistory): FileHistory {
  const { before, after, steps, paths } = fileHistory;
  if (fileHistory.editedBefore === undefined) return fileHistory;
  let content = after?.read();
  let editedBefore: string | undefined;
  const onDetours = new Set(detoursIn(steps.map(({ file }) => file).reverse()));
  for (const [i, { file }] of [...steps.entries()].reverse()) {
    if (onDetours.has(file)) continue;
    const { earlier, isMixed } = undoneIn(content, readBothSides(file));
    if (isMixed) editedBefore = steps[i + 1]?.record.id;
    content = earlier;
  }
  const start = content;
  const name = before?.name ?? paths[0] ?? "";
  const side = start && { name, hash: hashOf(start.bytes), mode: start.mode, read: () => start };
  return { ...fileHistory, before: side, editedBefore };
}

/** A content with one change taken back, as by a forced undo. It `isMixed` if that took someone else's edit along. */
function undoneIn(content: Content | undefined, file: RestoredFile): { earlier?: Content; isMixed: boolean } {
  const { path, before, after } = file;
  if (!content || !after) return { earlier: before, isMixed: content !== after };
  const merged = before && mergeBytes(after.bytes, content.bytes, before.bytes, path);
  if (!before || !merged) return { earlier: before, isMixed: !content.bytes.equals(after.bytes) };
  const mode = content.mode === after.mode ? before.mode : content.mode;
  const { bytes, lostLines }: ForcedMerge = "bytes" in merged ? merged : merged.force();
  return { earlier: { bytes, mode }, isMixed: lostLines !== undefined };
}
