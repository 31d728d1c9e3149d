/**
 * Undoing a file of a change hunk by hunk.
 *
 * Both ends of such an undo are made from the record alone. Say that a change has hunks 1 to 3, that 1 has been undone,
 * and that 2 is to go. The undo then leads from the file with hunks 2 and 3 to the file with only 3, and is merged with
 * later edits like any other. So an edit to the lines of hunk 1 is no longer in the way of the rest.
 */

import { sideOf, textsOf } from "../../diff/files.js";
import { differencesByHunk } from "../../diff/hunks.js";
import { encode, linesOf } from "../../text/encoding.js";
import type { Difference } from "../../text/line-map.js";
import type { Lines } from "../../text/lines.js";
import type { RestoredFile } from "../../workspace/history/contents.js";
import type { Content } from "../../workspace/tree/tree.js";

/** What a change did to the lines of one file. */
interface FileHunks {
  before: Lines;
  after: Lines;
  /** Hunk 1 comes first. */
  hunks: Difference[][];
}

/** The hunks as the change's diff shows them. Undefined for a binary file. */
export function hunksOf({ path, before, after }: RestoredFile): FileHunks | undefined {
  const texts = textsOf({ before: sideOf(path, before), after: sideOf(path, after) });
  if (!texts) return undefined;
  const [old, fresh] = [linesOf(texts[0], 0), linesOf(texts[1], 0)];
  return { before: old, after: fresh, hunks: differencesByHunk(old, fresh) };
}

/** The file as the change would have left it without the hunks that have these numbers. */
function withoutHunks(file: RestoredFile, numbers: number[]): Content | undefined {
  const found = numbers.length > 0 ? hunksOf(file) : undefined;
  const text = found && textsOf({ after: sideOf(file.path, file.after) })?.[1];
  if (!found || !text) return file.after;
  const { before, after, hunks } = found;
  const undone = hunks.filter((_, i) => numbers.includes(i + 1));
  if (undone.length === hunks.length) return file.before && { ...file.before, mode: (file.after ?? file.before).mode };

  const parts: Buffer[] = [];
  let at = 0;
  for (const { oldStart, oldEnd, newStart, newEnd } of undone.flat()) {
    parts.push(after.slice(at, newStart), before.slice(oldStart, oldEnd));
    at = newEnd;
  }
  const bytes = Buffer.concat([...parts, after.slice(at, after.count)]);
  return file.after && { ...file.after, bytes: encode({ ...text, bytes }) };
}

/** What is left to undo of a file, once some of its hunks have been. */
export const restOfFile = (file: RestoredFile, undone: number[] = []): RestoredFile => ({
  ...file,
  after: withoutHunks(file, undone),
});

/** What the `wanted` hunks did, as if they were a change of their own. The file keeps its name and its mode. */
export function onlyHunks(file: RestoredFile, wanted: number[], undone: number[] = []): RestoredFile {
  const stillThere = undone.filter((number) => !wanted.includes(number));
  return {
    path: file.path,
    folder: file.folder,
    before: withoutHunks(file, [...undone, ...wanted]),
    after: withoutHunks(file, stillThere),
  };
}

/** Whether a change did more to a file than its hunks show: it renamed the file, or changed its mode. */
export const hasMoreThanHunks = ({ renamedFrom, before, after }: RestoredFile): boolean =>
  renamedFrom !== undefined || (before !== undefined && after !== undefined && before.mode !== after.mode);
