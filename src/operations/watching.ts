/** What the tools on past changes do first in a project that is watched. In any other they do nothing. */

import { asRefusal, LIST_CHANGES, SurepatchError } from "../errors.js";
import type { Destination } from "../plan/undo/go-back.js";
import { quote } from "../text/phrases.js";
import { isOpen } from "../workspace/baseline/calls.js";
import { type Checkpoint, checkpointNamed } from "../workspace/baseline/checkpoints.js";
import type { Project } from "../workspace/baseline/project.js";
import type { Store } from "../workspace/store.js";
import type { Call } from "../workspace/transaction/commit.js";

/** The folders whose projects a call means: its `base_dir`, which may be a work tree below a root, or else every root. */
export const foldersOf = (store: Store, base_dir: string | undefined): string[] =>
  base_dir === undefined ? store.guard.roots : [store.tree(base_dir).base];

export const projectsOf = (store: Store, base_dir: string | undefined): Project[] =>
  store.watchedAt(foldersOf(store, base_dir));

/** The checkpoints of that name: one for each project that has one. */
export const checkpointsNamed = (store: Store, name: string, base_dir?: string): Checkpoint[] =>
  projectsOf(store, base_dir).flatMap((project) => checkpointNamed(project, name) ?? []);

/** So that the undo knows all that has happened. If that fails, it can still take back what the history has. */
export function catchUpForUndo(store: Store, call: Call, base_dir?: string): Promise<void> {
  return catchUpIfPossible(store, call, projectsOf(store, base_dir), { isUndo: true });
}

/**
 * So that a diff has all that has happened. Under an open call, looking must not settle whose the edits are: if the call
 * was denied they are a person's, and only the next prompt or undo shows that.
 */
export async function catchUpForDiff(store: Store, call: Call, base_dir?: string): Promise<void> {
  const projects = projectsOf(store, base_dir);
  const open = projects.length > 0 ? store.agentCalls().filter((each) => isOpen(each) && !each.files) : [];
  const isBusy = ({ top }: Project): boolean => open.some(({ project }) => project === top);
  if (projects.some(isBusy)) {
    store.notify("history", "A call of an agent is still open, so what has changed since it began is not shown yet.");
  }
  const idle = projects.filter((project) => !isBusy(project));
  await catchUpIfPossible(store, call, idle, { isUndo: false });
}

async function catchUpIfPossible(store: Store, call: Call, projects: Project[], { isUndo = false }): Promise<void> {
  if (projects.length === 0 || store.settings.readOnly) return;
  const tops = projects.map(({ top }) => top);
  try {
    await store.watch(call, [], async (watcher) => {
      for (const project of watcher.watchedAmong(tops)) {
        if (isUndo) watcher.putCallsToSleep(project);
        await watcher.catchUp(project, { signal: call.signal, onProgress: call.onProgress });
      }
    });
  } catch (error) {
    const { cause, message } = asRefusal(error);
    if (cause === "cancelled" || cause === "locked") throw error;
    store.notify("history", `The latest edits by other programs are not in the history yet. ${message}`);
  }
}

/** The checkpoints of a name, each with what its project holds now. It writes nothing, so a dry run can use it too. */
export async function destinationsOf(
  store: Store,
  call: Call,
  name: string,
  base_dir?: string,
): Promise<Destination[]> {
  const checkpoints = checkpointsNamed(store, name, base_dir);
  if (checkpoints.length === 0) {
    const problem = [`No checkpoint ${quote(name)} is known in this project.`, "It may have been pruned."];
    throw new SurepatchError("unknown_id", problem, [LIST_CHANGES, "That lists the checkpoints too."]);
  }
  const { Baseline } = await import("../workspace/baseline/baseline.js");
  const destinations: Destination[] = [];
  for (const checkpoint of checkpoints) {
    const present = new Baseline(checkpoint.project, store.baselineUse());
    await present.refreshInMemory({ signal: call.signal });
    destinations.push({ checkpoint, present });
  }
  return destinations;
}
