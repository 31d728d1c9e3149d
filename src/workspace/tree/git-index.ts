/** Reads the names of the tracked files from git's index, without running git. `man gitformat-index` has the format. */

import path from "node:path";
import { readPart, statOf, unlessFailing } from "../disk.js";
import { hashFormatOf, type Repository } from "../git.js";

const HEADER_SIZE = 12;
/** An entry starts with ten 32-bit numbers of the file's status, which its hash and its flags follow. */
const STATUS_SIZE = 40;
/** The flag of an entry that has two more bytes of flags. */
const EXTENDED = 0x4000;

interface Index {
  names: string[];
  /** In a split index, the extension that names the shared part, and the entries of that which are deleted. */
  link?: Buffer;
}

/** The names from the top of the work tree, with forward slashes. An index that is missing or damaged has none. */
export function trackedNames(repository: Repository): string[] {
  const hashSize = hashFormatOf(repository) === "sha256" ? 32 : 20;
  const read = (name: string): Index => {
    const file = path.join(repository.gitDir, name);
    return statOf(file)?.isFile() ? parseIndex(readPart(file, 0, Infinity), hashSize) : { names: [] };
  };
  const readBothParts = (): string[] => {
    const { names, link } = read("index");
    if (!link || link.length === hashSize) return names;
    const shared = read(`sharedindex.${link.toString("hex", 0, hashSize)}`).names;
    const deleted = setBitsOf(link.subarray(hashSize), shared.length);
    // An entry that only updates a shared one has no name of its own.
    return [...shared.filter((_, i) => !deleted.has(i)), ...names.filter((name) => name !== "")];
  };
  return unlessFailing(readBothParts) ?? [];
}

/** It throws where the bytes end too soon. */
function parseIndex(bytes: Buffer, hashSize: number): Index {
  const [version, count] = [bytes.readUInt32BE(4), bytes.readUInt32BE(8)];
  if (bytes.toString("latin1", 0, 4) !== "DIRC" || version > 4) return { names: [] };

  const names: string[] = [];
  let [at, previous] = [HEADER_SIZE, Buffer.alloc(0)];
  while (names.length < count) {
    const flagsAt = at + STATUS_SIZE + hashSize;
    const nameAt = flagsAt + (bytes.readUInt16BE(flagsAt) & EXTENDED ? 4 : 2);
    if (version === 4) {
      // A name is told as how many bytes to drop from the end of the one before, and what to add.
      const { value: dropped, next } = readVarint(bytes, nameAt);
      at = endOfName(bytes, next) + 1;
      previous = Buffer.concat([previous.subarray(0, previous.length - dropped), bytes.subarray(next, at - 1)]);
      names.push(previous.toString());
    } else {
      const end = endOfName(bytes, nameAt);
      names.push(bytes.toString("utf8", nameAt, end));
      // Zeros pad an entry to a multiple of eight bytes.
      at += Math.ceil((end + 1 - at) / 8) * 8;
    }
  }
  return { names, link: extensionOf(bytes.subarray(at, -hashSize), "link") };
}

function endOfName(bytes: Buffer, start: number): number {
  const end = bytes.indexOf(0, start);
  if (end < 0) throw new RangeError("The index ends in a name.");
  return end;
}

/** Each byte holds seven bits. Its top bit says that another follows, and also adds one. */
function readVarint(bytes: Buffer, start: number): { value: number; next: number } {
  let [value, next] = [bytes.readUInt8(start) & 0x7f, start + 1];
  while (bytes.readUInt8(next - 1) & 0x80) value = (value + 1) * 0x80 + (bytes.readUInt8(next++) & 0x7f);
  return { value, next };
}

/** Each extension is a name of four letters, a size, and that many bytes. */
function extensionOf(extensions: Buffer, name: string): Buffer | undefined {
  for (let at = 0; at < extensions.length; ) {
    const end = at + 8 + extensions.readUInt32BE(at + 4);
    if (extensions.toString("latin1", at, at + 4) === name) return extensions.subarray(at + 8, end);
    at = end;
  }
  return undefined;
}

/**
 * Which of the first `count` bits are set in an EWAH bitmap. It is made of 64-bit words, in groups. A group's first word
 * holds a bit, the number of words that are full of that bit, and the number of literal words that follow.
 */
function setBitsOf(bitmap: Buffer, count: number): Set<number> {
  const wordAt = (i: number): bigint => bitmap.readBigUInt64BE(8 + 8 * i);
  const set = new Set<number>();
  let position = 0;
  const take = (word: bigint): void => {
    for (let bit = 0n; bit < 64n; bit++, position++) if ((word >> bit) & 1n) set.add(position);
  };
  for (let i = 0; i < bitmap.readUInt32BE(4); ) {
    const marker = wordAt(i++);
    const fill = marker & 1n ? -1n : 0n;
    for (let left = (marker >> 1n) & 0xffff_ffffn; left > 0n && position < count; left--) take(fill);
    for (let left = marker >> 33n; left > 0n; left--) take(wordAt(i++));
  }
  return set;
}
