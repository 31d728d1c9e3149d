/** Small file-system calls, with the allowances that Windows, macOS and unusual mounts need. */

import { hash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { errorCode, SurepatchError } from "../errors.js";

/** On Windows a virus scanner or an indexer can hold a file for a moment. */
const BUSY_CODES = new Set(["EPERM", "EACCES", "EBUSY"]);
const BUSY_PAUSES_MS = [5, 20, 50, 100, 250, 500];
const NO_SUCH_PATH = new Set(["ENOENT", "ENOTDIR", "ENAMETOOLONG"]);
const FOLDER_STAYS = new Set([...NO_SUCH_PATH, ...BUSY_CODES, "ENOTEMPTY", "EEXIST", "EROFS"]);
const NO_LINK = new Set(["EPERM", "EACCES", "ENOTSUP", "ENOSYS", "EINVAL", "EMLINK", "EISDIR", "EXDEV"]);

/** Windows has no such bit, so a mode from git means nothing there. */
export const HAS_EXECUTABLE_BIT = process.platform !== "win32";

/** With these flags, a link or a FIFO put in a file's place since it was checked is neither followed nor waited on. */
export const NO_FOLLOW_OR_BLOCK = (fs.constants.O_NOFOLLOW ?? 0) | (fs.constants.O_NONBLOCK ?? 0);

/** The hash by which records know a content. */
export const hashOf = (data: Buffer | string): string => hash("sha256", data).slice(0, 32);

/** The short form of a hash that callers see. */
export const revisionOf = (hash: string): string => hash.slice(0, 12);

/** What `attempt` answers, or undefined when the system refuses it with one of `codes`. */
export function unlessError<T>(codes: Set<string>, attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    if (codes.has(errorCode(error) ?? "")) return undefined;
    throw error;
  }
}

/** What `read` answers, or undefined when its path leads nowhere. */
export const unlessMissing = <T>(read: () => T): T | undefined => unlessError(NO_SUCH_PATH, read);

/** What `read` answers, or undefined when it fails for any reason. */
export function unlessFailing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Whether `attempt` succeeds. With `codes`, any other failure is thrown. */
export function succeeds(attempt: () => void, codes?: Set<string>): boolean {
  const run = (): boolean => {
    attempt();
    return true;
  };
  return (codes ? unlessError(codes, run) : unlessFailing(run)) ?? false;
}

/** Runs `use` on an open file, and closes that whatever happens. */
export function withOpenFile<T>(fd: number, use: (fd: number) => T): T {
  try {
    return use(fd);
  } finally {
    fs.closeSync(fd);
  }
}

/** What Linux tells under /proc. Undefined elsewhere. */
export const readProc = (name: string): string | undefined =>
  process.platform === "linux" ? unlessFailing(() => fs.readFileSync(`/proc/${name}`, "utf8")) : undefined;

/** Undefined where nothing is there. A link is not followed. */
export const statOf = (file: string): fs.Stats | undefined =>
  unlessMissing(() => fs.lstatSync(file, { throwIfNoEntry: false }));
/** As `statOf`, but undefined too for what cannot be looked up. */
export const tryStatOf = (file: string): fs.Stats | undefined => unlessFailing(() => statOf(file));
export const exists = (file: string): boolean => statOf(file) !== undefined;
/** The names in a folder. One that is missing has none. */
export const namesIn = (folder: string): string[] => unlessMissing(() => fs.readdirSync(folder)) ?? [];
/** As `namesIn`, as paths. */
export const pathsIn = (folder: string): string[] => namesIn(folder).map((name) => path.join(folder, name));

/** Tells a file from all others, under whatever name. On Windows its number can be too large for `stats` to hold exactly. */
export function fileIdOf(file: string | number, stats?: fs.Stats): string | undefined {
  const exact = (): fs.BigIntStats =>
    typeof file === "number" ? fs.fstatSync(file, { bigint: true }) : fs.lstatSync(file, { bigint: true });
  const found = stats && Number.isSafeInteger(stats.ino) ? stats : unlessMissing(exact);
  return found && `${found.dev}:${found.ino}`;
}

/** The real path that a file has, or will have once it is made. What cannot be looked up stays as it is spelt. */
export function realPathOf(file: string): string {
  const absolute = path.resolve(file);
  const [real, folder] = [unlessFailing(() => fs.realpathSync.native(absolute)), path.dirname(absolute)];
  return real ?? (folder === absolute ? absolute : path.join(realPathOf(folder), path.basename(absolute)));
}

/** In bytes. Some virtual file systems report no size at all, and count as endless. */
export function freeSpaceAt(folder: string): number {
  const { bavail, bsize, blocks } = fs.statfsSync(folder);
  return blocks === 0 ? Infinity : bavail * bsize;
}

/** Fewer bytes than `length` where the file ends sooner. A link is not followed. */
export function readPart(file: string, start: number, length: number): Buffer {
  return withOpenFile(fs.openSync(file, fs.constants.O_RDONLY | NO_FOLLOW_OR_BLOCK), (fd) => {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, fs.fstatSync(fd).size - start)));
    let [at, got] = [0, 1];
    for (; at < bytes.length && got > 0; at += got) got = fs.readSync(fd, bytes, at, bytes.length - at, start + at);
    return bytes.subarray(0, at);
  });
}

export function writeAll(fd: number, bytes: Buffer): void {
  for (let at = 0; at < bytes.length; ) at += fs.writeSync(fd, bytes, at, bytes.length - at, at);
}

/** Answers false where there was nothing to remove. */
export function remove(file: string): boolean {
  try {
    fs.unlinkSync(file);
    return true;
  } catch (error) {
    if (exists(file)) throw error;
    return false;
  }
}

/** As `remove`, on another thread. */
export async function removeOnThread(file: string): Promise<void> {
  const error = await new Promise((resolve) => fs.unlink(file, resolve));
  if (error && exists(file)) throw error;
}

export const removeIfEmpty = (folder: string): boolean => succeeds(() => fs.rmdirSync(folder), FOLDER_STAYS);

/** On Windows it waits a little for a file that another program holds. */
export function rename(from: string, to: string): void {
  for (let tries = 0; ; tries++) {
    try {
      fs.renameSync(from, to);
      return;
    } catch (error) {
      if (process.platform !== "win32" || !BUSY_CODES.has(errorCode(error) ?? "")) throw error;
      // Windows answers as if a right were lacking, but the rights were checked when the write was planned.
      if (tries === BUSY_PAUSES_MS.length) throw heldOpen(exists(to) ? to : from);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, BUSY_PAUSES_MS[tries]);
    }
  }
}

const heldOpen = (file: string): SurepatchError =>
  new SurepatchError(
    "locked",
    `${file} cannot be replaced or moved, most likely because another program has it open.`,
    "Close it in that program, then retry. If none has it open, check who may delete it.",
  );

/** Answers false where the file system has no hard links, or allows none to this file. */
export const tryLink = (file: string, link: string): boolean => succeeds(() => fs.linkSync(file, link), NO_LINK);

const CHUNK = 2 ** 20;

/** Whether both are links to the same name, or regular files with the same bytes. Neither is held in memory. */
export function areAlike(first: string, second: string): boolean {
  const [a, b] = [statOf(first), statOf(second)];
  if (a?.isSymbolicLink() && b?.isSymbolicLink()) return fs.readlinkSync(first) === fs.readlinkSync(second);
  if (!a?.isFile() || !b?.isFile() || a.size !== b.size || a.mode !== b.mode) return false;
  for (let at = 0; at < a.size; at += CHUNK)
    if (!readPart(first, at, CHUNK).equals(readPart(second, at, CHUNK))) return false;
  return true;
}
