/** Lists the files below a folder, and searches them for a name. */

import fs from "node:fs";
import path from "node:path";
import { errorCode } from "../../errors.js";
import { closest, sharedEdges } from "../../text/similarity.js";
import type { Guard } from "./guard.js";

export interface WalkedFile {
  file: string;
  isFile: boolean;
}

/** Everything below `folder` but folders and protected paths, shallowest first. Links are listed, not followed. */
export function* walk(guard: Guard, folder: string, enters = (_name: string): boolean => true): Generator<WalkedFile> {
  const folders = [folder];
  for (const parent of folders) {
    for (const entry of fs.readdirSync(parent, { withFileTypes: true })) {
      const file = path.join(parent, entry.name);
      if (!guard.admits(file)) continue;
      if (!entry.isDirectory()) yield { file, isFile: entry.isFile() };
      else if (enters(entry.name)) folders.push(file);
    }
  }
}

const FILES_SEARCHED = 3000;

/** A file that `missing` may have been meant for: a near name beside it, or the same name in another folder. */
export function suggestName(guard: Guard, missing: string, base: string, folder: string): string | undefined {
  const name = path.basename(missing);
  const namesakes = filesBelow(guard, base, (each) => each !== "node_modules" && !each.startsWith("."))
    .filter((file) => path.basename(file).toLowerCase() === name.toLowerCase())
    .sort((a, b) => sharedEdges(b, missing).tail - sharedEdges(a, missing).tail);
  const siblings = folder === path.dirname(missing) ? filesBelow(guard, folder, () => false) : [];
  const names = siblings.map((file) => path.basename(file));
  const sibling = closest(name, names, namesakes.length > 0 ? 0.85 : 0.6);
  return sibling === undefined ? namesakes[0] : path.join(folder, sibling);
}

function filesBelow(guard: Guard, folder: string, enters: (name: string) => boolean): string[] {
  const files: string[] = [];
  try {
    for (const { file, isFile } of walk(guard, folder, enters)) {
      if (isFile && files.push(file) === FILES_SEARCHED) break;
    }
  } catch (error) {
    // A folder that cannot be read only ends the search for a hint.
    if (errorCode(error) === undefined) throw error;
  }
  return files;
}
