/** The stored form of a change: one line of JSON, then the contents that it points into. */

import fs from "node:fs";
import path from "node:path";
import * as z from "zod";
import { applyDelta, encodeDelta } from "../../diff/delta.js";
import { SurepatchError } from "../../errors.js";
import { parseJson } from "../../text/json.js";
import { hashOf, unlessMissing } from "../disk.js";
import type { FileChange } from "../tree/draft.js";
import type { Content } from "../tree/tree.js";
import { storeAgainstBase } from "./bases.js";
import { CHANGE_ID, FORMAT_VERSION, type State } from "./state.js";

const versioned = z.object({ version: z.int() });
const absolutePath = z.string().refine((name) => path.isAbsolute(name));
const count = z.int().nonnegative();
const versionSchema = z.object({
  hash: z.string(),
  size: count,
  mode: count,
  owner: z.object({ uid: count, gid: count }).optional(),
  /** Where its stored bytes are, counted from the end of the JSON line. */
  at: count,
  length: count,
  base: z
    .string()
    .regex(/^[0-9a-f]+\/[0-9a-f]+$/)
    .optional(),
});

const recordSchema = z.object({
  version: z.literal(FORMAT_VERSION),
  id: z.string().regex(CHANGE_ID),
  time: z.iso.datetime(),
  tool: z.string(),
  /** The changes that this one undid. */
  reverts: z.array(z.string()).optional(),
  /** What its writer counted, where it did. */
  lines: z.object({ added: count, removed: count }).optional(),
  /** What its writer had locked. */
  roots: z.array(absolutePath),
  /** In the order of their renames. */
  files: z.array(
    z.object({
      path: absolutePath,
      /** Stored whole, or as a delta against `base`. */
      before: versionSchema.optional(),
      /** Stored as a delta against `before`, which for a rename is that of `renamedFrom`. */
      after: versionSchema.optional(),
      renamedFrom: absolutePath.optional(),
      /** `after` is another file than `before`, so later edits to it cannot be merged. */
      replaced: z.boolean().optional(),
      /** The nearest folder above that the change neither made nor may remove. */
      folder: absolutePath,
    }),
  ),
});

export type ChangeRecord = z.infer<typeof recordSchema>;
export type RecordedFile = ChangeRecord["files"][number];
export type Origin = Pick<ChangeRecord, "tool" | "reverts" | "lines">;
type Version = z.infer<typeof versionSchema>;

const NOTHING = Buffer.alloc(0);
const HEADER_CHUNK = 4096;

/** An id starts with its time in base 36, so ids sort in order. */
export const timeOf = (id: string): number => Number.parseInt(id.slice(0, 9), 36);

export interface Encoded {
  record: ChangeRecord;
  bytes: Buffer;
  /** Its size, and that of the bases that had to be written. */
  stored: number;
}

export async function encodeRecord(
  state: State,
  { id, roots, tool, reverts, lines }: Pick<ChangeRecord, "id" | "roots"> & Origin,
  changes: FileChange[],
): Promise<Encoded> {
  const parts: Buffer[] = [];
  let at = 0;
  let inBases = 0;
  const append = ({ bytes: whole, mode, owner }: Content, hash: string, bytes: Buffer, base?: string): Version => {
    parts.push(bytes);
    at += bytes.length;
    return { hash, size: whole.length, mode, owner, at: at - bytes.length, length: bytes.length, base };
  };
  const oldBytes = new Map(changes.map((change) => [change.path, change.before?.bytes]));

  const files: RecordedFile[] = [];
  for (const { path: file, before, after, origin: from, replaced, folder } of changes) {
    const entry: RecordedFile = {
      path: file,
      renamedFrom: from?.by === "rename" ? from.path : undefined,
      replaced,
      folder,
    };
    if (before) {
      const hash = hashOf(before.bytes);
      const {
        bytes,
        base,
        written = 0,
      } = await storeAgainstBase(state, file, { bytes: before.bytes, hash }, timeOf(id));
      entry.before = append(before, hash, bytes, base);
      inBases += written;
    }
    if (after)
      entry.after = append(
        after,
        after.hash,
        encodeDelta(oldBytes.get(entry.renamedFrom ?? file) ?? NOTHING, after.bytes),
      );
    files.push(entry);
  }
  const record: ChangeRecord = {
    version: FORMAT_VERSION,
    id,
    time: new Date(timeOf(id)).toISOString(),
    tool,
    reverts,
    lines,
    roots,
    files,
  };
  const bytes = Buffer.concat([Buffer.from(`${JSON.stringify(record)}\n`), ...parts]);
  return { record, bytes, stored: bytes.length + inBases };
}

/** Reads the JSON line alone. Undefined when the history has no such record. */
export function readRecord(state: State, id: string): ChangeRecord | undefined {
  const file = state.recordOf(id);
  const line = readFirstLine(file);
  return line === undefined ? undefined : parseRecord(line, file);
}

/** With its newline, if it has one. */
export function readFirstLine(file: string): string | undefined {
  const fd = unlessMissing(() => fs.openSync(file, "r"));
  if (fd === undefined) return undefined;
  try {
    for (let size = HEADER_CHUNK; ; size *= 8) {
      const buffer = Buffer.allocUnsafe(size);
      const head = buffer.subarray(0, fs.readSync(fd, buffer, 0, size, 0));
      const end = head.indexOf("\n");
      if (end >= 0 || head.length < size) return head.toString("utf8", 0, end < 0 ? head.length : end + 1);
    }
  } finally {
    fs.closeSync(fd);
  }
}

/** The roots of a record that cannot be read whole, if it still shows them. */
export function rootsNamedIn(file: string): string[] | undefined {
  try {
    const list = /"roots":(\[(?:"(?:[^"\\]|\\.)*",?)+\])/.exec(readFirstLine(file) ?? "")?.[1];
    return recordSchema.shape.roots.safeParse(parseJson(list ?? "")).data;
  } catch {
    return undefined;
  }
}

/** Throws `newer_format` or `damaged_record`. */
export function parseRecord(line: string, file: string): ChangeRecord {
  const json = parseJson(line);
  const version = versioned.safeParse(json).data?.version ?? 0;
  if (version > FORMAT_VERSION) {
    throw new SurepatchError(
      "newer_format",
      `${file} was written by a newer surepatch (format ${version}).`,
      "Upgrade surepatch, or give this one its own --state-dir.",
    );
  }
  const record = recordSchema.safeParse(json).data;
  if (record && path.basename(file) === `${record.id}.change`) return record;
  throw damaged(file);
}

const damaged = (file: string): SurepatchError =>
  new SurepatchError(
    "damaged_record",
    `${file} is damaged.`,
    "Revert by patch or by hand. Other changes are not affected.",
  );

/** A recorded file with its contents. For a rename, `before` is what the old name held. */
export interface RestoredFile extends Omit<RecordedFile, "before" | "after"> {
  before?: Content;
  after?: Content;
}

/** Rebuilds every content of a change, and checks each against its hash. */
export function readContents(state: State, record: ChangeRecord): RestoredFile[] {
  const file = state.recordOf(record.id);
  const whole = fs.readFileSync(file);
  const body = whole.subarray(whole.indexOf("\n") + 1);
  const rebuild = ({ hash, size, mode, owner, at, length }: Version, base: Buffer | undefined): Content => {
    const stored = body.subarray(at, at + length);
    const bytes = base ? applyDelta(base, stored, size) : stored;
    if (!bytes || hashOf(bytes) !== hash) throw damaged(file);
    return { bytes, mode, owner };
  };
  const baseOf = ({ base }: Version): Buffer | undefined =>
    base === undefined ? undefined : (unlessMissing(() => fs.readFileSync(path.join(state.bases, base))) ?? NOTHING);

  const olds = new Map(record.files.map((each) => [each.path, each.before]));
  return withoutRenamed(record).map((each) => {
    const old = olds.get(each.renamedFrom ?? each.path);
    const before = old && rebuild(old, baseOf(old));
    return { ...each, before, after: each.after && rebuild(each.after, before?.bytes ?? NOTHING) };
  });
}

/** A rename is recorded as a removal and a new file. This leaves out the removal. */
function withoutRenamed({ files }: ChangeRecord): RecordedFile[] {
  const renamed = new Set(files.map((file) => file.renamedFrom));
  return files.filter((file) => !renamed.has(file.path));
}
