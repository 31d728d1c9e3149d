/** The guesses that a patch was made in another folder than this one. */

import path from "node:path";
import type { FilePatch } from "../../patch/model.js";
import { firstFolder, withoutFolder } from "../../patch/names.js";
import { unlessFailing } from "../../workspace/disk.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { filesToSearch } from "../../workspace/tree/walk.js";
import { isHere, isThere, type NameContext, neededFiles, renamed, withOneName } from "./locate.js";

/** The folder of an unpacked release, such as `zlib-1.3.1/` or `zlib_1.3.orig/`. */
const RELEASE_FOLDER = /[-_]v?\d[^/]*\/$/;
const FILES_SEARCHED = 50_000;

/** A move of all a patch's names to another folder. */
interface Relocation {
  rename: (name: string) => string;
  /** How the names are read, to complete a sentence. */
  how: string;
}

/** Takes a patch as made in another folder if all its files are missing here, but all are in one place nearby. */
export function inAnotherFolder(sections: FilePatch[], context: NameContext): FilePatch[] {
  const { tree, guesses } = context;
  const needed = neededFiles(sections);
  if (needed.length === 0 || needed.some((section) => isHere(section, context))) return sections;
  const fits = ({ rename }: Relocation): boolean =>
    needed.every((section) => findsItsFile(renamed(section, rename), tree));
  const first = needed[0]?.source ?? "";
  const shortened = withFoldersDropped(sections).find(fits);
  const [move, rival] = shortened ? [shortened] : underSubfolders(first, tree).filter(fits);
  if (!move || rival) return sections;
  // Of a pair such as `x.c.orig` and `x.c`, the message names the one that exists.
  const example = [first, needed[0]?.target].find((name) => name && isFile(move.rename(name), tree)) ?? first;
  const guess = `None of the patch's files is here, but all are there ${move.how}: ${example} is taken as ${move.rename(example)}.`;
  return guesses.take(guess)
    ? sections.map((section) => withOneName(renamed(section, move.rename), context))
    : sections;
}

/** The fewest first. A name that climbs out of the root is not taken for one inside it. */
function withFoldersDropped(sections: FilePatch[]): Relocation[] {
  const names = sections.flatMap(({ source, target }) =>
    [source ?? [], target ?? []].flat().map((name) => name.split("/")),
  );
  const most = names.reduce((least, parts) => Math.min(least, parts.length - 1), Infinity);
  // Each side of a diff has its own leading folders, and a third set shows that they are no such thing.
  const isShared = (count: number): boolean => {
    const dropped = new Set(names.map((parts) => parts.slice(0, count).join("/")));
    const isOfTwoTrees =
      dropped.size === 2 && sections.some(({ source, target }) => source && target && source !== target);
    return (dropped.size === 1 || isOfTwoTrees) && ![...dropped].some((folders) => folders.endsWith(".."));
  };
  return Array.from({ length: Math.min(most, 32) }, (_, i) => i + 1)
    .filter(isShared)
    .map((count) => ({
      rename: (name) => name.split("/").slice(count).join("/"),
      how: `without the leading ${names[0]?.slice(0, count).join("/")}/`,
    }));
}

function underSubfolders(name: string, tree: Tree): Relocation[] {
  const tail = `/${path.posix.normalize(name)}`;
  return filesToSearch(tree.guard, tree.base, FILES_SEARCHED)
    .map((file) => tree.nameOf(file))
    .filter((found) => found.endsWith(tail))
    .map((found) => found.slice(0, -tail.length))
    .map((folder) => ({ rename: (each) => path.posix.join(folder, each), how: `under ${folder}/` }));
}

/**
 * Takes the folders of releases off a patch's names. A distribution's patch grows over the years, so one section may be
 * for `zlib-1.2/a.c`, the next for `zlib-1.3/b.c`, and a third for plain `c.c`.
 */
export function withoutReleaseFolders(sections: FilePatch[], context: NameContext): FilePatch[] {
  const { tree, guesses } = context;
  const inRelease = (name: string): boolean =>
    RELEASE_FOLDER.test(firstFolder(name)) && !isThere(firstFolder(name), tree);
  const rename = (name: string): string => (inRelease(name) ? withoutFolder(name) : name);
  const stray = neededFiles(sections).filter(
    (section) => renamed(section, rename) !== section && !isHere(section, context),
  );
  const [first] = stray.flatMap(({ source = "", target = "" }) => [target, source]).filter(inRelease);
  if (first === undefined || !stray.every((section) => findsItsFile(renamed(section, rename), tree))) return sections;
  const guess = `The patch's names start with folders of releases, which are not here: ${first} is taken as ${rename(first)}, and so on.`;
  return guesses.take(guess) ? sections.map((section) => withOneName(renamed(section, rename), context)) : sections;
}

/** Whether a section has a file to work on. In `diff -u x.c.before-fix x.c`, only the second name is one. */
function findsItsFile({ operation, source, target }: FilePatch, tree: Tree): boolean {
  const names = operation === "modify" ? [source, target] : [source];
  return names.some((name) => name !== undefined && isFile(name, tree));
}

const isFile = (name: string, tree: Tree): boolean =>
  unlessFailing(() => tree.stat(tree.resolve(name))?.isFile()) === true;
