/**
 * In a subfolder of a git work tree, a patch's names may start here or at the top. The command asks this before any other
 * reading, since the answer gives it its root.
 */

import path from "node:path";
import { SurepatchError } from "../../errors.js";
import type { FilePatch } from "../../patch/model.js";
import { isGitBlob } from "../../text/hashes.js";
import { toBytes } from "../../text/legacy.js";
import { exists, realPathOf } from "../../workspace/disk.js";
import { repositoryOf } from "../../workspace/git.js";
import { neededFiles } from "./locate.js";

/** The real path of the top of the git work tree that holds `folder`, if one does. */
export const workTreeOf = (folder: string): string | undefined => repositoryOf(realPathOf(folder))?.top;

/**
 * Whether the names of a patch start at `top` rather than `here`. It throws where both would do.
 * `patchFiles` are the names on the command line, which -C gives another start too.
 */
export function startsAtTop(sections: FilePatch[], here: string, top: string, patchFiles: string[]): boolean {
  const isRelative = (name = ""): boolean => !path.isAbsolute(name) && !name.startsWith("../");
  const needed = neededFiles(sections).filter(({ source }) => isRelative(source));
  const created = sections.flatMap(({ source, target }) =>
    source === undefined && target && isRelative(target) ? target : [],
  );
  const filesFound = (base: string): number =>
    needed.filter(({ source, target }) => [source, target].some((name) => name && exists(path.join(base, name))))
      .length;
  const foldersFound = (base: string): number => created.reduce((sum, name) => sum + depthFound(base, name), 0);

  const foundHere = filesFound(here);
  const margin = filesFound(top) - foundHere || foldersFound(top) - foldersFound(here);
  if (margin !== 0) return margin > 0;
  const fact = whatFitsBoth(sections, needed, foundHere);
  if (fact === undefined) return false;
  const up = path.relative(here, top);
  throw new SurepatchError(
    "ambiguous",
    `${fact} both in this folder and at the top of the work tree, and the patch may be for either.`,
    `Say which with -C: "-C ${up}" for the top, or "-C ." for this folder.${namesFromTop(patchFiles, here, top)}`,
  );
}

/** git writes names from the top, but from here with --relative. Other diffs are made where they are applied. */
function whatFitsBoth(sections: FilePatch[], needed: FilePatch[], found: number): string | undefined {
  if (needed.length === 0) {
    const created = sections.find(isGitsOwnNewFile);
    return created && `${created.target} could be made`;
  }
  const fromGit = found === needed.length ? needed.find((section) => section.fromGit) : undefined;
  return fromGit && `${fromGit.source} exists`;
}

function namesFromTop(patchFiles: string[], here: string, top: string): string {
  const [first, ...others] = patchFiles.filter((name) => name !== "-" && !path.isAbsolute(name));
  if (first === undefined) return "";
  const renamed = `${path.relative(top, path.resolve(here, first))} for ${first}`;
  return ` Every path then starts at that folder, so for the top write ${renamed}${others.length > 0 ? ", and so on" : ""}.`;
}

/** A model writes git's headers too, and means this folder. But it cannot give the true hash. */
function isGitsOwnNewFile({ operation, fromGit, newHash, hunks }: FilePatch): boolean {
  if (operation !== "create" || !fromGit || newHash === undefined) return false;
  const content = hunks.flatMap(({ lines }) => lines.map(({ text, end }) => text + end)).join("");
  return isGitBlob(toBytes(content), newHash);
}

/** How many of the folders above a new file exist. */
function depthFound(base: string, name: string): number {
  const folders = path.posix.normalize(name).split("/").slice(0, -1);
  const missing = folders.findIndex((_, i) => !exists(path.join(base, ...folders.slice(0, i + 1))));
  return missing < 0 ? folders.length : missing;
}
