/** The files below a folder that its project cares about: those that git would not ignore. */

import fs from "node:fs";
import path from "node:path";
import ignore, { type Ignore } from "ignore";
import { exists, unlessFailing } from "../disk.js";
import { repositoryOf } from "../git.js";
import { foldersAbove, relativeName } from "./paths.js";
import { isCaseBlind } from "./system-names.js";
import { reread, type Tree } from "./tree.js";

/** One file of patterns, and the folder that its names are relative to. */
interface IgnoreFile {
  folder: string;
  ignored: Ignore;
}

/**
 * In the order of their names, folder by folder. Links, special files and protected paths are left out.
 * So is a folder that cannot be listed, of which `onUnreadable` is told.
 */
export function* projectFiles(tree: Tree, start: string, onUnreadable: (folder: string) => void): Generator<string> {
  const listing = new Listing(tree, isCaseBlind(start), onUnreadable);
  const rules = listing.rulesInside(start);
  let isEmpty = true;
  for (const file of listing.filesBelow(start, rules)) {
    isEmpty = false;
    yield file;
  }
  // A rule such as "build/*" ignores whatever a folder holds, though not the folder.
  if (isEmpty && isIgnored(rules, path.join(start, "any name"), false)) yield* listing.filesBelow(start, []);
}

class Listing {
  constructor(
    private readonly tree: Tree,
    private readonly ignoreCase: boolean,
    private readonly onUnreadable: (folder: string) => void,
  ) {}

  /** `rules` are those that hold inside `folder`, outermost first. */
  *filesBelow(folder: string, rules: IgnoreFile[], entries = this.entriesOf(folder)): Generator<string> {
    for (const entry of entries) {
      const file = path.join(folder, entry.name);
      const isFolder = entry.isDirectory();
      if (!(isFolder || entry.isFile()) || isIgnored(rules, file, isFolder) || !this.tree.guard.admits(file)) continue;
      if (isFolder) {
        const inner = this.entriesOf(file);
        const has = (wanted: string): boolean => inner.some(({ name }) => name === wanted);
        yield* this.filesBelow(file, this.enter(file, rules, has), inner);
      } else yield file;
    }
  }

  /** From the top of the repository, or else from the root. The rules that ignore `start` itself are dropped. */
  rulesInside(start: string): IgnoreFile[] {
    const top = repositoryOf(start)?.top ?? this.tree.guard.rootOf(start);
    let rules: IgnoreFile[] = [];
    for (const folder of new Set([top, ...foldersAbove({ path: start, folder: top }).reverse(), start])) {
      const outer = isIgnored(rules, folder, true) ? [] : rules;
      rules = this.enter(folder, outer, (name) => exists(path.join(folder, name)));
    }
    return rules;
  }

  private entriesOf(folder: string): fs.Dirent[] {
    const entries = unlessFailing(() => fs.readdirSync(folder, { withFileTypes: true }));
    if (!entries) this.onUnreadable(folder);
    return entries?.sort((a, b) => (a.name < b.name ? -1 : 1)) ?? [];
  }

  /** A repository inside another has rules of its own. */
  private enter(folder: string, outer: IgnoreFile[], has: (name: string) => boolean): IgnoreFile[] {
    const inherited = has(".git") ? this.excludedIn(folder) : outer.map((rules) => this.including(folder, rules));
    return has(".gitignore") ? [...inherited, ...this.read(folder, path.join(folder, ".gitignore"))] : inherited;
  }

  /** To `ignore`, all in an ignored folder is ignored. But an inner .gitignore may have included that folder again. */
  private including(folder: string, rules: IgnoreFile): IgnoreFile {
    const name = relativeName(rules.folder, folder);
    if (!rules.ignored.ignores(`${name}/`)) return rules;
    const exception = `!/${name.replace(/[\\*?[\] ]/g, "\\$&")}/`;
    return { folder: rules.folder, ignored: this.noPatterns().add(rules.ignored).add(exception) };
  }

  private excludedIn(top: string): IgnoreFile[] {
    const repository = repositoryOf(top);
    return repository?.top === top ? this.read(top, path.join(repository.commonDir, "info/exclude")) : [];
  }

  private read(folder: string, file: string): IgnoreFile[] {
    const text = unlessFailing(() => reread(file)?.bytes.toString());
    return text === undefined ? [] : [{ folder, ignored: this.noPatterns().add(text) }];
  }

  private noPatterns(): Ignore {
    return ignore({ ignoreCase: this.ignoreCase, allowRelativePaths: true });
  }
}

/** The innermost rules that speak of a name decide. */
function isIgnored(rules: IgnoreFile[], file: string, isFolder: boolean): boolean {
  for (const { folder, ignored } of rules.toReversed()) {
    const verdict = ignored.test(relativeName(folder, file) + (isFolder ? "/" : ""));
    if (verdict.ignored || verdict.unignored) return verdict.ignored;
  }
  return false;
}
