/** Takes the prefixes, such as `a/` and `b/`, off the names of a patch. All its sections share them. */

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

/** The prefixes that two names show by themselves. */
export function prefixesOf(source: string, target: string): Prefixes | undefined {
  const folders = { source: firstFolder(source), target: firstFolder(target) };
  if (source === target) return USUAL_PREFIX.test(folders.source) ? folders : undefined;
  if (source === `a/${target}`) return { source: "a/", target: "" };
  if (target === `b/${source}`) return { source: "", target: "b/" };
  if (folders.source === "" || folders.target === "" || folders.source === folders.target) return undefined;
  return withoutFolder(source) === withoutFolder(target) || areGitPrefixes(folders) ? folders : undefined;
}

/** Gives each section its final names. `count` is the number of leading folders to drop, where the user gave one. */
export function stripPrefixes(all: WrittenSection[], count: number | undefined): void {
  if (count === undefined) stripEvident(all.filter(({ style }) => style === "diff" || style === "quilt"));
  else for (const { section, style } of all) dropFolders(section, style === "plain" ? count - 1 : count);
  for (const { section } of all) keepOneName(section);
}

function stripEvident(all: WrittenSection[]): void {
  const shown = new Map<string, ShownPrefixes>();
  const undecided: WrittenSection[] = [];
  for (const written of all) {
    const { source, target, operation, fromGit } = written.section;
    const hasOneFile = operation === "create" || operation === "delete";
    const isMove = operation === "rename" || operation === "copy";
    if (source === undefined || target === undefined || isMove || (hasOneFile && source === target)) {
      undecided.push(written);
      continue;
    }
    const prefixes = prefixesOf(source, target) ?? { source: "", target: "" };
    const certain = source !== target && (fromGit === true || !prefixes.source || !prefixes.target);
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

function ownPrefixes(
  { section: { source, target }, style }: WrittenSection,
  pairs: ShownPrefixes[],
): ShownPrefixes | undefined {
  if (source !== undefined && target !== undefined) {
    const prefixes = prefixesOf(source, target);
    const isMoveBetweenFolders = source !== target && withoutFolder(source) === withoutFolder(target);
    return prefixes?.source && prefixes.target && !isMoveBetweenFolders ? { prefixes, certain: false } : undefined;
  }
  const folder = firstFolder(source ?? target ?? "");
  const prefixes = { source: folder, target: folder };
  if (USUAL_PREFIX.test(folder))
    return { prefixes, certain: pairs.every((pair) => pair.certain || pair.prefixes.source) };
  return style === "quilt" && folder !== "" && pairs.length === 0 ? { prefixes, certain: false } : undefined;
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

/** `diff -N` gives a new or deleted file two names. Neither a backup's nor one in another tree is the file's. */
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
  const name = isBackupOf(own, other) || (isElsewhere(own) && !isElsewhere(other)) ? other : own;
  [section.source, section.target] = operation === "create" ? [undefined, name] : [name, undefined];
}
