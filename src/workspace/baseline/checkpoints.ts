/** A checkpoint is a baseline that is kept under a name. It has its own list of files, and shares the project's copies. */

import path from "node:path";
import { type Notify, SurepatchError, unlessRefused } from "../../errors.js";
import { quote } from "../../text/phrases.js";
import { hashOf, namesIn, remove } from "../disk.js";
import { replaceDurably } from "../durable.js";
import { branchOf, commitOf, repositoryOf } from "../git.js";
import { identityOf } from "../history/moved-folders.js";
import { makePrivateFolder } from "../history/state.js";
import { FileList, type ListHeader, readListHeader } from "./file-list.js";
import type { Project } from "./project.js";

/** What is known of a checkpoint without reading its list of files. */
export interface Checkpoint extends NonNullable<ListHeader["checkpoint"]> {
  project: Project;
  /** The changes with a later id were made after it. */
  lastChange: string;
}

const fileOf = (project: Project, name: string): string => path.join(project.checkpoints, hashOf(name));

/** Throws if it is damaged, or in a newer format. */
export function checkpointNamed(project: Project, name: string): Checkpoint | undefined {
  return readCheckpoint(project, fileOf(project, name));
}

/** Those that can be read, newest first. */
export function checkpointsOf(projects: Project[]): Checkpoint[] {
  return projects
    .flatMap((project) => filesIn(project).flatMap((file) => unlessRefused(() => readCheckpoint(project, file)) ?? []))
    .sort((a, b) => (a.time < b.time ? 1 : -1));
}

export function filesOf({ project, name }: Checkpoint): FileList {
  const list = FileList.read(fileOf(project, name));
  if (list) return list;
  throw new SurepatchError("unknown_id", `Checkpoint ${quote(name)} has just been pruned.`, "Name a newer one.");
}

/** Keeps a list that has just caught up with the folders `covered`, and answers with the bytes that this took. */
export async function saveCheckpoint(
  project: Project,
  name: string,
  list: FileList,
  covered: string[],
): Promise<number> {
  const repository = repositoryOf(project.top);
  const checkpoint = {
    name,
    time: new Date().toISOString(),
    folderId: identityOf(project.top),
    branch: branchOf(repository),
    commit: repository && commitOf(repository),
  };
  const bytes = list.encode({ ...list.header, covered, checkpoint });
  await makePrivateFolder(project.checkpoints);
  await replaceDurably(fileOf(project, name), bytes);
  return bytes.length;
}

/**
 * The hashes of the contents that the baseline and the checkpoints need. The oldest checkpoints are removed, each as a
 * whole, while all that would take more than `room`. The newest always stays.
 */
export function contentsToKeep(project: Project, baseline: FileList, room: number, notify: Notify): Set<string> {
  const kept = new Set<string>();
  let total = 0;
  const newIn = (list: FileList): Map<string, number> =>
    new Map([...list.files()].flatMap(([, { hash, size }]) => (kept.has(hash) ? [] : [[hash, size]])));
  const keep = (sizes: Map<string, number>): void => {
    for (const [hash, size] of sizes) if (kept.add(hash)) total += size;
  };

  keep(newIn(baseline));
  for (const [i, checkpoint] of checkpointsOf([project]).entries()) {
    const list = unlessRefused(() => filesOf(checkpoint));
    if (!list) continue;
    const sizes = newIn(list);
    total += list.encode().length;
    if (i === 0 || [...sizes.values()].reduce((sum, size) => sum + size, total) <= room) keep(sizes);
    else {
      remove(fileOf(project, checkpoint.name));
      notify("history", `The checkpoint ${quote(checkpoint.name)} was removed, to stay within --history-size.`);
    }
  }
  return kept;
}

const filesIn = ({ checkpoints }: Project): string[] =>
  namesIn(checkpoints).flatMap((name) => (name.includes(".") ? [] : path.join(checkpoints, name)));

function readCheckpoint(project: Project, file: string): Checkpoint | undefined {
  const header = readListHeader(file);
  return header?.checkpoint && { ...header.checkpoint, project, lastChange: header.lastChange };
}
