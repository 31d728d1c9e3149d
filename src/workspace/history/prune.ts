/** Removing old history, so that the state folder stays within its limits and its disk. */

import path from "node:path";
import { SurepatchError } from "../../errors.js";
import { type Project, Projects } from "../baseline/project.js";
import { pruneBaselines } from "../baseline/prune.js";
import { freeSpaceAt, pathsIn, realPathOf, remove, removeIfEmpty, statOf, unlessFailing } from "../disk.js";
import type { Settings } from "../settings.js";
import { isInside } from "../tree/paths.js";
import { notePruned } from "./pruned.js";
import { type ChangeRecord, parseRecord, readFirstLine, readRecord, timeOf } from "./record.js";
import type { StateFolder } from "./state.js";

const DAY_MS = 86_400_000;
/** A pause in the history that is shorter than this never casts doubt on the clock. */
const USUAL_PAUSE_MS = 7 * DAY_MS;

/** A record, which has an `id`, or a base or a rescued file. */
interface StoredItem {
  file: string;
  time: number;
  size: number;
  id?: string;
}

/** However much the baselines take, this share of the limit is left for changes. A watched project keeps as much of its own. */
const LEAST_SHARE = 1 / 4;

/** Removes the oldest history, down to the limits. The newest change always stays, so that it can be undone. */
export function prune(state: StateFolder, { historyDays, historySize, roots }: Settings): void {
  const items = itemsIn(state);
  const times = items.flatMap(({ id, time }) => (id === undefined ? [] : time));
  const oldest = trustedTime(times, historyDays * DAY_MS) - historyDays * DAY_MS;
  const [newest = Date.now()] = times;

  const projects = new Projects(state);
  const watched = roots.flatMap((root) => projects.watchedAt(realPathOf(root)) ?? []);
  const least = historySize * LEAST_SHARE;
  const inUse = watched.map(({ folder }) => folder);
  const room = Math.max(least, historySize - pruneBaselines(state, { oldest, room: historySize - least, inUse }));

  // A watched project records all that its builds and scripts do. That must not push out the history of the others.
  const excess = sizeOf(items) - room;
  const own = excess > 0 && watched.length > 0 ? itemsOf(state, items, watched) : [];
  const expired = new Set(beyond(own, Math.max(least, sizeOf(own) - excess)));
  const rest = items.filter((item) => !expired.has(item));
  for (const item of [...beyond(rest, room), ...rest.filter(({ time }) => time < oldest)]) expired.add(item);
  const going = items.filter((item) => expired.has(item) && item.time < newest);
  removeItems(state, removable(state, going));
  for (const folder of pathsIn(state.bases)) {
    if (Date.now() - itemOf(folder).time > DAY_MS) removeIfEmpty(folder);
  }
  removeScraps(state);
}

const sizeOf = (items: StoredItem[]): number => items.reduce((sum, { size }) => sum + size, 0);

/** The items, which are newest first, for which there is no room. */
function beyond(items: StoredItem[], room: number): StoredItem[] {
  let total = 0;
  return items.filter(({ size }) => {
    total += size;
    return total > room;
  });
}

/** The records of changes to some projects, and the bases that they use. */
function itemsOf(state: StateFolder, items: StoredItem[], projects: Project[]): StoredItem[] {
  const files = new Set<string>();
  for (const { file, id } of items) {
    const record = id === undefined ? undefined : unlessFailing(() => readRecord(state, id));
    if (!record?.files.every((each) => projects.some(({ top }) => isInside(top, each.path)))) continue;
    for (const each of [file, ...basesUsedBy(state, record)]) files.add(each);
  }
  return items.filter(({ file }) => files.has(file));
}

/**
 * For a disk that is full: removes the oldest quarter of the history, or more if `bytes` need it.
 * Answers false, having removed nothing, if even all of it would not make that much room.
 */
export function pruneForSpace(state: StateFolder, bytes: number): boolean {
  // A rescued file may be the only copy.
  const items = itemsIn(state).filter(({ file }) => path.dirname(file) !== state.rescued);
  const candidates = removable(state, items).reverse();
  const total = sizeOf(candidates);
  const lacking = bytes - freeSpaceAt(state.folder);
  if (total < lacking) return false;
  return removeItems(state, candidates, Math.max(lacking, total / 4)) > 0;
}

/** Removes items in their order until `enough` bytes are free, and notes the changes among them. Answers with those bytes. */
function removeItems(state: StateFolder, items: StoredItem[], enough = Infinity): number {
  const gone: ChangeRecord[] = [];
  let freed = 0;
  for (const { file, size, id } of items) {
    if (freed >= enough) break;
    const record = id === undefined ? undefined : unlessFailing(() => readRecord(state, id));
    if (!unlessFailing(() => remove(file))) continue;
    freed += size;
    if (record) gone.push(record);
  }
  notePruned(state, gone);
  return freed;
}

/**
 * The time from which ages are counted. After a pause that would end the whole history, the clock may simply be wrong.
 * So it is believed only once changes have been made by it for a day. `times` are those of the changes, newest first.
 */
function trustedTime(times: number[], maxAge: number): number {
  const now = Date.now();
  const settled = times.find((time) => now - time > DAY_MS) ?? now;
  return now - settled > Math.max(maxAge, USUAL_PAUSE_MS) ? settled : now;
}

/** Newest first. A base is dated after every record that uses it, so it never goes before they do. */
function itemsIn(state: StateFolder): StoredItem[] {
  const records = state.changeIds().map((id): StoredItem => ({ ...itemOf(state.recordOf(id)), time: timeOf(id), id }));
  const others = [...pathsIn(state.bases).flatMap(pathsIn), ...pathsIn(state.rescued)].map(itemOf);
  return [...records, ...others].sort((a, b) => b.time - a.time);
}

/** Leaves out what an unfinished write needs, and the records of a newer release with any base that they may use. */
function removable(state: StateFolder, items: StoredItem[]): StoredItem[] {
  const journals = state.journals();
  const unfinished = new Set(journals.map(({ id }) => id));
  const needed = new Set(journals.flatMap(({ file }) => basesOf(state, file)));
  const spared = new Set(items.filter(({ id }) => id !== undefined && (unfinished.has(id) || isNewer(state, id))));
  const oldestSpared = [...spared].at(-1)?.time ?? Infinity;
  return items.filter((item) =>
    item.id === undefined ? item.time < oldestSpared && !needed.has(item.file) : !spared.has(item),
  );
}

function basesOf(state: StateFolder, journal: string): string[] {
  const record = unlessFailing(() => parseRecord(readFirstLine(journal) ?? "", journal));
  return record ? basesUsedBy(state, record) : [];
}

const basesUsedBy = (state: StateFolder, { files }: ChangeRecord): string[] =>
  files.flatMap(({ before }) => (before?.base === undefined ? [] : path.join(state.bases, before.base)));

function isNewer(state: StateFolder, id: string): boolean {
  try {
    readRecord(state, id);
    return false;
  } catch (error) {
    return error instanceof SurepatchError && error.cause === "newer_format";
  }
}

/** What a kill left of a file that was still being written. */
function removeScraps(state: StateFolder): void {
  const isScrap = (file: string): boolean =>
    /\.(?:copy|\d+)$/.test(file) || unlessFailing(() => readFirstLine(file))?.endsWith("\n") === false;
  const copies = pathsIn(state.history).filter((file) => /\.change\.\d+$/.test(file));
  for (const { file, time } of [...pathsIn(state.journal).filter(isScrap), ...copies].map(itemOf)) {
    if (Date.now() - time > DAY_MS) remove(file);
  }
}

function itemOf(file: string): StoredItem {
  const stats = statOf(file);
  return { file, time: stats?.mtimeMs ?? 0, size: stats?.size ?? 0 };
}
