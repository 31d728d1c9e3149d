/** Giving new files and folders the owner and mode of those that they stand for. */

import fs from "node:fs";
import { exists, succeeds, withOpenFile } from "../disk.js";
import type { SyncBatch } from "../durable.js";
import { AS_NEW_FILE } from "../tree/draft.js";
import type { FolderAccess } from "../tree/footprint.js";
import type { Access, Content } from "../tree/tree.js";

const NO_CHOWN = new Set(["EPERM", "EACCES", "EINVAL", "ENOTSUP", "ENOSYS"]);

/** Told, as the end of a sentence about the file, what could not be kept. */
export type OnLoss = (loss: string) => void;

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
