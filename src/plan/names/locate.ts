/** The readings of a patch's names that the files on disk settle. */

import path from "node:path";
import { SurepatchError, type Warning } from "../../errors.js";
import type { Guesses } from "../../guesses.js";
import type { FilePatch, Prefixes } from "../../patch/model.js";
import { isBackupOf } from "../../patch/names.js";
import { areGitPrefixes } from "../../patch/read/prefixes.js";
import { unlessFailing } from "../../workspace/disk.js";
import type { Draft } from "../../workspace/tree/draft.js";
import { isInside } from "../../workspace/tree/paths.js";
import type { Tree } from "../../workspace/tree/tree.js";

/** What a reading of names may look at, and where it reports. */
export interface NameContext {
  draft: Draft;
  tree: Tree;
  guesses: Guesses;
  warnings: Warning[];
}

/** One way in which names may mean other files than they spell. It gives back as they are the sections that it is not for. */
export type NameReading = (sections: FilePatch[], context: NameContext) => FilePatch[];

/** The reading that looks at each section by itself. */
export const eachSection =
  (read: (section: FilePatch, context: NameContext) => FilePatch): NameReading =>
  (sections, context) =>
    sections.map((section) => read(section, context));

/** The section with both its names changed. */
export function renamed(section: FilePatch, rename: (name: string) => string): FilePatch {
  const source = section.source && rename(section.source);
  const target = section.target && rename(section.target);
  return source === section.source && target === section.target ? section : { ...section, source, target };
}

/** Whether something has this name. A link counts, and so does a protected path: refusing those is the planner's job. */
export function isThere(name: string | undefined, tree: Tree): boolean {
  if (name === undefined) return false;
  try {
    return tree.stat(tree.resolve(name)) !== undefined;
  } catch (error) {
    return !(error instanceof SurepatchError && (error.cause === "outside_roots" || error.cause === "bad_argument"));
  }
}

/** Whether either name is on disk, or an earlier patch of the same change has made the file. */
export const isHere = ({ source = "", target }: FilePatch, { draft, tree }: NameContext): boolean =>
  isThere(source, tree) || isThere(target, tree) || unlessFailing(() => draft.read(tree.resolve(source))) !== undefined;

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

/** Puts back the prefixes that are real folders here, as those of `diff -ru old new` may be. */
export function withRealPrefixes(sections: FilePatch[], { tree }: NameContext): FilePatch[] {
  const folders = new Map<string, string | undefined>();
  return sections.map((section) => {
    const { prefixes, source, target } = section;
    if (!prefixes) return section;
    const key = prefixes.source + prefixes.target;
    if (!folders.has(key)) folders.set(key, realFolder(prefixes, sections, tree));
    const folder = folders.get(key);
    if (folder === undefined) return section;
    return {
      ...section,
      source: source && folder + source,
      target: target && (source ? prefixes.target : folder) + target,
    };
  });
}

/** The one of two prefixes that is a folder here and holds the patch's files, if either does. */
function realFolder(prefixes: Prefixes, sections: FilePatch[], tree: Tree): string | undefined {
  const { source, target } = prefixes;
  const isBackup = isBackupOf(source, target);
  const folders = (isBackup ? [target] : [source, target]).filter((folder) => isThere(folder, tree));
  if (folders.length === 0) return undefined;
  const names = sections.flatMap((each) => (each.prefixes?.source === source && each.source) || []);
  if (names.length === 0) return source === target || (isBackup && isThere(source, tree)) ? folders[0] : undefined;
  const found = (folder: string): number => names.filter((name) => isThere(folder + name, tree)).length;
  // A project often holds a folder of its own name, so quilt's `shop/` proves nothing without `shop.orig/`.
  const isLikelyPrefix = areGitPrefixes(prefixes) || (isBackup && !isThere(source, tree));
  const needed = Math.max(1, found("") + Number(isLikelyPrefix));
  return folders.find((folder) => found(folder) >= needed);
}

/** Puts back what was cut off a name as a note, if a file has that whole name: `notes (modified)`. */
export function withSuffix(section: FilePatch, { tree }: NameContext): FilePatch {
  const { source, suffix } = section;
  if (!suffix || !source || !isThere(source + suffix, tree)) return section;
  return renamed(section, (name) => (name === source ? name + suffix : name));
}

/** Of an edited file's two names, drops one that is a backup's or lies outside the roots. */
export function withOneName(section: FilePatch, { tree }: NameContext): FilePatch {
  const { operation, source = "", target = "" } = section;
  if (source === target || (operation !== "modify" && operation !== "mode")) return section;
  const isOutside = (name: string): boolean =>
    !tree.guard.roots.some((root) => isInside(root, path.resolve(tree.base, name)));
  if (isBackupOf(source, target) || (isOutside(source) && !isOutside(target))) return { ...section, source: target };
  return isBackupOf(target, source) || (isOutside(target) && !isOutside(source))
    ? { ...section, target: source }
    : section;
}

/** Moves all names into one of the two folders that `git diff --no-index old new` writes behind its prefixes. */
export function inOneTree(sections: FilePatch[], { tree }: NameContext): FilePatch[] {
  const edit = sections.find(
    ({ operation, oldHash, source, target }) => operation === "modify" && oldHash && source !== target,
  );
  if (!edit?.source || !edit.target) return sections;
  const [old, fresh] = [edit.source.split("/"), edit.target.split("/")];
  if (old.at(-1) !== fresh.at(-1)) return sections;
  while (old.length > 1 && fresh.length > 1 && old.at(-1) === fresh.at(-1))
    for (const parts of [old, fresh]) parts.pop();
  const folders = [old, fresh].map((parts) => `${parts.join("/")}/`);
  const [used = "", unused = ""] = isThere(edit.source, tree) ? folders : folders.toReversed();
  if (!isThere(used, tree)) return sections;
  return sections.map((each) =>
    renamed(each, (name) => (name.startsWith(unused) ? used + name.slice(unused.length) : name)),
  );
}

/** Puts back the slash that `b/` swallowed from an absolute path: `b/home/me/shop/x`. */
export const withLeadingSlash = (section: FilePatch, { tree }: NameContext): FilePatch =>
  renamed(section, (name) => (lostItsSlash(name, tree) ? `/${name}` : name));

function lostItsSlash(name: string, tree: Tree): boolean {
  const parts = name.split("/");
  if (parts.length === 1) return false;
  const sharedWith = (root: string): number => {
    const folders = root.split("/").slice(1);
    const differs = folders.findIndex((folder, i) => folder !== parts[i]);
    return differs < 0 ? folders.length : differs;
  };
  const shared = Math.max(...tree.guard.roots.map(sharedWith));
  if (shared === 0 || isThere(parts[0], tree)) return false;
  // In a root such as /app, `app/main.py` may well be new.
  return shared > 1 || isThere(`/${parts.slice(0, 2).join("/")}`, tree);
}

/** Drops svn's bare names, unless one is to make a missing file, or in reverse to delete an empty one. */
export const withoutIdleNames: NameReading = (sections, { tree }) =>
  sections.filter(({ onlyIfEmpty, source, target }) => {
    if (!onlyIfEmpty) return true;
    const stats = tree.stat(tree.resolve(target ?? source ?? ""));
    return target === undefined ? stats?.size === 0 : stats === undefined;
  });
