/**
 * How each file of a plan gets its new content, with its owner and mode: by a new file, by a new name for the old one, or
 * in place.
 */

import fs from "node:fs";
import path from "node:path";
import {
  exists,
  fileIdOf,
  NO_FOLLOW_OR_BLOCK,
  namesIn,
  rename,
  statOf,
  succeeds,
  tryLink,
  unlessMissing,
  withOpenFile,
  writeAll,
} from "../disk.js";
import type { SyncBatch } from "../durable.js";
import { AS_NEW_FILE } from "../tree/draft.js";
import { type FileChange, type FolderAccess, renamesIn } from "../tree/footprint.js";
import { foldName } from "../tree/paths.js";
import type { Rights } from "../tree/rights.js";
import { type Access, type Content, reread, type Snapshot, sameContent } from "../tree/tree.js";
import type { JournalEntry } from "./journal.js";

const NAME_TAKEN = new Set(["EEXIST"]);
/** A write that is cut short, by a full disk or a power cut, stops at a multiple of this. */
const SECTOR = 512;

/** A change to one path, with the way in which it is made. */
export interface WriteStep extends FileChange {
  /** The step whose `after` is written into this one's present file: itself, or the file's new name. */
  rewrittenAs?: number;
  /** The file that moves here, with its links and its ACL. `times` are for a copy, where it cannot be linked. */
  keeps?: { path: string; times?: Content["times"] };
}

/** The steps in their order. Removals go first: a new name may be an old one respelt, or need its place for a folder. */
export function stepsOf(changes: FileChange[], rights: Rights): WriteStep[] {
  const steps: WriteStep[] = changes
    .map((change) => ({ ...change }))
    .sort((a, b) => Number(!!a.after) - Number(!!b.after));
  const indexOf = new Map(steps.map((step, index) => [step.path, index]));
  const renames = renamesIn(steps);
  for (const step of steps) {
    const { path: file, before, origin } = step;
    const next: WriteStep | undefined = renames.get(file) ?? (origin?.by === "rename" ? undefined : step);
    if (!before || !next?.after) continue;
    const moves = next !== step;
    // A link that we could not remove again would be litter.
    if (moves && !rights.mayUnlinkFrom(path.dirname(next.path), before.stats)) continue;
    const isUnchanged = moves && sameContent(before, next.after);
    if (!isUnchanged && rights.mustKeepFile(file, before.stats) && rights.mayRewrite(before.stats, next.after.mode)) {
      step.rewrittenAs = indexOf.get(next.path);
    }
    if (moves && (isUnchanged || step.rewrittenAs !== undefined))
      next.keeps = { path: file, times: isUnchanged ? before.stats : undefined };
  }
  return steps;
}

/** A step, with the side files that its journal gives it. */
export type JournalStep = WriteStep & Pick<JournalEntry, "index" | "staged" | "old" | "turningFolder">;

/** Makes the side files: by a hard link where that serves, else as copies. Answers false if a file has gone. */
export async function stageFile(batch: SyncBatch, step: JournalStep, onLoss: OnLoss): Promise<boolean> {
  const { path: file, before, after, keeps, staged, old } = step;
  const isMoved = keeps !== undefined && unlessMissing(() => tryLink(keeps.path, staged));
  if (isMoved === undefined) return false;
  if (after && !isMoved) await createFile(batch, staged, { ...after, times: keeps?.times ?? after.times }, onLoss);
  if (!before) return true;
  const isLinked = unlessMissing(() => tryLink(file, old));
  if (isLinked === false) await createFile(batch, old, { ...before, times: before.stats }, () => {});
  return isLinked !== undefined;
}

/**
 * Puts the staged file in its place, or takes a deleted one away, calling `onBegin` just before.
 * Answers false where the file no longer holds what is `expected`.
 */
export function swapFile(step: JournalStep, expected: Content | undefined, onBegin: () => void): boolean {
  const { path: file, after, staged, old } = step;
  const present = expected && reread(file);
  if (expected ? !sameContent(present, expected) : isTaken(file)) return false;
  onBegin();
  if (!present) return create(staged, file);
  if (after) rename(staged, file);
  else rename(file, old);
  // A write that slipped in between the check and the rename went to the old file, which a roll-back restores.
  const [checked, since] = [present.stats, statOf(old)];
  return (
    !since || fileIdOf(old, since) !== present.id || (since.mtimeMs === checked.mtimeMs && since.size === checked.size)
  );
}

/** A mount that is blind to case may go on answering for a file under one spelling, just after it left under another. */
const isTaken = (file: string): boolean =>
  exists(file) &&
  namesIn(path.dirname(file))
    .map(foldName)
    .includes(foldName(path.basename(file)));

/** A link, unlike a rename, fails where the name has been taken meanwhile. */
function create(staged: string, file: string): boolean {
  return succeeds(() => {
    if (!tryLink(staged, file)) rename(staged, file);
  }, NAME_TAKEN);
}

/**
 * Writes into a file itself, which keeps its owner, its ACL and its mount. Unlike a rename, that can be cut short.
 * `present` is the file as it was just read. Answers false if another has taken its name since.
 */
export async function rewrite(
  batch: SyncBatch,
  file: string,
  present: Snapshot,
  { bytes, mode }: Content,
): Promise<boolean> {
  const fd = fs.openSync(file, fs.constants.O_WRONLY | NO_FOLLOW_OR_BLOCK);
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
export function isPartlyRewritten(present: Buffer, a: Buffer, b: Buffer): boolean {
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

const NO_CHOWN = new Set(["EPERM", "EACCES", "EINVAL", "ENOTSUP", "ENOSYS"]);

/** Told, as the end of a sentence about the file, what could not be kept. */
type OnLoss = (loss: string) => void;

/**
 * Creates a file with the owner, mode and times of `content`.
 * Until it has its owner and mode, only this user can open it. A new file is left to the umask and the folder's ACL.
 */
export function createFile(batch: SyncBatch, file: string, content: Content, onLoss: OnLoss): Promise<void> {
  const { bytes, mode, times } = content;
  if (mode & AS_NEW_FILE) return batch.create(file, bytes, mode & 0o777);
  return batch.create(file, bytes, 0o600, (fd) => {
    setAccess(fd, content, onLoss);
    if (times) fs.futimesSync(fd, times.atimeMs / 1000, times.mtimeMs / 1000);
  });
}

/** Makes those of `folders` that are missing, outermost first. One that is among `former` gets that mode and owner back. */
export function makeFolders(folders: Iterable<string>, former: FolderAccess[] = []): void {
  const accessOf = new Map(former.map((each) => [each.path, each]));
  for (const folder of [...new Set(folders)].sort((a, b) => a.length - b.length)) {
    if (exists(folder)) continue;
    const access = process.platform === "win32" ? undefined : accessOf.get(folder);
    fs.mkdirSync(folder, { recursive: true, mode: access ? 0o700 : 0o777 });
    if (!access) continue;
    const fd = fs.openSync(folder, fs.constants.O_DIRECTORY | fs.constants.O_NOFOLLOW);
    withOpenFile(fd, () => setAccess(fd, { mode: access.mode | 0o700, owner: access.owner }, () => {}));
  }
}

/** The owner goes first, since changing it clears the set-user-id bit. */
function setAccess(fd: number, { mode: wanted, owner }: Access, onLoss: OnLoss): void {
  const made = fs.fstatSync(fd);
  const { uid, gid } = owner ?? made;
  const hasGroup = made.gid === gid || tryChown(fd, -1, gid);
  // Without the group, its members count as others and others may be in ours. Each gets only what both had.
  const common = wanted & (wanted >> 3) & 0o007;
  let mode = hasGroup ? wanted : (wanted & 0o5700) | (common << 3) | common;
  const narrowed = mode === wanted ? "" : `, so its mode is now ${(mode & 0o777).toString(8)}`;
  if (!hasGroup) onLoss(`could not keep its group${narrowed}.`);
  if (made.uid !== uid && !tryChown(fd, uid, -1)) {
    mode &= ~0o4000;
    onLoss("now belongs to this user, who may not give files away.");
  }
  if ((made.mode & 0o7777) !== mode) fs.fchmodSync(fd, mode);
}

const tryChown = (fd: number, uid: number, gid: number): boolean =>
  succeeds(() => fs.fchownSync(fd, uid, gid), NO_CHOWN);
