/** What a caller may ask of the parser: limits on a patch, and git's `-p`, `--directory`, `--include` and `--exclude`. */

import { orAskTheUser, SurepatchError } from "../../errors.js";
import type { Guesses } from "../../guesses.js";
import { type FilePatch, fileNameOf } from "../model.js";

export interface ParseOptions extends Adjustments {
  guesses?: Guesses;
  limits?: Limits;
  /** The patch is only to be listed, so headers with no hunks at all are no fault. */
  forListing?: boolean;
  /** surepatch wrote the text, and it is not to be applied, so nothing in it is a fault. */
  isOurs?: boolean;
}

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
  const plain = (section: FilePatch): string => (fileNameOf(section) ?? "").replace(/^\.\//, "");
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

/** Tiny parts cost far more than their bytes, so a patch of the usual size limit may have only this many. */
const MOST = { lines: 6_000_000, hunks: 1_000_000, sections: 100_000 };

/** Counts the parts of one patch as they are read, and refuses it at the first that is too many. */
export class Limits {
  private readonly counts = { lines: 0, hunks: 0, sections: 0 };
  private readonly names = new Set<string | undefined>();

  /** `scale` is how many times the usual size a patch may have. */
  constructor(
    private readonly maxFiles: number,
    private readonly scale: number,
  ) {}

  countLines(text: string): void {
    // A line takes a byte at least, so a short patch needs no counting.
    if (text.length <= MOST.lines) return;
    for (let at = 0; at < text.length; at = text.indexOf("\n", at) + 1 || text.length) this.count("lines");
  }

  countHunk(): void {
    this.count("hunks");
  }

  countSection(section: FilePatch): void {
    this.count("sections");
    if (this.names.add(fileNameOf(section)?.replace(/^[ab]\//, "")).size <= this.maxFiles) return;
    throw tooMany(`changes more than ${this.maxFiles} files`, "--max-files");
  }

  private count(parts: keyof typeof MOST): void {
    const most = Math.floor(MOST[parts] * Math.max(1, this.scale));
    if (++this.counts[parts] > most) throw tooMany(`has more than ${most} ${parts}`, "--max-patch-size");
  }
}

const tooMany = (problem: string, flag: string): SurepatchError =>
  new SurepatchError(
    "too_large",
    `The patch ${problem}, which is the limit.`,
    orAskTheUser("Send it in parts", `raise ${flag}`),
  );
