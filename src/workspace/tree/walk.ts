/** Lists the files below a folder, and searches them for a name. */

import fs from "node:fs";
import path from "node:path";
import { closest, sharedEdges } from "../../text/similarity.js";
import { unlessFailing } from "../disk.js";
import { isGitFolder } from "./git-folders.js";
import type { Guard } from "./guard.js";

const FILES_SEARCHED = 3000;

interface WalkedFile {
  file: string;
  isFile: boolean;
}

/** Everything below `folder` but folders and protected paths, shallowest first. Links are listed, not followed. */
export function* walk(guard: Guard, folder: string, enters = (_name: string): boolean => true): Generator<WalkedFile> {
  const folders = [folder];
  for (const parent of folders) {
    const entries = fs.readdirSync(parent, { withFileTypes: true });
    if (parent !== folder && entries.some(({ name }) => name === "HEAD") && isGitFolder(parent)) continue;
    for (const entry of entries) {
      const file = path.join(parent, entry.name);
      if (!guard.admits(file)) continue;
      if (!entry.isDirectory()) yield { file, isFile: entry.isFile() };
      else if (enters(entry.name)) folders.push(file);
    }
  }
}

/** A file that `missing` may have been meant for: a near name beside it, or the same name in another folder. */
export function suggestName(guard: Guard, missing: string, base: string, folder: string): string | undefined {
  const name = path.basename(missing);
  const namesakes = filesToSearch(guard, base, FILES_SEARCHED)
    .filter((file) => path.basename(file).toLowerCase() === name.toLowerCase())
    .sort((a, b) => sharedEdges(b, missing).tail - sharedEdges(a, missing).tail);
  const siblings = folder === path.dirname(missing) ? filesToSearch(guard, folder, FILES_SEARCHED, () => false) : [];
  const names = siblings.map((file) => path.basename(file));
  const sibling = closest(name, names, namesakes.length > 0 ? 0.85 : 0.6);
  return sibling === undefined ? namesakes[0] : path.join(folder, sibling);
}

const holdsSources = (name: string): boolean => name !== "node_modules" && !name.startsWith(".");

/** The first `most` regular files below a folder, outside hidden folders and node_modules. It never throws. */
export function filesToSearch(guard: Guard, folder: string, most: number, enters = holdsSources): string[] {
  const files: string[] = [];
  // A folder that cannot be read only ends the search.
  unlessFailing(() => {
    for (const { file, isFile } of walk(guard, folder, enters)) {
      if (isFile && files.push(file) === most) break;
    }
  });
  return files;
}
