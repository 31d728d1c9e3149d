/** A patch that was made in another folder: all its files are missing here, but all are there a little way off. */

import path from "node:path";
import type { Guesses } from "../../guesses.js";
import type { FilePatch } from "../../patch/model.js";
import { unlessFailing } from "../../workspace/disk.js";
import type { Draft } from "../../workspace/tree/draft.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { walk } from "../../workspace/tree/walk.js";
import { isThere, renamed } from "./locate.js";

const FILES_SEARCHED = 50_000;

interface Reading {
  rename: (name: string) => string;
  /** How the names are read, to complete a sentence. */
  how: string;
}

/** The sections, moved to where their files are if that is one place and the guess may be made. */
export function relocate(sections: FilePatch[], draft: Draft, guesses: Guesses): FilePatch[] {
  const { tree } = draft;
  const needed = neededFiles(sections);
  // An earlier patch of the same change may have made the file.
  const isHere = ({ source = "", target }: FilePatch): boolean =>
    isThere(source, tree) ||
    isThere(target, tree) ||
    unlessFailing(() => draft.read(tree.resolve(source))) !== undefined;
  if (needed.length === 0 || needed.some(isHere)) return sections;
  const fits = ({ rename }: Reading): boolean =>
    needed.every(({ source = "" }) => unlessFailing(() => tree.stat(tree.resolve(rename(source)))?.isFile()));
  const first = needed[0]?.source ?? "";
  const shortened = withFoldersDropped(sections).find(fits);
  const [reading, rival] = shortened ? [shortened] : underSubfolders(first, tree).filter(fits);
  if (!reading || rival) return sections;
  const guess = `None of the patch's files is here, but all are there ${reading.how}: ${first} is taken as ${reading.rename(first)}.`;
  return guesses.take(guess) ? sections.map((section) => renamed(section, reading.rename)) : sections;
}

/** The sections whose file must exist before the patch. */
export function neededFiles(sections: FilePatch[]): FilePatch[] {
  const made = new Set<string | undefined>();
  return sections.filter(({ operation, source, target, hunks }) => {
    const isNew = source === undefined || (hunks.length > 0 && hunks.every(({ oldStart }) => oldStart === 0));
    const isNeeded = !isNew && !made.has(source);
    if (isNew || operation === "rename" || operation === "copy") made.add(target);
    return isNeeded;
  });
}

/** The fewest first. A name that climbs out of the root is not taken for one inside it. */
function withFoldersDropped(sections: FilePatch[]): Reading[] {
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

function underSubfolders(name: string, tree: Tree): Reading[] {
  const tail = `/${path.posix.normalize(name)}`;
  const readings: Reading[] = [];
  let left = FILES_SEARCHED;
  // A folder that cannot be read only ends the search.
  unlessFailing(() => {
    for (const { file } of walk(
      tree.guard,
      tree.base,
      (folder) => folder !== "node_modules" && !folder.startsWith("."),
    )) {
      const found = tree.nameOf(file);
      const folder = found.slice(0, -tail.length);
      if (found.endsWith(tail))
        readings.push({ rename: (each) => path.posix.join(folder, each), how: `under ${folder}/` });
      if (--left === 0) break;
    }
  });
  return readings;
}
