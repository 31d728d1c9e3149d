/** The readings of a patch's names that take a guess. Where no guess is allowed, each refuses or changes nothing. */

import path from "node:path";
import { NAME_THE_FILE, SurepatchError } from "../../errors.js";
import { type FilePatch, startsFromNothing } from "../../patch/model.js";
import { firstFolder, withoutFolder } from "../../patch/names.js";
import { isGitBlob } from "../../text/hashes.js";
import { quote } from "../../text/phrases.js";
import { unlessFailing } from "../../workspace/disk.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { filesToSearch } from "../../workspace/tree/walk.js";
import { isThere, type NameContext, neededFiles, renamed } from "./locate.js";

const FILES_SEARCHED = 50_000;

/** A move of all a patch's names to another folder. */
interface Relocation {
  rename: (name: string) => string;
  /** How the names are read, to complete a sentence. */
  how: string;
}

/** Whether either name is on disk, or an earlier patch of the same change has made the file. */
const isHere = ({ source = "", target }: FilePatch, { draft, tree }: NameContext): boolean =>
  isThere(source, tree) || isThere(target, tree) || unlessFailing(() => draft.read(tree.resolve(source))) !== undefined;

/** Takes a patch as made in another folder if all its files are missing here, but all are in one place nearby. */
export function inAnotherFolder(sections: FilePatch[], context: NameContext): FilePatch[] {
  const { tree, guesses } = context;
  const needed = neededFiles(sections);
  if (needed.length === 0 || needed.some((section) => isHere(section, context))) return sections;
  const fits = ({ rename }: Relocation): boolean =>
    needed.every(({ source = "" }) => unlessFailing(() => tree.stat(tree.resolve(rename(source)))?.isFile()));
  const first = needed[0]?.source ?? "";
  const shortened = withFoldersDropped(sections).find(fits);
  const [move, rival] = shortened ? [shortened] : underSubfolders(first, tree).filter(fits);
  if (!move || rival) return sections;
  const guess = `None of the patch's files is here, but all are there ${move.how}: ${first} is taken as ${move.rename(first)}.`;
  return guesses.take(guess) ? sections.map((section) => renamed(section, move.rename)) : sections;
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
 * Refuses a linter's label, such as `a.py:before` or `Original`, where a name should be. No guess could tell its file.
 */
export function refusingLabels(section: FilePatch, context: NameContext): FilePatch {
  const { operation, fromGit, source = "", target = "" } = section;
  // Any two plain words may also be the names of a file that is to be made.
  const isLabel = (name: string): boolean =>
    /:(?:before|after)$|^(?:Original|New)$/.test(name) || (!/[./]/.test(name) && !startsFromNothing(section));
  const hasLabels = operation === "modify" && !fromGit && source !== target && isLabel(source) && isLabel(target);
  if (!hasLabels || isHere(section, context)) return section;
  throw new SurepatchError(
    "missing_file",
    `The patch has ${quote(source)} and ${quote(target)} where a file's name should be, and no file is so named.`,
    ['Write "--- a/PATH" and "+++ b/PATH" in their place.', NAME_THE_FILE, "That takes a patch of one file."],
  );
}

/** Takes `a/` and `b/` off an envelope's names. They have none by right, but models add them out of habit. */
export function withoutGitsPrefixes(sections: FilePatch[], { tree, guesses, warnings }: NameContext): FilePatch[] {
  const isLoose = (name: string): boolean => /^[ab]\//.test(name) && !isThere(firstFolder(name), tree);
  const meant = sections.map((section) => {
    const names = section.enveloped ? [section.target, section.source] : [];
    const prefixed = names.find((name) => name !== undefined && isLoose(name) && isThere(name.split("/")[1], tree));
    if (prefixed === undefined) return section;
    const [folder, plain] = [firstFolder(prefixed), withoutFolder(prefixed)];
    const problem = `There is no folder ${folder}, so ${prefixed} may be ${plain} with git's prefix.`;
    if (guesses.take(`${problem} It is taken as that.`))
      return renamed(section, (name) => (isLoose(name) ? withoutFolder(name) : name));
    // A file that is missing gets its own refusal.
    if (prefixed === section.source) return section;
    const hint = `Write the name as ${plain}. To make the folder ${folder}, write ./${prefixed}.`;
    throw new SurepatchError("ambiguous", problem, hint);
  });
  const made = meant.find(
    ({ enveloped, source, target }) => enveloped && target !== source && target?.startsWith("b/") && isLoose(target),
  )?.target;
  if (made === undefined) return meant;
  const message = `${made} makes the folder b/. If that was only git's prefix, move it to ${withoutFolder(made)}.`;
  warnings.push({ kind: "name", message });
  return meant;
}

/** Takes git's two names for one file as a rename, as git does, unless they seem to be of `git diff --no-index`. */
export function withImpliedRename(section: FilePatch, { draft, tree, guesses, warnings }: NameContext): FilePatch {
  const { source = "", target = "", oldHash } = section;
  const present = mayImplyRename(section) ? draft.read(tree.resolve(source)) : undefined;
  if (!present) return section;
  const problem = `The patch names both ${source} and ${target}, but has no "rename" lines.`;
  if (oldHash !== undefined || isThere(target, tree)) {
    const isGitsOwn = oldHash !== undefined && isGitBlob(present.bytes, oldHash);
    if (!isGitsOwn) warnings.push({ kind: "name", message: `${problem} So ${source} is edited, and keeps its name.` });
    return section;
  }
  if (guesses.take(`${problem} It is taken as a rename.`)) return { ...section, operation: "rename" };
  throw new SurepatchError(
    "ambiguous",
    problem,
    `To rename the file, put "rename from ${source}" and "rename to ${target}" below the "diff --git" line. To edit it in place, give it one name throughout.`,
  );
}

/** Whether git's two names for an edited file may mean a rename. `f.txt.new` is only an edited copy of `f.txt`. */
export const mayImplyRename = ({ operation, fromGit, source, target }: FilePatch): boolean =>
  fromGit === true &&
  (operation === "modify" || operation === "mode") &&
  source !== target &&
  !target?.startsWith(`${source}.`);
