/** The files below a folder that its project cares about: those that no .gitignore excludes. */

import fs from "node:fs";
import path from "node:path";
import ignore, { type Ignore } from "ignore";
import { exists, unlessFailing } from "../disk.js";
import { relativeName } from "./paths.js";
import { reread, type Tree } from "./tree.js";

/** One .gitignore, and the folder that its names are relative to. */
interface Rules {
  folder: string;
  ignored: Ignore;
}

/** In the order of their names, folder by folder. Links, special files and protected paths are left out. */
export function* projectFiles(tree: Tree, start: string): Generator<string> {
  yield* filesBelow(tree, start, rulesAbove(tree, start));
}

function* filesBelow(tree: Tree, folder: string, outer: Rules[]): Generator<string> {
  const entries = unlessFailing(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
  const has = (wanted: string): boolean => entries.some(({ name }) => name === wanted);
  // A repository inside another has rules of its own.
  const rules = [...(has(".git") ? [] : outer), ...(has(".gitignore") ? rulesIn(folder) : [])];
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const file = path.join(folder, entry.name);
    const isFolder = entry.isDirectory();
    if (!(isFolder || entry.isFile()) || isIgnored(rules, file, isFolder) || !tree.guard.admits(file)) continue;
    if (isFolder) yield* filesBelow(tree, file, rules);
    else yield file;
  }
}

/** The rules from the top of the repository, or the root, down to `start`. A folder that was asked for is not ignored. */
function rulesAbove(tree: Tree, start: string): Rules[] {
  const root = tree.guard.rootOf(start);
  const rules: Rules[] = [];
  for (let folder = start; folder !== root && !exists(path.join(folder, ".git")); ) {
    folder = path.dirname(folder);
    rules.unshift(...rulesIn(folder));
  }
  return isIgnored(rules, start, true) ? [] : rules;
}

function rulesIn(folder: string): Rules[] {
  const text = unlessFailing(() => reread(path.join(folder, ".gitignore")))?.bytes.toString();
  return text === undefined
    ? []
    : [{ folder, ignored: ignore({ ignoreCase: false, allowRelativePaths: true }).add(text) }];
}

/** The innermost .gitignore that speaks of a name decides. */
function isIgnored(rules: Rules[], file: string, isFolder: boolean): boolean {
  for (const { folder, ignored } of rules.toReversed()) {
    const verdict = ignored.test(relativeName(folder, file) + (isFolder ? "/" : ""));
    if (verdict.ignored || verdict.unignored) return verdict.ignored;
  }
  return false;
}
