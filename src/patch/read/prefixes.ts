/**
 * Takes the prefixes, such as `a/` and `b/`, off the names of a patch, so that nobody need give `-p`.
 *
 * An edited file has two names, and the first folders in which they differ are its prefixes. A file that is made,
 * deleted or moved cannot show them so, and takes those that the other sections show:
 *
 *     --- old/app.c           shows `old/` and `new/`
 *     +++ new/app.c
 *     --- /dev/null
 *     +++ new/util.c          and so this is `util.c`
 *
 * Such folders may also be real ones. The section then keeps them in `prefixes`, and the planner looks at the disk.
 */

import { SurepatchError } from "../../errors.js";
import type { FilePatch, Prefixes } from "../model.js";
import { firstFolder, isBackupOf, withoutFolder } from "../names.js";

/** A section with its names as they were written. A new or deleted file may still have two. */
export interface WrittenSection {
  section: FilePatch;
  /**
   * Who wrote the names. `diff` may give them prefixes, `quilt` always does, and `svn` never.
   * `plain` names, in an envelope or after "rename from", are as `-p1` would leave them.
   */
  style: "diff" | "quilt" | "svn" | "plain";
}

/** git's own prefixes: a/ and b/, and the mnemonic ones. */
const GIT_PREFIX = /^[abciow12]\/$/;
const USUAL_PREFIX = /^[ab]\/$/;

/** Whether the two are a pair that git writes, such as `a/` and `b/`, or `i/` and `w/`. */
export const areGitPrefixes = ({ source, target }: Prefixes): boolean =>
  source !== target && GIT_PREFIX.test(source) && GIT_PREFIX.test(target);

/**
 * The prefixes that two names show by themselves. `v1/x` and `v2/x` show `v1/` and `v2/`. `src/x` twice shows none, and
 * neither do `src/x` and `lib/y`. git's own count even where the rest differs, and where only one name has one.
 */
export function prefixesOf(source: string, target: string): Prefixes | undefined {
  const folders = { source: firstFolder(source), target: firstFolder(target) };
  if (source === target) return USUAL_PREFIX.test(folders.source) ? folders : undefined;
  if (source === `a/${target}`) return { source: "a/", target: "" };
  if (target === `b/${source}`) return { source: "", target: "b/" };
  const bothHaveOne = folders.source !== "" && folders.target !== "";
  if (!bothHaveOne || folders.source === folders.target) return undefined;
  return withoutFolder(source) === withoutFolder(target) || areGitPrefixes(folders) ? folders : undefined;
}

/** Gives each section its final names. `count` is the number of leading folders to drop, where the user gave one. */
export function stripPrefixes(all: WrittenSection[], count: number | undefined): void {
  if (count === undefined) stripEvident(all.filter(({ style }) => style === "diff" || style === "quilt"));
  else for (const { section, style } of all) dropFolders(section, style === "plain" ? count - 1 : count);
  for (const { section } of all) keepOneName(section);
}

/** First the sections that show their prefixes, and then the others by what those showed. */
function stripEvident(all: WrittenSection[]): void {
  const shown = new Map<string, ShownPrefixes>();
  const undecided: WrittenSection[] = [];
  for (const written of all) {
    const { source, target, operation, fromGit } = written.section;
    const hasOneFile = operation === "create" || operation === "delete";
    const isMove = operation === "rename" || operation === "copy";
    const showsNothing = isMove || (hasOneFile && source === target);
    if (source === undefined || target === undefined || showsNothing) {
      undecided.push(written);
      continue;
    }
    const prefixes = prefixesOf(source, target) ?? { source: "", target: "" };
    // Only a plain diff with a prefix on each side can be one of two real folders.
    const mayBeTwoFolders = !fromGit && prefixes.source !== "" && prefixes.target !== "";
    const certain = source !== target && !mayBeTwoFolders;
    shown.set(prefixes.source + prefixes.target, { prefixes, certain });
    if (prefixes.source || prefixes.target) strip(written.section, { prefixes, certain });
  }
  // A patch has one pair, or a few if several were joined. The cap keeps this linear.
  const pairs = [...shown.values()].slice(0, 16);
  for (const written of undecided) {
    const prefixes = sharedPrefixes(written.section, pairs) ?? ownPrefixes(written, pairs);
    if (prefixes) strip(written.section, prefixes);
  }
}

/** `certain` says that the prefixes cannot be real folders. */
interface ShownPrefixes {
  prefixes: Prefixes;
  certain: boolean;
}

/** A section that has one name, or moves a file, has the prefixes that the other sections show. */
function sharedPrefixes({ source, target }: FilePatch, pairs: ShownPrefixes[]): ShownPrefixes | undefined {
  const folders = [source, target].flatMap((name) => (name === undefined ? [] : firstFolder(name)));
  return pairs.find(({ prefixes }) =>
    folders.every((folder) => folder !== "" && (folder === prefixes.source || folder === prefixes.target)),
  );
}

/**
 * The prefixes of a section that no other helps with. `a/` or `b/` comes off a lone name, and so does any first folder
 * of quilt's. But a move from `old/x` to `new/x` is between real folders, or it would be no move.
 */
function ownPrefixes(
  { section: { source, target }, style }: WrittenSection,
  pairs: ShownPrefixes[],
): ShownPrefixes | undefined {
  if (source !== undefined && target !== undefined) {
    const prefixes = prefixesOf(source, target);
    const isMoveBetweenFolders = source !== target && withoutFolder(source) === withoutFolder(target);
    const hasBoth = prefixes?.source && prefixes.target;
    return hasBoth && !isMoveBetweenFolders ? { prefixes, certain: false } : undefined;
  }
  const folder = firstFolder(source ?? target ?? "");
  const prefixes = { source: folder, target: folder };
  // In a patch whose other names have no prefixes, `b/` may be a real folder.
  const certain = pairs.every((pair) => pair.certain || pair.prefixes.source);
  if (USUAL_PREFIX.test(folder)) return { prefixes, certain };
  const isQuilts = style === "quilt" && folder !== "" && pairs.length === 0;
  return isQuilts ? { prefixes, certain: false } : undefined;
}

function strip(section: FilePatch, { prefixes, certain }: ShownPrefixes): void {
  if (prefixes.source) section.source &&= withoutFolder(section.source);
  if (prefixes.target) section.target &&= withoutFolder(section.target);
  if (!certain) section.prefixes = prefixes;
}

function dropFolders(section: FilePatch, count: number): void {
  const drop = (name: string): string => {
    const rest = name.split(/\/+/).slice(Math.max(0, count)).join("/");
    if (rest !== "") return rest;
    throw new SurepatchError("malformed", `${name} has too few folders to drop ${count}.`, "Give -p a smaller number.");
  };
  section.source &&= drop(section.source);
  section.target &&= drop(section.target);
}

/**
 * `diff -N` gives a new or deleted file two names. Neither a backup's nor one in another tree is the file's: of
 * `x.c.orig` and `x.c`, or of `../old/x.c` and `x.c`, it is `x.c` that is deleted.
 */
function keepOneName(section: FilePatch): void {
  const { operation, source, target } = section;
  if (operation !== "create" && operation !== "delete") return;
  const [own = "", other = own] = operation === "create" ? [target, source] : [source, target];
  if (section.fromGit && withoutFolder(own) !== withoutFolder(other)) {
    throw new SurepatchError(
      "malformed",
      `The patch gives two names to one file that it ${operation}s: ${source} and ${target}.`,
      "Use the same name in every line of that file's header.",
    );
  }
  const isElsewhere = (name: string): boolean => /^(?:\.\.)?\//.test(name);
  const isInAnotherTree = isElsewhere(own) && !isElsewhere(other);
  const name = isBackupOf(own, other) || isInAnotherTree ? other : own;
  [section.source, section.target] = operation === "create" ? [undefined, name] : [name, undefined];
}
