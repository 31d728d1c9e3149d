/** Removing the baselines, checkpoints and hooks' notes that are too old, or for which there is no room. */

import fs from "node:fs";
import path from "node:path";
import { pathsIn, remove, statOf, succeeds } from "../disk.js";
import type { StateFolder } from "../history/state.js";

const HOUR_MS = 3_600_000;
/** No call lasts this long, so its note is of one that never closed. */
const LONGEST_CALL_MS = 24 * HOUR_MS;

interface Limits {
  /** What has not been used since this time goes. */
  oldest: number;
  /** The bytes that all baselines together may take. */
  room: number;
  /** The folders, in the state folder, of the projects that the caller is working in. They stay. */
  inUse: string[];
}

/** Answers with the bytes that the remaining baselines take, with their checkpoints. */
export function pruneBaselines(state: StateFolder, { oldest, room, inUse }: Limits): number {
  const projects = pathsIn(state.projects).map((folder) => ({
    folder,
    usedAt: inUse.includes(folder) ? Infinity : Math.max(timeOf(path.join(folder, "baseline")), timeOf(folder)),
  }));
  let total = 0;
  for (const { folder, usedAt } of projects.sort((a, b) => b.usedAt - a.usedAt)) {
    removeOlder(path.join(folder, "checkpoints"), oldest);
    // What a kill has left of a list that was still being written.
    for (const file of pathsIn(folder)) if (/\.\d+$/.test(file)) removeIfOlder(file, Date.now() - HOUR_MS);
    const size = sizeOf(folder);
    // Another process may be at work in a project that was used a moment ago.
    const isInTheWay = total + size > room && Date.now() - usedAt > HOUR_MS;
    if (usedAt < oldest || isInTheWay) removeProject(folder);
    else total += size;
  }
  removeOlder(path.join(state.hooks, "calls"), Date.now() - LONGEST_CALL_MS);
  for (const kind of ["sessions", "troubles"]) removeOlder(path.join(state.hooks, kind), oldest);
  return total;
}

/** The lists go before the copies that they name, so a crash leaves no checkpoint that cannot be gone back to. */
function removeProject(folder: string): void {
  for (const each of [path.join(folder, "checkpoints"), path.join(folder, "baseline"), folder]) {
    if (!succeeds(() => fs.rmSync(each, { recursive: true, force: true }))) return;
  }
}

function removeOlder(folder: string, oldest: number): void {
  for (const file of pathsIn(folder)) removeIfOlder(file, oldest);
}

function removeIfOlder(file: string, oldest: number): void {
  if (timeOf(file) < oldest) succeeds(() => remove(file));
}

function sizeOf(file: string): number {
  const stats = statOf(file);
  return stats?.isDirectory() ? pathsIn(file).reduce((sum, each) => sum + sizeOf(each), 0) : (stats?.size ?? 0);
}

const timeOf = (file: string): number => statOf(file)?.mtimeMs ?? 0;
