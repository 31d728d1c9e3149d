/** Names that could be taken as they are written, but whose writer likely meant something else. */

import { SurepatchError, unlessRefused } from "../../errors.js";
import type { Guesses } from "../../guesses.js";
import { type FilePatch, startsFromNothing } from "../../patch/model.js";
import { firstFolder, withoutFolder } from "../../patch/names.js";
import { isGitBlob } from "../../text/git-hash.js";
import { quote } from "../../text/phrases.js";
import type { Draft } from "../../workspace/tree/draft.js";
import type { Warning } from "../plan.js";
import { isThere, renamed } from "./locate.js";

export class DoubtfulNames {
  /** Of the names that were taken as written, for want of a likelier reading. */
  readonly warnings: Warning[] = [];
  private hasWarnedOfFolder = false;

  constructor(
    private readonly draft: Draft,
    private readonly guesses: Guesses,
  ) {}

  /** The section as it was likely meant. It throws where that takes a guess which may not be made. */
  asMeant(section: FilePatch): FilePatch {
    this.refuseLabels(section);
    return section.enveloped ? this.withoutGitsPrefixes(section) : this.withImpliedRename(section);
  }

  warnOfOneSided([first, ...others]: string[]): void {
    if (first === undefined) return;
    const names = others.length === 0 ? `${quote(first)} is` : `${quote(first)} and ${others.length} more are`;
    const message = `${names} named only in an "Only in" line, and so not made or deleted. Make the diff with -N to include such files.`;
    this.warnings.push({ kind: "dropped", message });
  }

  /** Linters write `a.py:before` or `Original` where a name should be. */
  private refuseLabels(section: FilePatch): void {
    const { draft } = this;
    const { source = "", target = "" } = section;
    if (!hasLabels(section)) return;
    const exists = (name: string): boolean => unlessRefused(() => draft.read(draft.tree.resolve(name))) !== undefined;
    if (exists(source) || exists(target)) return;
    throw new SurepatchError(
      "missing_file",
      `The patch has ${quote(source)} and ${quote(target)} where a file's name should be, and no file is so named.`,
      'Write "--- a/PATH" and "+++ b/PATH" in their place. Or name the file in file_path. That takes a patch of one file.',
    );
  }

  /** An envelope's names have no `a/` or `b/`, but models add them out of habit. */
  private withoutGitsPrefixes(section: FilePatch): FilePatch {
    const { tree } = this.draft;
    const { source, target } = section;
    const isLoose = (name: string): boolean => /^[ab]\//.test(name) && !isThere(firstFolder(name), tree);
    const isPrefixed = (name: string | undefined): name is string =>
      name !== undefined && isLoose(name) && isThere(name.split("/")[1], tree);
    const prefixed = [target, source].find(isPrefixed);
    if (prefixed === undefined) {
      if (target !== source && target?.startsWith("b/") && isLoose(target)) this.warnOfFolder(target);
      return section;
    }
    const [folder, meant] = [firstFolder(prefixed), withoutFolder(prefixed)];
    const problem = `There is no folder ${folder}, so ${prefixed} may be ${meant} with git's prefix.`;
    if (this.guesses.take(`${problem} It is taken as that.`))
      return renamed(section, (name) => (isLoose(name) ? withoutFolder(name) : name));
    // A file that is missing gets its own refusal.
    if (prefixed === source) return section;
    const hint = `Write the name as ${meant}. To make the folder ${folder}, write ./${prefixed}.`;
    throw new SurepatchError("ambiguous", problem, hint);
  }

  private warnOfFolder(name: string): void {
    if (this.hasWarnedOfFolder) return;
    this.hasWarnedOfFolder = true;
    this.warn(`${name} makes the folder b/. If that was only git's prefix, move it to ${withoutFolder(name)}.`);
  }

  /** git renames a file that has two names, even without "rename" lines. `git diff --no-index` writes those too. */
  private withImpliedRename(section: FilePatch): FilePatch {
    const { draft } = this;
    const { source = "", target = "", oldHash } = section;
    const present = mayImplyRename(section) ? draft.read(draft.tree.resolve(source)) : undefined;
    if (!present) return section;
    const problem = `The patch names both ${source} and ${target}, but has no "rename" lines.`;
    if (oldHash !== undefined || isThere(target, draft.tree)) {
      const isGitsOwn = oldHash !== undefined && isGitBlob(present.bytes, oldHash);
      if (!isGitsOwn) this.warn(`${problem} So ${source} is edited, and keeps its name.`);
      return section;
    }
    if (this.guesses.take(`${problem} It is taken as a rename.`)) return { ...section, operation: "rename" };
    throw new SurepatchError(
      "ambiguous",
      problem,
      `To rename the file, put "rename from ${source}" and "rename to ${target}" below the "diff --git" line. To edit it in place, give it one name throughout.`,
    );
  }

  private warn(message: string): void {
    this.warnings.push({ kind: "name", message });
  }
}

/** Two plain words may also be the names of a file that is to be made, so there only the well-known ones count. */
function hasLabels(section: FilePatch): boolean {
  const { operation, source = "", target = "" } = section;
  const isLabel = (name: string): boolean =>
    /:(?:before|after)$|^(?:Original|New)$/.test(name) || (!/[./]/.test(name) && !startsFromNothing(section));
  return operation === "modify" && !section.fromGit && source !== target && isLabel(source) && isLabel(target);
}

/** `f.txt.new` is an edited copy of `f.txt`, and no new name for it. */
export const mayImplyRename = ({ operation, fromGit, source, target }: FilePatch): boolean =>
  fromGit === true &&
  (operation === "modify" || operation === "mode") &&
  source !== target &&
  !target?.startsWith(`${source}.`);
