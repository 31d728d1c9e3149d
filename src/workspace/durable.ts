/** Writes that survive a power cut, because files and their folders are synced. */

import fs from "node:fs";
import path from "node:path";
import { errorCode } from "../errors.js";
import { remove, rename, succeeds, unlessError, unlessMissing, writeAll } from "./disk.js";

/** How many files may be open, waiting for their sync. */
const MOST_OPEN = 200;
/** For this few syncs, the trip to other threads costs more than overlapping saves. */
const FEW = 2;
/** Windows and some network file systems cannot sync a folder. */
const NO_FOLDER_SYNC = new Set(["EISDIR", "EPERM", "EINVAL", "ENOTSUP", "EACCES", "EBADF"]);

/** Files and folders that are made durable together, since syncs that overlap cost little more than one. */
export class SyncBatch {
  private readonly open: { fd: number; isFolder: boolean }[] = [];

  /** Runs `fill`, and syncs all that it adds. */
  static async run<T>(fill: (batch: SyncBatch) => Promise<T>): Promise<T> {
    const batch = new SyncBatch();
    try {
      const result = await fill(batch);
      await batch.flush();
      return result;
    } finally {
      batch.close();
    }
  }

  /** As `run`, but answers as soon as the syncs have begun on other threads, so that the caller's next work overlaps them. */
  static async start(fill: (batch: SyncBatch) => Promise<void>): Promise<{ synced: Promise<void> }> {
    const batch = new SyncBatch();
    await fill(batch).catch((error: unknown) => {
      batch.close();
      throw error;
    });
    const synced = batch.flush(syncOnThread);
    // A failure may come before the caller waits for it.
    synced.catch(() => {});
    return { synced };
  }

  /** Creates a file. `finish` may still change it before its sync. */
  async create(file: string, bytes: Buffer, mode = 0o600, finish?: (fd: number) => void): Promise<void> {
    await this.flushIfFull();
    const fd = fs.openSync(file, "wx", mode);
    this.add(fd);
    writeAll(fd, bytes);
    finish?.(fd);
  }

  /** Takes over an open file, to sync and close. */
  add(fd: number): void {
    this.open.push({ fd, isFolder: false });
  }

  /** Syncs what it holds now, if that is as much as may be open. */
  async flushIfFull(): Promise<void> {
    if (this.open.length >= MOST_OPEN) await this.flush();
  }

  /** Adds folders whose names are to be synced. One that is gone is passed over. */
  async addFolders(folders: Iterable<string>): Promise<void> {
    for (const folder of folders) {
      await this.flushIfFull();
      const open = (): number | undefined => unlessMissing(() => fs.openSync(folder, fs.constants.O_DIRECTORY ?? "r"));
      const fd = unlessError(NO_FOLDER_SYNC, open);
      if (fd !== undefined) this.open.push({ fd, isFolder: true });
    }
  }

  /** It throws only once no sync is still running. */
  private async flush(sync = this.open.length > FEW ? syncOnThread : syncHere): Promise<void> {
    const syncs = this.open.map(({ fd, isFolder }) =>
      sync(fd).catch((error: unknown) => {
        if (!isFolder || !NO_FOLDER_SYNC.has(errorCode(error) ?? "")) throw error;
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

const syncHere = async (fd: number): Promise<void> => fs.fsyncSync(fd);
const syncOnThread = (fd: number): Promise<void> =>
  new Promise((resolve, reject) => fs.fsync(fd, (error) => (error ? reject(error) : resolve())));

/** Makes the names in these folders durable. */
export const syncFolders = (folders: Iterable<string>): Promise<void> =>
  SyncBatch.run((batch) => batch.addFolders(folders));

/**
 * Replaces a file in the state folder that only the holder of a lock writes. Unlike `writeWhole`, it keeps the old one
 * where the disk is full.
 */
export async function replaceDurably(file: string, bytes: Buffer): Promise<void> {
  const staged = `${file}.${process.pid}`;
  try {
    remove(staged);
    await SyncBatch.run((batch) => batch.create(staged, bytes));
    rename(staged, file);
  } catch (error) {
    succeeds(() => remove(staged));
    throw error;
  }
  await syncFolders([path.dirname(file)]);
}

/** Writes a file in the state folder, whole or not at all. */
export async function writeWhole(file: string, bytes: Buffer): Promise<void> {
  // A usual write never comes here, and so need not load it.
  const { default: writeFileAtomic } = await import("write-file-atomic");
  writeFileAtomic.sync(file, bytes, { mode: 0o600 });
  // On a full disk write-file-atomic reports success for a short file.
  if (fs.statSync(file).size !== bytes.length) {
    remove(file);
    throw Object.assign(new Error(`ENOSPC: no space left for ${file}`), { code: "ENOSPC" });
  }
  await syncFolders([path.dirname(file)]);
}
