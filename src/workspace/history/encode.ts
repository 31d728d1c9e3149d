/** Turns changes to files into a record. */

import fs from "node:fs";
import path from "node:path";
import { encodeDelta, NO_BASE } from "../../diff/delta.js";
import { hashOf, namesIn, statOf, unlessMissing } from "../disk.js";
import { writeWhole } from "../durable.js";
import { type FileChange, type FolderAccess, renamesIn } from "../tree/footprint.js";
import { foldersAbove } from "../tree/paths.js";
import { accessOf, type Content, reread } from "../tree/tree.js";
import { type ChangeLabel, type ChangeRecord, type RecordedFile, type StoredVersion, timeOf } from "./record.js";
import { FORMAT_VERSION, makePrivateFolder, type StateFolder } from "./state.js";

/** A file of this size or more is stored whole only once, as a base. Later changes store how it differs from that. */
const LARGE = 32 * 1024;
/** A file that has drifted by this share of its size gets a new base. */
const DRIFT = 1 / 8;

/** What is known of a record before its files are. */
export type RecordHeader = Pick<ChangeRecord, "id" | "roots" | "rootIds"> & ChangeLabel;

/** What a record needs of a change to one path. For an edit that another program made, `before` comes from a copy. */
export interface RecordedChange extends Omit<FileChange, "before">, Pick<RecordedFile, "rewrittenAs"> {
  before?: Content;
}

interface EncodedRecord {
  record: ChangeRecord;
  bytes: Buffer;
  /** Its size, and that of the bases that had to be written. */
  stored: number;
}

/** The record of some changes, and its stored form. It writes any bases that the record needs, but not the record. */
export async function encodeRecord(
  state: StateFolder,
  header: RecordHeader,
  changes: RecordedChange[],
): Promise<EncodedRecord> {
  const parts: Buffer[] = [];
  let at = 0;
  let inBases = 0;
  const append = (
    { bytes: whole, mode, owner }: Content,
    hash: string,
    bytes: Buffer,
    base?: string,
  ): StoredVersion => {
    parts.push(bytes);
    at += bytes.length;
    return { hash, size: whole.length, mode: mode & 0o7777, owner, at: at - bytes.length, length: bytes.length, base };
  };
  const byPath = new Map(changes.map((change) => [change.path, change]));
  const sources = new Map([...renamesIn(changes)].map(([from, change]) => [change.path, byPath.get(from)]));

  const files: RecordedFile[] = [];
  for (const { path: file, before, after, replaced, overwritten, mayBeMoved, folder, rewrittenAs } of changes) {
    const entry: RecordedFile = { path: file, replaced, overwritten, mayBeMoved, folder, rewrittenAs };
    const source = sources.get(file);
    const isPlainRename = source && !source.after && !before;
    if (source) entry[isPlainRename ? "renamedFrom" : "movedFrom"] = source.path;
    if (before) {
      const old = { bytes: before.bytes, hash: hashOf(before.bytes) };
      const { bytes, base, written = 0 } = await storeAgainstBase(state, file, old, timeOf(header.id));
      entry.before = append(before, old.hash, bytes, base);
      inBases += written;
    }
    const base = (isPlainRename ? source.before : before)?.bytes ?? NO_BASE;
    if (after) entry.after = append(after, after.hash, encodeDelta(base, after.bytes));
    files.push(entry);
  }
  const time = new Date().toISOString();
  const record: ChangeRecord = { version: FORMAT_VERSION, ...header, time, folders: foldersAtRisk(changes), files };
  const bytes = Buffer.concat([Buffer.from(`${JSON.stringify(record)}\n`), ...parts]);
  return { record, bytes, stored: bytes.length + inBases };
}

/** The folders that go if the removals leave them empty. */
function foldersAtRisk(changes: RecordedChange[]): FolderAccess[] | undefined {
  const folders = [...new Set(changes.filter((change) => !change.after).flatMap(foldersAbove))].flatMap((folder) => {
    const stats = statOf(folder);
    return stats ? { path: folder, ...accessOf(stats) } : [];
  });
  return folders.length > 0 ? folders : undefined;
}

interface StoredBytes {
  bytes: Buffer;
  /** The base that `bytes` is a delta against, as a path below the bases folder. */
  base?: string;
  /** The size of a base that had to be written. */
  written?: number;
}

/** `time` is that of the change. A base is dated after every change that uses it, so pruning by age spares it. */
async function storeAgainstBase(
  state: StateFolder,
  file: string,
  { bytes, hash }: { bytes: Buffer; hash: string },
  time: number,
): Promise<StoredBytes> {
  if (bytes.length < LARGE) return { bytes };
  const key = hashOf(file);
  const folder = path.join(state.bases, key);
  const date = new Date(time + 1000);
  const ageOf = (name: string): number => statOf(path.join(folder, name))?.mtimeMs ?? 0;
  const [latest] = namesIn(folder)
    .filter((name) => !name.includes("."))
    .sort((a, b) => ageOf(b) - ageOf(a));

  const against = (base: string): Buffer | undefined => {
    fs.utimesSync(base, date, date);
    const stored = reread(base);
    return stored && encodeDelta(stored.bytes, bytes);
  };
  const delta = latest && unlessMissing(() => against(path.join(folder, latest)));
  if (delta && delta.length < bytes.length * DRIFT) return { bytes: delta, base: `${key}/${latest}` };

  await makePrivateFolder(folder);
  await writeWhole(path.join(folder, hash), bytes);
  fs.utimesSync(path.join(folder, hash), date, new Date(time + 1001));
  return { bytes: encodeDelta(bytes, bytes), base: `${key}/${hash}`, written: bytes.length };
}
