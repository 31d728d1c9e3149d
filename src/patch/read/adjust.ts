/** What git's `-p`, `--directory`, `--include` and `--exclude` do to a patch. */

import { type FilePatch, nameOf } from "../model.js";

/** The options of `git apply` that change or select a patch's names. */
export interface Adjustments {
  /** How many leading folders to drop from each name, in place of the prefixes that the patch shows. */
  strip?: number;
  /** A folder to put before each name. */
  directory?: string;
  /** The first that matches a file decides. A file that none matches stays, unless some filter includes. */
  filters?: Filter[];
}

/** One `--include` or `--exclude`. */
export interface Filter {
  includes: boolean;
  glob: string;
}

/** Puts a folder before both of a section's names, in place. */
export function prependDirectory(directory: string, section: FilePatch): void {
  const folder = directory.replace(/\/*$/, "/");
  section.source &&= folder + section.source;
  section.target &&= folder + section.target;
  section.prefixes = undefined;
}

/** Makes the test of whether a section stays. */
export function filterOf(filters: Filter[]): (section: FilePatch) => boolean {
  const patterns = filters.map(({ includes, glob }) => ({ includes, pattern: patternOf(glob) }));
  const otherwise = !filters.some(({ includes }) => includes);
  const plain = (section: FilePatch): string => (nameOf(section) ?? "").replace(/^\.\//, "");
  return (section) => patterns.find(({ pattern }) => pattern.test(plain(section)))?.includes ?? otherwise;
}

/** As in `git apply`, `*` matches slashes too. A glob that matches a folder matches all that is in it. */
function patternOf(glob: string): RegExp {
  const source = glob.replace(/^\.\/|\/+$/g, "").replace(/\*+|\[[!^]?[\w.-]+\]|\\?[^\w]/g, (part) => {
    if (part[0] === "*") return ".*";
    if (part === "?") return ".";
    return part[0] === "[" && part.length > 1 ? part.replace("[!", "[^") : `\\${part.at(-1)}`;
  });
  return new RegExp(`^${source}(?:/|$)`, "s");
}
