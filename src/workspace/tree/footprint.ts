/**
 * What a plan does to the disk, path by path, and the guards that judge it. They see it whole, since a later step may take
 * back or make room for an earlier one.
 */

import fs from "node:fs";
import path from "node:path";
import { orAskTheUser, SurepatchError } from "../../errors.js";
import type { Settings } from "../settings.js";
import { foldersAbove } from "./paths.js";
import type { Access, Content, Snapshot, Tree } from "./tree.js";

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
  /** It appeared while a file that is not watched vanished. */
  mayBeMoved?: boolean;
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
export const renamesIn = <Change extends Pick<FileChange, "origin">>(changes: Change[]): Map<string, Change> =>
  new Map(changes.flatMap((change) => (change.origin?.by === "rename" ? [[change.origin.path, change]] : [])));

/**
 * The refusal of each change that a guard stops.
 * `undone` are files that an undo takes away again, which are ours to remove even if they are read-only.
 */
export function* refusalsOf(
  changes: FileChange[],
  tree: Tree,
  { deny }: Settings,
  undone: Set<string>,
): Generator<[FileChange, SurepatchError]> {
  const renames = renamesIn(changes);
  const byPath = new Map(changes.map((change) => [change.path, change]));
  const check = (change: FileChange): void => {
    const { path: file, before, after, origin } = change;
    const takesName = origin?.by === "rename";
    const staysHere = after !== undefined && !takesName && !renames.has(file);
    if (before && (staysHere || !undone.has(file))) checkWritable(tree, file, before);
    if (!before) checkNotBothFileAndFolder(tree, file, byPath);
    checkReplaceable(tree, change, staysHere);

    const operations = {
      rename: renames.has(file),
      create: after && !takesName && !(before && staysHere),
      delete: before && !staysHere && !renames.has(file),
    };
    const denied = deny.find((operation) => operations[operation]);
    if (denied === undefined) return;
    throw new SurepatchError(
      "not_allowed",
      `This would ${denied} ${tree.nameOf(file)}, which --deny forbids.`,
      orAskTheUser("Leave that part out", "change --deny"),
    );
  };
  for (const change of changes) {
    try {
      check(change);
    } catch (error) {
      if (!(error instanceof SurepatchError)) throw error;
      yield [change, error];
    }
  }
}

function checkWritable(tree: Tree, file: string, { stats }: Snapshot): void {
  if (tree.rights.mayWrite(file, stats)) return;
  throw new SurepatchError("read_only", `${tree.nameOf(file)} is read-only.`, {
    tool: "Ask the user to make it writable.",
    shell: "Make it writable.",
  });
}

/** A write changes names in the file's folder, unless an edit of a file that `staysHere` is written in place. */
function checkReplaceable(tree: Tree, { path: file, before, after, folder }: FileChange, staysHere: boolean): void {
  const { rights } = tree;
  const mayRewrite = before && after && staysHere && rights.mayRewrite(before.stats, after.mode);
  if (before && !mayRewrite) checkMovable(tree, file, before);
  const changed = before ? path.dirname(file) : folder;
  if (rights.mayChangeNamesIn(changed) || (mayRewrite && rights.mustKeepFile(file, before.stats))) return;
  throw closedFolder(tree.nameOf(file), changed);
}

function checkMovable(tree: Tree, file: string, { stats }: Snapshot): void {
  const reason = tree.rights.whyFixed(file, stats);
  if (reason === undefined) return;
  throw new SurepatchError(
    "access_denied",
    `${tree.nameOf(file)} ${reason}, so it cannot be deleted, renamed or replaced.`,
    orAskTheUser("Leave that part out", "make that change by hand"),
  );
}

/** A file may take the place of a folder that the plan empties, and a folder that of a file that it removes. */
function checkNotBothFileAndFolder(tree: Tree, file: string, changes: Map<string, FileChange>): void {
  const isRemoved = (name: string): boolean => changes.has(name) && !changes.get(name)?.after;
  const isEmptied = (folder: string): boolean => {
    const entries = fs.readdirSync(folder, { withFileTypes: true });
    const goes = (entry: fs.Dirent): boolean =>
      (entry.isDirectory() ? isEmptied : isRemoved)(path.join(folder, entry.name));
    return entries.length > 0 && entries.every(goes);
  };
  if (tree.stat(file)?.isDirectory() && !isEmptied(file)) throw fileAndFolder(tree.nameOf(file));
  for (const folder of foldersAbove({ path: file, folder: tree.guard.rootOf(file) })) {
    const staysFile = changes.has(folder)
      ? !isRemoved(folder)
      : tree.existingFolder(folder) !== folder && tree.stat(folder);
    if (staysFile) throw fileAndFolder(tree.nameOf(folder));
  }
}

const closedFolder = (name: string, folder: string): SurepatchError =>
  new SurepatchError("access_denied", `${name} cannot be changed, because the folder ${folder} is read-only.`, {
    tool: "Ask the user to make that folder writable.",
    shell: "Make that folder writable.",
  });

const fileAndFolder = (name: string): SurepatchError =>
  new SurepatchError(
    "file_exists",
    `${name} would have to be both a file and a folder.`,
    "Use another path, or delete or rename every file that is in the way in the same patch.",
  );
