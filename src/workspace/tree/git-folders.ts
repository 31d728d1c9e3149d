/** A git folder need not be named `.git`: that may be a file or a link which only points to it. */

import fs from "node:fs";
import path from "node:path";
import { memoize } from "../../once.js";
import { realPathOf } from "../disk.js";
import { repositoryOf } from "../git.js";
import { trackedNames } from "./git-index.js";
import { relativeName } from "./paths.js";

const has = (folder: string, name: string): boolean => fs.existsSync(path.join(folder, name));

/**
 * Whether a folder is a repository's own. The `.git` that points to it need not be above it, so it is also known as git
 * knows it, by what it holds. One that a project tracks is only data for its tests.
 */
export function isGitFolder(folder: string): boolean {
  if (!has(folder, "HEAD")) return false;
  const outer = repositoryOf(folder);
  if (outer && realPathOf(outer.gitDir) === folder) return true;
  if (!has(folder, "objects") || !has(folder, "refs")) return false;
  return !outer || !trackedNames(outer).includes(relativeName(outer.top, path.join(folder, "HEAD")));
}

/** Makes a test for whether a path below one of `roots` is, or lies in, a git folder. It looks at each path once. */
export function gitFolderTest(roots: string[]): (folder: string) => boolean {
  const isInGitFolder: (folder: string) => boolean = memoize((folder) => {
    const parent = path.dirname(folder);
    if (roots.includes(folder) || parent === folder) return false;
    // People keep work trees inside a bare clone, as in "app.git/main".
    return isInGitFolder(parent) ? !has(folder, ".git") : isGitFolder(folder);
  });
  return isInGitFolder;
}
