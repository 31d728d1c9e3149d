/** Makes sure that a write has free space, in the tree and in the state folder. */

import fs from "node:fs";
import { asRefusal, errorCode, type Notify, orAskTheUser, SurepatchError } from "../../errors.js";
import { formatSize } from "../../text/phrases.js";
import { freeSpaceAt, unlessFailing } from "../disk.js";
import { prune, pruneForSpace } from "../history/prune.js";
import type { StateFolder } from "../history/state.js";
import type { Settings } from "../settings.js";
import type { FileChange } from "../tree/footprint.js";
import type { Tree } from "../tree/tree.js";

/** The system refused something in the state folder. */
export class UnusableState extends SurepatchError {}

/** Throws unless every disk that the changes write to has room for them, and the margin that the settings ask for. */
export function requireFreeSpace(state: StateFolder, changes: FileChange[], tree: Tree, settings: Settings): void {
  const needed = changes.reduce((sum, { after }) => sum + (after?.bytes.length ?? 0), settings.minFreeSpace);
  for (const folder of new Set(changes.map((change) => change.folder))) {
    if (freeSpaceAt(folder) >= needed) continue;
    // History that is past its limits may be what fills the disk.
    prune(state, settings);
    const free = freeSpaceAt(folder);
    if (free >= needed) continue;
    throw new SurepatchError(
      "disk_full",
      `The disk of ${tree.nameOf(folder)} has ${formatSize(free)} free, and this write needs ${formatSize(needed)}.`,
      orAskTheUser("Free some space", "lower --min-free-space or --history-size"),
    );
  }
}

interface StateUse {
  state: StateFolder;
  settings: Settings;
  notify: Notify;
}

/**
 * Runs `write`, which adds about `bytes` to the state folder and is safe to repeat. While that disk is full, old history
 * gives way. Any other failure of the system says that it was this folder's, and how to choose another.
 */
export async function writeToStateFolder<T>(use: StateUse, bytes: number, write: () => Promise<T>): Promise<T> {
  const { state, notify } = use;
  for (;;) {
    try {
      return await write();
    } catch (error) {
      const code = errorCode(error);
      if (code === undefined) throw error;
      const isFull = code === "ENOSPC" || code === "EDQUOT";
      if (!isFull || !unlessFailing(() => pruneForSpace(state, bytes + marginOf(use)))) throw unusable(state, error);
      notify("history", `The disk of ${state.folder} was full, so the oldest changes were removed from the history.`);
    }
  }
}

/** The free space to make beyond a record. No history is to go for a write that then lacks its margin on that disk. */
function marginOf({ state, settings: { roots, minFreeSpace } }: StateUse): number {
  const { dev } = fs.statSync(state.folder);
  return roots.some((root) => fs.statSync(root).dev === dev) ? minFreeSpace : 0;
}

function unusable(state: StateFolder, error: unknown): UnusableState {
  const { cause, message } = asRefusal(error);
  const remedy = cause === "disk_full" ? "Free some space there" : "Make it writable";
  return new UnusableState(
    cause,
    `The state folder ${state.folder} cannot be written: ${message}`,
    `${remedy}, or name another with --state-dir or SUREPATCH_STATE_DIR.`,
  );
}
