/** Turning a plan's steps into a record. */

import { encodeDelta } from "../../diff/delta.js";
import { hashOf, statOf } from "../disk.js";
import { type FileChange, type FolderAccess, renamesIn } from "../tree/footprint.js";
import { foldersAbove } from "../tree/paths.js";
import { accessOf, type Content } from "../tree/tree.js";
import { storeAgainstBase } from "./bases.js";
import { type ChangeLabel, type ChangeRecord, type RecordedFile, type StoredVersion, timeOf } from "./record.js";
import { FORMAT_VERSION, type State } from "./state.js";

const NOTHING = Buffer.alloc(0);

export interface Encoded {
  record: ChangeRecord;
  bytes: Buffer;
  /** Its size, and that of the bases that had to be written. */
  stored: number;
}

export async function encodeRecord(
  state: State,
  header: Pick<ChangeRecord, "id" | "roots" | "rootIds"> & ChangeLabel,
  changes: (FileChange & Pick<RecordedFile, "rewrittenAs">)[],
): Promise<Encoded> {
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
  const newNames = new Map([...renamesIn(changes)].map(([from, change]) => [change.path, byPath.get(from)]));

  const files: RecordedFile[] = [];
  for (const { path: file, before, after, replaced, overwritten, folder, rewrittenAs } of changes) {
    const entry: RecordedFile = { path: file, replaced, overwritten, folder, rewrittenAs };
    const source = newNames.get(file);
    const isPlainRename = source && !source.after && !before;
    if (source) entry[isPlainRename ? "renamedFrom" : "movedFrom"] = source.path;
    if (before) {
      const old = { bytes: before.bytes, hash: hashOf(before.bytes) };
      const { bytes, base, written = 0 } = await storeAgainstBase(state, file, old, timeOf(header.id));
      entry.before = append(before, old.hash, bytes, base);
      inBases += written;
    }
    const base = (isPlainRename ? source.before : before)?.bytes ?? NOTHING;
    if (after) entry.after = append(after, after.hash, encodeDelta(base, after.bytes));
    files.push(entry);
  }
  const time = new Date().toISOString();
  const record: ChangeRecord = { version: FORMAT_VERSION, ...header, time, folders: foldersAtRisk(changes), files };
  const bytes = Buffer.concat([Buffer.from(`${JSON.stringify(record)}\n`), ...parts]);
  return { record, bytes, stored: bytes.length + inBases };
}

/** The folders that go if the removals leave them empty. */
function foldersAtRisk(changes: FileChange[]): FolderAccess[] | undefined {
  const folders = [...new Set(changes.filter((change) => !change.after).flatMap(foldersAbove))].flatMap((folder) => {
    const stats = statOf(folder);
    return stats ? { path: folder, ...accessOf(stats) } : [];
  });
  return folders.length > 0 ? folders : undefined;
}
