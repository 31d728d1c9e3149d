import path from "node:path";
import { SurepatchError } from "../../errors.js";
import { exists, namesIn, remove, removeIfEmpty, statOf } from "../disk.js";
import type { Settings } from "../settings.js";
import { readFirstLine, readRecord, timeOf } from "./record.js";
import type { State } from "./state.js";

const DAY_MS = 86_400_000;

interface Item {
  file: string;
  time: number;
  size: number;
  id?: string;
}

/** Removes the oldest history, down to the limits. The newest change always stays, so that it can be undone. */
export function prune(state: State, { historyDays, historySize }: Settings): void {
  const ids = state.changeIds();
  const records = ids.map((id): Item => ({ ...itemOf(state.recordOf(id)), time: timeOf(id), id }));
  const baseFolders = pathsIn(state.bases);
  const others = [...baseFolders.flatMap(pathsIn), ...pathsIn(state.rescued)].map(itemOf);
  const oldest = Date.now() - historyDays * DAY_MS;
  const newest = records.at(-1)?.time ?? Date.now();

  // A base is dated after every record that uses it, so it never goes before they do.
  const doomed: Item[] = [];
  let spared = Infinity;
  let size = 0;
  for (const item of [...records, ...others].sort((a, b) => b.time - a.time)) {
    size += item.size;
    if (item.time >= newest || (item.time >= oldest && size <= historySize)) continue;
    if (item.id !== undefined && mustStay(state, item.id)) spared = item.time;
    else doomed.push(item);
  }
  for (const { file, time, id } of doomed) {
    if (id !== undefined || time < spared) remove(file);
  }
  for (const folder of baseFolders) {
    if (Date.now() - itemOf(folder).time > DAY_MS) removeIfEmpty(folder);
  }
  removeScraps(state);
}

/** An unfinished transaction's record is its commit mark, and a newer release's record is not ours to judge. */
function mustStay(state: State, id: string): boolean {
  if (exists(state.journalOf(id))) return true;
  try {
    readRecord(state, id);
    return false;
  } catch (error) {
    return !(error instanceof SurepatchError && error.cause === "damaged_record");
  }
}

/** What a kill left of a file that was still being written. */
function removeScraps(state: State): void {
  const torn = pathsIn(state.journal).filter((file) => !readFirstLine(file)?.endsWith("\n"));
  for (const { file, time } of [...torn, ...pathsIn(state.history).filter((name) => /\.change\.\d+$/.test(name))].map(
    itemOf,
  )) {
    if (Date.now() - time > DAY_MS) remove(file);
  }
}

const pathsIn = (folder: string): string[] => namesIn(folder).map((name) => path.join(folder, name));

function itemOf(file: string): Item {
  const stats = statOf(file);
  return { file, time: stats?.mtimeMs ?? 0, size: stats?.size ?? 0 };
}
