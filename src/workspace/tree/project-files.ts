/** The files below a folder that its project cares about: those that git tracks, or would not ignore. */

import fs from "node:fs";
import path from "node:path";
import { once } from "../../once.js";
import { exists, tryStatOf, unlessFailing } from "../disk.js";
import { globalExcludesFile, type Repository, repositoryOf } from "../git.js";
import { isGitFolder } from "./git-folders.js";
import { trackedNames } from "./git-index.js";
import { IgnoreFile } from "./ignore-file.js";
import { foldersAbove, foldName, relativeName } from "./paths.js";
import { isCaseBlind } from "./system-names.js";
import type { Tree } from "./tree.js";

/** Why a name is left out. A `link` may be a special file too, and a `bad_name` is one that is not UTF-8. */
export type SkipReason = "ignored" | "protected" | "link" | "unreadable" | "bad_name";

/** What a caller hears of a listing, and how it narrows that. Nothing in a folder that is left out is looked at. */
interface Visitor {
  onSkipped?(path: string, reason: SkipReason, isFolder: boolean): void;
  /** Is asked first, of each file and folder. */
  takes?(path: string, isFolder: boolean): boolean;
}

/** What decides which names in one folder are listed. */
interface Scope {
  /** Outermost first. */
  rules: IgnoreFile[];
  /** Whether git tracks a file, or anything in a folder. */
  isTracked(path: string): boolean;
  /** The folder itself is ignored, and so is all in it that is not tracked. */
  isIgnored?: boolean;
}

const NO_RULES: Scope = { rules: [], isTracked: () => false };

/**
 * In the order of their names, folder by folder. Links, special files and protected paths are left out.
 * It only lists folders and reads git's rules, so it looks up no file. `start` must have passed the guards.
 */
export function projectFiles(tree: Tree, start: string, visitor: Visitor): Generator<string> {
  const ignoreCase = isCaseBlind(start);
  const listing = new Listing(tree, ignoreCase, visitor);
  const scope = listing.scopeOf(start);
  if (!isIgnored(scope, path.join(start, "any name"), false)) return listing.filesBelow(start, scope);

  // A rule such as "build/*" ignores whatever a folder holds, though not the folder. Whoever names that folder wants its
  // files. But a repository that ignores "*" has chosen its files by tracking them.
  const probed = exists(path.join(start, ".git")) ? scope : { ...NO_RULES, rules: scope.rules };
  const isAllIgnored = new Listing(tree, ignoreCase, {}).filesBelow(start, probed).next().done;
  return listing.filesBelow(start, isAllIgnored ? NO_RULES : scope);
}

class Listing {
  constructor(
    private readonly tree: Tree,
    private readonly ignoreCase: boolean,
    private readonly visitor: Visitor,
  ) {}

  *filesBelow(folder: string, scope: Scope, entries = this.entriesOf(folder)): Generator<string> {
    const admits = this.tree.guard.admitsIn(folder);
    const prefix = folder.endsWith(path.sep) ? folder : folder + path.sep;
    const { takes, onSkipped } = this.visitor;
    for (const entry of entries) {
      const [file, isFolder] = [prefix + entry.name, entry.isDirectory()];
      if (takes && !takes(file, isFolder)) continue;
      const ignored = isIgnored(scope, file, isFolder);
      if (!admits(entry.name)) onSkipped?.(file, "protected", isFolder);
      else if (ignored && !scope.isTracked(file)) onSkipped?.(file, "ignored", isFolder);
      else if (!isFolder && !entry.isFile()) onSkipped?.(file, "link", false);
      // Node puts U+FFFD for bytes that are not UTF-8, and the name then leads nowhere.
      else if (entry.name.includes("\ufffd") && !tryStatOf(file)) onSkipped?.(file, "bad_name", isFolder);
      else if (isFolder) yield* this.filesOfFolder(file, ignored ? { ...scope, isIgnored: true } : scope);
      else yield file;
    }
  }

  /** From the top of the repository, or else from the root. The rules that ignore `start` itself are dropped. */
  scopeOf(start: string): Scope {
    const top = repositoryOf(start)?.top ?? this.tree.guard.rootOf(start);
    let scope = NO_RULES;
    for (const folder of new Set([top, ...foldersAbove({ path: start, folder: top }).reverse(), start])) {
      const outer = isIgnored(scope, folder, true) ? { ...scope, rules: [] } : scope;
      scope = this.enter(folder, outer, (name) => exists(path.join(folder, name)));
    }
    return scope;
  }

  private filesOfFolder(folder: string, outer: Scope): Iterable<string> {
    const entries = this.entriesOf(folder);
    const has = (wanted: string): boolean => entries.some(({ name }) => name === wanted);
    if (!has("HEAD") || !isGitFolder(folder)) return this.filesBelow(folder, this.enter(folder, outer, has), entries);
    this.visitor.onSkipped?.(folder, "protected", true);
    return [];
  }

  private entriesOf(folder: string): fs.Dirent[] {
    const entries = unlessFailing(() => fs.readdirSync(folder, { withFileTypes: true }));
    if (!entries) this.visitor.onSkipped?.(folder, "unreadable", true);
    return entries?.sort((a, b) => (a.name < b.name ? -1 : 1)) ?? [];
  }

  /** A repository inside another has rules of its own. */
  private enter(folder: string, outer: Scope, has: (name: string) => boolean): Scope {
    const scope = has(".git")
      ? this.scopeOfRepository(folder)
      : { ...outer, rules: outer.rules.map((each) => each.including(folder)) };
    const own = has(".gitignore") && IgnoreFile.read(path.join(folder, ".gitignore"), folder, this.ignoreCase);
    return own ? { ...scope, rules: [...scope.rules, own] } : scope;
  }

  private scopeOfRepository(top: string): Scope {
    const repository = repositoryOf(top);
    if (repository?.top !== top) return NO_RULES;
    const files = [globalExcludesFile() ?? [], path.join(repository.commonDir, "info/exclude")].flat();
    const rules = files.flatMap((file) => IgnoreFile.read(file, top, this.ignoreCase) ?? []);
    return { rules, isTracked: trackedTest(repository, this.ignoreCase) };
  }
}

/** The innermost rules that speak of a name decide. */
function isIgnored(scope: Scope, file: string, isFolder: boolean): boolean {
  if (scope.isIgnored) return true;
  for (let i = scope.rules.length - 1; i >= 0; i--) {
    const verdict = scope.rules[i]?.verdictOn(file, isFolder);
    if (verdict !== undefined) return verdict;
  }
  return false;
}

/** Makes a scope's `isTracked`, which reads the index when it is first asked. */
function trackedTest(repository: Repository, ignoreCase: boolean): Scope["isTracked"] {
  const keyOf = (name: string): string => (ignoreCase ? foldName(name) : name);
  const tracked = once(() => {
    const keys = new Set<string>();
    for (const name of trackedNames(repository)) {
      for (let key = keyOf(name); key !== "." && !keys.has(key); key = path.posix.dirname(key)) keys.add(key);
    }
    return keys;
  });
  return (file) => tracked().has(keyOf(relativeName(repository.top, file)));
}
