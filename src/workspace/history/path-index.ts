/**
 * The history's index by file, so that a write need not read the records to learn which of them touched a file.
 * It is only a cache: all but the fingerprints can be rebuilt from the records, and an entry may name a change that
 * never came to be. Each entry is a line, `PATH_HASH ID FINGERPRINT…`, in one of a few files that the hash chooses.
 *
 * Writers of different projects share the index, and take no common lock. So a repair could replace a shard just after
 * another writer has appended to it. To rule that out, a repair first writes its draft, then checks that the shard is as
 * it read it, and only then renames the draft. A writer that appends removes all drafts, and then checks that its lines
 * are there. Whichever comes second sees the other.
 */

import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { hashText } from "../../text/hashes.js";
import { append } from "../../text/lists.js";
import { namesIn, remove, rename, statOf, unlessFailing } from "../disk.js";
import { type ChangeRecord, readRecord, timeOf } from "./record.js";
import type { StateFolder } from "./state.js";

const SHARDS = 32;
const MOST_TRIES = 3;
/** In place of the fingerprints of a change that was entered from its record. */
const UNKNOWN = "?";

/** One change to a file. It has no `fingerprints` if a release that knew none wrote it. */
export interface IndexEntry {
  id: string;
  fingerprints?: string[];
}

const keyOf = (file: string): string => hashText(file).toString(36);
const shardOf = (key: string): string => String(Number.parseInt(key, 36) % SHARDS);
const idOf = (line: string): string => line.split(" ", 2)[1] ?? "";
const isShard = (name: string): boolean => /^\d+$/.test(name);

/** The index as it is at one moment. Each of its files is read at most once. */
export class PathIndex {
  private readonly shards = new Map<string, string>();

  /** If it may lack changes that were made after the time `doubtedAfter`, they are read, and entered in memory. */
  constructor(
    private readonly state: StateFolder,
    doubtedAfter: number | undefined,
  ) {
    if (doubtedAfter === undefined) return;
    for (const [shard, lines] of reconciled(state, readShards(state), doubtedAfter))
      this.shards.set(shard, textOf(lines));
  }

  /** The latest `most`, oldest first. Two paths may share a hash, so only a record proves that it touched the file. */
  entriesOf(file: string, most: number): IndexEntry[] {
    const key = keyOf(file);
    const text = this.shards.get(shardOf(key)) ?? readShard(this.state, shardOf(key));
    this.shards.set(shardOf(key), text);
    const starts: number[] = [];
    for (let at = text.indexOf(`\n${key} `); at >= 0; at = text.indexOf(`\n${key} `, at + 1)) starts.push(at + 1);
    return starts.slice(-most).map((start) => {
      const end = text.indexOf("\n", start);
      const [, id = "", ...fingerprints] = text.slice(start, end < 0 ? undefined : end).split(" ");
      return fingerprints[0] === UNKNOWN ? { id } : { id, fingerprints };
    });
  }
}

/** Enters a change. Call it before the commit, so that no crash leaves a change without its entries. */
export function addToIndex(state: StateFolder, record: ChangeRecord, fingerprints?: Map<string, string[]>): void {
  const shards = new Map<string, string[]>();
  addLines(shards, record, (file) => fingerprints?.get(file) ?? []);
  let missing = [...shards].map(([shard, lines]) => ({ shard, text: textOf(lines) }));
  for (let tries = 0; missing.length > 0; tries++) {
    if (tries === MOST_TRIES) throw new Error("The index keeps being replaced.");
    for (const { shard, text } of missing) fs.appendFileSync(path.join(state.index, shard), text, { mode: 0o600 });
    for (const draft of namesIn(state.index)) if (draft.endsWith(".new")) remove(path.join(state.index, draft));
    missing = missing.filter(({ shard, text }) => !readShard(state, shard).includes(text));
  }
}

/**
 * Drops the entries of pruned changes, and enters what is missing. Each file of the changes after the time `doubtedAfter`
 * is sought. It throws if another writer gets in its way.
 */
export function repairIndex(state: StateFolder, doubtedAfter = Infinity): void {
  fs.mkdirSync(state.index, { recursive: true, mode: 0o700 });
  const stored = readShards(state);
  for (const [shard, lines] of reconciled(state, stored, doubtedAfter)) {
    const [file, before, after] = [path.join(state.index, shard), stored.get(shard) ?? "", textOf(lines)];
    if (after === before) continue;
    const draft = `${file}.${randomUUID()}.new`;
    fs.writeFileSync(draft, after, { mode: 0o600 });
    if (readShard(state, shard) !== before) throw new Error("The index has changed during its repair.");
    rename(draft, file);
  }
}

/** In bytes. It shrinks only in a repair. */
export function sizeOfIndex(state: StateFolder): number {
  const shards = namesIn(state.index).filter(isShard);
  return shards.reduce((sum, shard) => sum + (statOf(path.join(state.index, shard))?.size ?? 0), 0);
}

/** The lines that each shard should have, oldest first. `stored` must have been read before the call. */
function reconciled(state: StateFolder, stored: Map<string, string>, doubtedAfter: number): Map<string, string[]> {
  // Another writer may be between its journal and its commit.
  const live = new Set([...state.journals().map(({ id }) => id), ...state.changeIds()]);
  const shards = new Map<string, string[]>();
  const keysById = new Map<string, string[]>();
  for (const [shard, text] of stored) {
    // What follows the last line break is a line that was cut short.
    const whole = text.split("\n").slice(0, -1);
    const lines = whole.filter((line) => live.has(idOf(line)));
    shards.set(shard, lines);
    for (const line of lines) append(keysById, idOf(line), line.split(" ", 1));
  }
  for (const id of live) {
    if (keysById.has(id) && timeOf(id) <= doubtedAfter) continue;
    const entered = new Set(keysById.get(id));
    const files = unlessFailing(() => readRecord(state, id))?.files ?? [];
    addLines(shards, { id, files: files.filter((file) => !entered.has(keyOf(file.path))) }, () => [UNKNOWN]);
  }
  for (const lines of shards.values()) lines.sort((a, b) => (idOf(a) < idOf(b) ? -1 : 1));
  return shards;
}

function addLines(
  shards: Map<string, string[]>,
  { id, files }: Pick<ChangeRecord, "id" | "files">,
  rest: (file: string) => string[],
): void {
  for (const { path: file } of files) {
    const key = keyOf(file);
    append(shards, shardOf(key), [[key, id, ...rest(file)].join(" ")]);
  }
}

/** A line break goes on both sides of a line, so that one which a crash cut short shows, and does not spoil the next. */
const textOf = (lines: string[]): string => lines.map((line) => `\n${line}\n`).join("");

function readShards(state: StateFolder): Map<string, string> {
  const shards = namesIn(state.index).filter(isShard);
  return new Map(shards.map((shard) => [shard, readShard(state, shard)]));
}

const readShard = (state: StateFolder, shard: string): string =>
  unlessFailing(() => fs.readFileSync(path.join(state.index, shard), "latin1")) ?? "";
