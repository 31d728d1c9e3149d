/** What a plan does to the disk, path by path. */

import type { Access, Content, Snapshot } from "./tree.js";

/** What is to happen to one path. */
export interface FileChange {
  path: string;
  before?: Snapshot;
  after?: Content & { hash: string };
  /** The path whose content this file took over. */
  origin?: { path: string; by: "rename" | "copy" };
  /** Another file has taken the name, so `after` is no edit of `before`. */
  replaced?: boolean;
  /** A patch created the file though it existed, so the patch does not hold `before`. */
  overwritten?: boolean;
  /** For a new file, the nearest folder that exists. For a removed one, the folder that stays even if emptied. */
  folder: string;
}

/** The mode and owner of a folder. */
export interface FolderAccess extends Access {
  path: string;
}

/** The files that a plan changes, and those that it only reads. */
export interface Footprint {
  changes: FileChange[];
  /** Files that the plan depends on but leaves alone. */
  sources: { path: string; before?: Snapshot }[];
  /** The mode and owner of folders that an undo brings back. */
  restoredFolders?: FolderAccess[];
  /** For each path, the fingerprints of its edits, by which the history can tell that they are sent again. */
  fingerprints?: Map<string, string[]>;
}

/** For each path whose file is renamed, the change that gives that file its new name. */
export const renamesIn = (changes: FileChange[]): Map<string, FileChange> =>
  new Map(changes.flatMap((change) => (change.origin?.by === "rename" ? [[change.origin.path, change]] : [])));
