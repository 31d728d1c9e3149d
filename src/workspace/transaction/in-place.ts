/** Writing into a file itself, which keeps its owner, its ACL and its mount. Unlike a rename, it can be cut short. */

import fs from "node:fs";
import { fileIdOf, NO_SURPRISES, writeAll } from "../disk.js";
import type { Batch } from "../durable.js";
import type { Content, Snapshot } from "../tree/tree.js";

/** Neither a disk nor a short write divides anything smaller. */
const SECTOR = 512;

/** `present` is the file as it was just read. Answers false if another has taken its name since. */
export async function rewrite(
  batch: Batch,
  file: string,
  present: Snapshot,
  { bytes, mode }: Content,
): Promise<boolean> {
  const fd = fs.openSync(file, fs.constants.O_WRONLY | NO_SURPRISES);
  batch.add(fd);
  const isSame = fileIdOf(fd) === present.id;
  if (isSame && !present.bytes.equals(bytes)) {
    writeAll(fd, bytes);
    fs.ftruncateSync(fd, bytes.length);
  }
  // Writing clears the set-user-id bit.
  if (isSame && (fs.fstatSync(fd).mode & 0o7777) !== mode) fs.fchmodSync(fd, mode);
  await batch.flushIfFull();
  return isSame;
}

/** Whether `present` is what rewriting one of `a` and `b` as the other can leave, if it stops at any point. */
export function isBetween(present: Buffer, a: Buffer, b: Buffer): boolean {
  const [short, long] = a.length <= b.length ? [a, b] : [b, a];
  const { length } = present;
  const isGrowing = length > short.length && length < long.length && length % SECTOR === 0;
  if (length !== short.length && length !== long.length && !isGrowing) return false;
  // After a power cut, a file that grew can end in zeros.
  const mixes = [long, Buffer.concat([short, long.subarray(short.length)]), Buffer.concat([short], long.length)];
  for (let at = 0; at < length; at += SECTOR) {
    const end = Math.min(at + SECTOR, length);
    if (!mixes.some((mix) => present.compare(mix, at, end, at, end) === 0)) return false;
  }
  return true;
}
