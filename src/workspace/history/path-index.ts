/**
 * The history's index by file, so that a write need not read the records to learn which of them touched a file.
 * It is only a cache: all but the fingerprints can be rebuilt from the records, and an entry may name a change that
 * never came to be. Each entry is a line, `PATH_HASH ID FINGERPRINT…`, in one of a few files that the hash chooses.
 */

import fs from "node:fs";
import path from "node:path";
import { hashText } from "../../text/hashes.js";
import { append } from "../../text/lists.js";
import { exists, namesIn, rename, unlessFailing } from "../disk.js";
import { type ChangeRecord, readRecord } from "./record.js";
import type { StateFolder } from "./state.js";

const SHARDS = 32;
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

/** The index as it is at one moment. Each of its files is read at most once. */
export class PathIndex {
  private readonly shards = new Map<string, string>();

  /** Unless it `isComplete`, the records that it lacks are read, and entered in memory. */
  constructor(
    private readonly state: StateFolder,
    isComplete: boolean,
  ) {
    if (isComplete && exists(state.index)) return;
    for (const [shard, lines] of reconciled(state)) this.shards.set(shard, textOf(lines));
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
  for (const [shard, lines] of shards) fs.appendFileSync(path.join(state.index, shard), textOf(lines), { mode: 0o600 });
}

/** Drops the entries of pruned changes, and enters the records that have none. */
export function repairIndex(state: StateFolder): void {
  fs.mkdirSync(state.index, { recursive: true, mode: 0o700 });
  for (const [shard, lines] of reconciled(state)) {
    const [file, text] = [path.join(state.index, shard), textOf(lines)];
    if (text === readShard(state, shard)) continue;
    fs.writeFileSync(`${file}.new`, text, { mode: 0o600 });
    rename(`${file}.new`, file);
  }
}

/** The lines that each shard should have, oldest first. */
function reconciled(state: StateFolder): Map<string, string[]> {
  const names = namesIn(state.index).filter((name) => /^\d+$/.test(name));
  const stored = names.map((shard): [string, string[]] => [shard, readShard(state, shard).split("\n")]);
  // Another writer may be between its journal and its commit.
  const live = new Set([...state.journals().map(({ id }) => id), ...state.changeIds()]);
  const shards = new Map(stored.map(([shard, lines]) => [shard, lines.filter((line) => live.has(idOf(line)))]));
  const entered = new Set([...shards.values()].flat().map(idOf));
  for (const id of live) {
    const record = entered.has(id) ? undefined : unlessFailing(() => readRecord(state, id));
    if (record) addLines(shards, record, () => [UNKNOWN]);
  }
  for (const lines of shards.values()) lines.sort((a, b) => (idOf(a) < idOf(b) ? -1 : 1));
  return shards;
}

function addLines(shards: Map<string, string[]>, record: ChangeRecord, rest: (file: string) => string[]): void {
  for (const { path: file } of record.files) {
    const key = keyOf(file);
    append(shards, shardOf(key), [[key, record.id, ...rest(file)].join(" ")]);
  }
}

/** A line break goes before each line, so that one which a crash cut short does not spoil the next. */
const textOf = (lines: string[]): string => lines.map((line) => `\n${line}`).join("");

const readShard = (state: StateFolder, shard: string): string =>
  unlessFailing(() => fs.readFileSync(path.join(state.index, shard), "latin1")) ?? "";
