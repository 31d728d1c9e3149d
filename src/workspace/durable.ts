/** Writing so that a power cut cannot take it back. */

import fs from "node:fs";
import path from "node:path";
import writeFileAtomic from "write-file-atomic";
import { errorCode, SurepatchError } from "../errors.js";
import { remove, unlessMissing } from "./disk.js";

/** How many files may be open, waiting for their sync. */
const MOST_OPEN = 200;
/** For this few syncs, the trip to other threads costs more than overlapping saves. */
const FEW = 2;
/** Windows and some network file systems cannot sync a folder. */
const NO_FOLDER_SYNC = new Set(["EISDIR", "EPERM", "EINVAL", "ENOTSUP", "EACCES", "EBADF"]);

/** Files and folders that are made durable together, since syncs that overlap cost little more than one. */
export class Batch {
  private readonly open: { fd: number; isFolder: boolean }[] = [];

  /** Runs `fill`, and syncs all that it adds. */
  static async run(fill: (batch: Batch) => Promise<void>): Promise<void> {
    const batch = new Batch();
    try {
      await fill(batch);
      await batch.flush();
    } finally {
      batch.close();
    }
  }

  /** Creates a file, which is private unless `finish` says otherwise. */
  async create(file: string, bytes: Buffer, finish?: (fd: number) => void): Promise<void> {
    if (this.open.length >= MOST_OPEN) await this.flush();
    const fd = fs.openSync(file, "wx", 0o600);
    this.open.push({ fd, isFolder: false });
    for (let written = 0; written < bytes.length; ) written += fs.writeSync(fd, bytes, written);
    finish?.(fd);
  }

  /** A folder that is gone needs nothing. */
  async addFolders(folders: Iterable<string>): Promise<void> {
    for (const folder of folders) {
      if (this.open.length >= MOST_OPEN) await this.flush();
      try {
        const fd = unlessMissing(() => fs.openSync(folder, "r"));
        if (fd !== undefined) this.open.push({ fd, isFolder: true });
      } catch (error) {
        if (!cannotSyncFolders(error)) throw error;
      }
    }
  }

  /** It throws only once no sync is still running. */
  private async flush(): Promise<void> {
    const sync = this.open.length > FEW ? syncAside : syncHere;
    const syncs = this.open.map(({ fd, isFolder }) =>
      sync(fd).catch((error: unknown) => {
        if (!isFolder || !cannotSyncFolders(error)) throw error;
      }),
    );
    await Promise.allSettled(syncs);
    this.close();
    await Promise.all(syncs);
  }

  private close(): void {
    for (const { fd } of this.open.splice(0)) fs.closeSync(fd);
  }
}

const cannotSyncFolders = (error: unknown): boolean => NO_FOLDER_SYNC.has(errorCode(error) ?? "");
const syncHere = async (fd: number): Promise<void> => fs.fsyncSync(fd);
const syncAside = (fd: number): Promise<void> =>
  new Promise((resolve, reject) => fs.fsync(fd, (error) => (error ? reject(error) : resolve())));

/** Makes the names in these folders durable. */
export const syncFolders = (folders: Iterable<string>): Promise<void> =>
  Batch.run((batch) => batch.addFolders(folders));

/** Writes a file in the state folder, whole or not at all. */
export async function writeWhole(file: string, bytes: Buffer): Promise<void> {
  writeFileAtomic.sync(file, bytes, { mode: 0o600 });
  // On a full disk write-file-atomic reports success for a short file.
  if (fs.statSync(file).size !== bytes.length) {
    remove(file);
    throw new SurepatchError("disk_full", `The disk of ${path.dirname(file)} is full.`, "Free some space, then retry.");
  }
  await syncFolders([path.dirname(file)]);
}
