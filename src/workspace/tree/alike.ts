/** Compares two entries that may not be read into memory: links, and files of any size. */

import fs from "node:fs";
import { NO_SURPRISES, statOf } from "../disk.js";

const CHUNK = 2 ** 20;

/** Whether both are links to the same name, or regular files with the same bytes. No link is followed. */
export function areAlike(first: string, second: string): boolean {
  const [a, b] = [statOf(first), statOf(second)];
  if (a?.isSymbolicLink() && b?.isSymbolicLink()) return fs.readlinkSync(first) === fs.readlinkSync(second);
  if (!a?.isFile() || !b?.isFile() || a.size !== b.size || a.mode !== b.mode) return false;
  const others = chunksOf(second);
  try {
    for (const chunk of chunksOf(first)) if (!others.next().value?.equals(chunk)) return false;
    return true;
  } finally {
    others.return(undefined);
  }
}

/** Each chunk is good until the next. */
function* chunksOf(file: string): Generator<Buffer, undefined> {
  const [fd, buffer] = [fs.openSync(file, NO_SURPRISES), Buffer.allocUnsafe(CHUNK)];
  try {
    for (let size = fs.readSync(fd, buffer); size > 0; size = fs.readSync(fd, buffer)) yield buffer.subarray(0, size);
  } finally {
    fs.closeSync(fd);
  }
}
