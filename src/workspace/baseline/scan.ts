/** Looks at what a project's names stand for now. It reads no file. */

import type fs from "node:fs";
import path from "node:path";
import { listenForCancellation } from "../../errors.js";
import { exists, statOf } from "../disk.js";
import { isInside } from "../tree/paths.js";
import { projectFiles } from "../tree/project-files.js";
import type { Tree } from "../tree/tree.js";
import { type FileList, isAtOrBelow, type Unwatched, withFolders } from "./file-list.js";
import type { Project } from "./project.js";

/** Looking is synchronous, so after this many files the event loop gets a turn, in which the call may be cancelled. */
export const FILES_PER_TURN = 500;

/** The part of a project that one call looks at: all that lies below its roots, or only some files there. */
export class Reach {
  /** As absolute paths. */
  readonly folders: string[];
  private readonly folderNames: string[];
  /** The names of the files, if it has only some. */
  readonly only: Set<string> | undefined;

  constructor(project: Project, roots: string[], files?: string[]) {
    this.folders = project.foldersWithin(roots);
    this.folderNames = this.folders.map((folder) => project.nameOf(folder));
    const inside = files?.filter((file) => this.folders.some((folder) => isInside(folder, file)));
    this.only = inside && new Set(inside.map((file) => project.nameOf(file)));
  }

  /** The names of the folders that it has whole. */
  get covered(): string[] {
    return this.only ? [] : this.folderNames;
  }

  has(name: string): boolean {
    return this.only ? this.only.has(name) : this.folderNames.some((folder) => isAtOrBelow(folder, name));
  }
}

/** A name is a file that is watched, a folder, or something that is not watched and is not looked into. */
export type Sighting = { size: number; hasSameStamp: boolean } | "folder" | Unwatched;

interface ScanRules {
  tree: Tree;
  /** The stamps that the files had. */
  list: FileList;
  maxFileSize: number;
  /** For what the tree's own guard admits, but an earlier call protected. */
  isProtected(file: string): boolean;
  signal?: AbortSignal;
}

/** Each name in reach that exists, and the folders on the way to them. */
export async function scan(project: Project, reach: Reach, rules: ScanRules): Promise<Map<string, Sighting>> {
  const seen = new Map<string, Sighting>();
  const wanted = reach.only && new Set([...reach.only].flatMap(withFolders));
  const leaveOut = (file: string, reason: Unwatched): false => {
    seen.set(project.nameOf(file), reason);
    return false;
  };
  const takes = (file: string, isFolder: boolean): boolean => {
    if (wanted && !wanted.has(project.nameOf(file))) return false;
    if (rules.isProtected(file)) return leaveOut(file, "protected");
    if (isFolder && exists(path.join(file, ".git"))) return leaveOut(file, "project");
    if (isFolder) seen.set(project.nameOf(file), "folder");
    return true;
  };

  let count = 0;
  for (const folder of reach.folders) {
    if (folder !== project.top && !takes(folder, true)) continue;
    for (const file of projectFiles(rules.tree, folder, { takes, onSkipped: leaveOut })) {
      const name = project.nameOf(file);
      const sighting = lookAt(file, name, rules);
      if (sighting) seen.set(name, sighting);
      if (++count % FILES_PER_TURN === 0) await listenForCancellation(rules.signal);
    }
  }
  return seen;
}

/**
 * Undefined for a file that has gone since its folder was listed. What the system says of it is not kept, since holding
 * ten thousand of those takes the garbage collector longer than the system took.
 */
function lookAt(file: string, name: string, { list, maxFileSize }: ScanRules): Sighting | undefined {
  try {
    const stats = statOf(file);
    if (!stats?.isFile()) return stats && "link";
    const { size } = stats;
    return size > maxFileSize ? "too_large" : { size, hasSameStamp: list.hasStamp(name, stampOf(stats)) };
  } catch {
    return "unreadable";
  }
}

/** Systems set a file's times from a clock that ticks every few milliseconds. Some keep only every other second. */
const [FINE_TICK_MS, COARSE_TICK_MS] = [50, 2000];

/** What any edit of a file changes. A program can keep its size and its time of modification, but not its ctime. */
const stampOf = ({ ino, size, mode, mtimeMs, ctimeMs }: fs.Stats): string =>
  `${ino}:${size}:${mode}:${mtimeMs}:${ctimeMs}`;

/** A file that had only just been changed at `readAt` may be changed again within the same tick, and keep its stamp. */
export function trustedStampOf(stats: fs.Stats, readAt: number): string {
  const changedAt = Math.max(stats.ctimeMs, stats.mtimeMs);
  const tick = stats.mtimeMs % 1000 === 0 ? COARSE_TICK_MS : FINE_TICK_MS;
  return Math.abs(readAt - changedAt) < tick ? "" : stampOf(stats);
}
