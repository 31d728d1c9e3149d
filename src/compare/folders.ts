/** The files in which two folders differ. */

import path from "node:path";
import { gitMode, type Pair, type Side, sideOf } from "../diff/files.js";
import { orAskTheUser, SurepatchError, unlessRefused } from "../errors.js";
import { tryDecode } from "../text/encoding.js";
import { areAlike, hashOf } from "../workspace/disk.js";
import { relativeName } from "../workspace/tree/paths.js";
import type { Tree } from "../workspace/tree/tree.js";
import { walk } from "../workspace/tree/walk.js";

/** A folder may hold this many times the files that a patch may change. */
const FILES_PER_CHANGE = 20;

export interface FolderDifferences {
  pairs: Pair[];
  /** Links, special files, and files that are too large or that git would call binary, where they differ. */
  skipped: string[];
}

export function compareFolders(tree: Tree, from: string, to: string, maxFiles: number): FolderDifferences {
  const [old, fresh] = [list(tree, from, maxFiles), list(tree, to, maxFiles)];
  const skipped = new Set<string>();
  const pairs: Pair[] = [];
  for (const name of [...new Set([...old, ...fresh])].sort()) {
    // git could not make a file where a skipped one stands in the way of its folder.
    const blocked = name.split("/").some((_, i, parts) => skipped.has(parts.slice(0, i).join("/")));
    const [before, after] = [
      old.has(name) ? read(tree, from, name) : undefined,
      fresh.has(name) ? read(tree, to, name) : undefined,
    ];
    if (before === "unreadable" || after === "unreadable" || blocked) {
      if (!before || !after || !areAlike(path.join(from, name), path.join(to, name))) skipped.add(name);
    } else if (before && after && gitMode(before) === gitMode(after) && before.bytes.equals(after.bytes)) continue;
    else if (![before, after].every(isTextToGit)) skipped.add(name);
    else if (pairs.push({ before, after }) > maxFiles) throw tooMany(`More than ${maxFiles} files differ`);
  }
  return { pairs: pairRenames(pairs), skipped: [...skipped] };
}

function list(tree: Tree, folder: string, maxFiles: number): Set<string> {
  const names = new Set<string>();
  for (const { file } of walk(tree.guard, folder)) {
    names.add(relativeName(folder, file));
    if (names.size > maxFiles * FILES_PER_CHANGE) throw tooMany(`${tree.nameOf(folder)} holds too many files`);
  }
  return names;
}

function read(tree: Tree, folder: string, name: string): Side | "unreadable" {
  return unlessRefused(() => sideOf(name, tree.require(path.join(folder, name)))) ?? "unreadable";
}

const isTextToGit = (side: Side | undefined): boolean =>
  !side || tryDecode(side.bytes, side.name)?.encoding.startsWith("utf16") === false;

/** A deleted and a created file with the same bytes are one that was renamed. */
function pairRenames(pairs: Pair[]): Pair[] {
  const deleted = new Map<string, Pair>();
  for (const pair of pairs) {
    if (pair.before?.bytes.length && !pair.after) deleted.set(hashOf(pair.before.bytes), pair);
  }
  return pairs.filter((pair) => {
    const hash = pair.after && !pair.before ? hashOf(pair.after.bytes) : "";
    const source = deleted.get(hash);
    if (source) source.after = pair.after;
    return !deleted.delete(hash);
  });
}

const tooMany = (problem: string): SurepatchError =>
  new SurepatchError("too_large", `${problem}.`, orAskTheUser("Compare smaller folders", "raise --max-files"));
