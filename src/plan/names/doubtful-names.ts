/** The readings of a patch's names that take a guess. Where no guess is allowed, each refuses or changes nothing. */

import path from "node:path";
import { NAME_THE_FILE, SurepatchError } from "../../errors.js";
import { type FilePatch, type HunkLine, startsFromNothing } from "../../patch/model.js";
import { firstFolder, withoutFolder } from "../../patch/names.js";
import { isGitBlob } from "../../text/hashes.js";
import { quote } from "../../text/phrases.js";
import { isHere, isThere, type NameContext, renamed } from "./locate.js";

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

/** Takes two names for one file as a rename, as git does, unless they seem to be of `git diff --no-index`. */
export function withImpliedRename(section: FilePatch, { draft, tree, guesses, warnings }: NameContext): FilePatch {
  const { source = "", target = "", oldHash, fromGit } = section;
  const isLikely = mayImplyRename(section) && (fromGit || (!isThere(target, tree) && showsMove(section)));
  const present = isLikely ? draft.read(tree.resolve(source)) : undefined;
  if (!present) return section;
  const problem = `The patch names both ${source} and ${target}, but has no "rename" lines.`;
  if (oldHash !== undefined || isThere(target, tree)) {
    const isGitsOwn = oldHash !== undefined && isGitBlob(present.bytes, oldHash);
    if (!isGitsOwn) warnings.push({ kind: "name", message: `${problem} So ${source} is edited, and keeps its name.` });
    return section;
  }
  if (guesses.take(`${problem} It is taken as a rename.`)) return { ...section, operation: "rename" };
  const renameLines = `"rename from ${source}" and "rename to ${target}"`;
  const addition = fromGit
    ? `${renameLines} below the "diff --git" line`
    : `"diff --git a/${source} b/${target}", ${renameLines} above the "---" line`;
  const hint = `To rename the file, put ${addition}. To edit it in place, give it one name throughout.`;
  throw new SurepatchError("ambiguous", problem, hint);
}

/**
 * Whether a plain pair looks like git's rename, with git's own lines filtered out. Either the file keeps its base name,
 * or the hunks follow it, as when `cart.py` becomes `basket.py` and `class Cart` becomes `class Basket`.
 * Otherwise the new name, such as `cart_fixed.py`, is only that of an edited copy.
 */
function showsMove({ source = "", target = "", hunks }: FilePatch): boolean {
  const [old, fresh] = [path.posix.parse(source), path.posix.parse(target)];
  if (old.base === fresh.base) return true;
  const mentions = (kind: HunkLine["kind"], stem: string): boolean =>
    hunks.some(({ lines }) => lines.some((line) => line.kind === kind && wordsOf(line.text).includes(wordsOf(stem))));
  const isNewStem = mentions("add", fresh.name) && !mentions("remove", fresh.name);
  return isNewStem && mentions("remove", old.name);
}

/** The words of a text in lower case, with a space before and after each, so that `includes` finds only whole ones. */
const wordsOf = (text: string): string => ` ${text.toLowerCase()} `.replace(/[^\p{L}\p{N}_]+/gu, " ");

/** Whether an edited file's two names may mean a rename. `f.txt.new` is only an edited copy of `f.txt`. */
export function mayImplyRename({ operation, fromGit, prefixes, source = "", target = "" }: FilePatch): boolean {
  const isEdit = operation === "modify" || operation === "mode";
  // Where `a/` is a real folder, it has been put back, and the pair is that of `diff -ru a b`.
  const hadGitsPrefixes = prefixes?.source === "a/" && prefixes.target === "b/" && !source.startsWith("a/");
  const namesAnother = source !== target && !target.startsWith(`${source}.`);
  return isEdit && namesAnother && (fromGit === true || hadGitsPrefixes);
}
