/** The renames and copies of one commit. git makes them all at once, from the files as they were, so names may swap. */

import type { FilePatch } from "../../patch/model.js";
import type { Draft, Origin } from "../../workspace/tree/draft.js";
import type { Content, Tree } from "../../workspace/tree/tree.js";

/** Lets the sections of one commit, which are planned in turn, act as if their renames were made at once. */
export class PendingRenames {
  /** What the sources of copies held when the commit began. */
  private readonly atStart = new Map<string, Content | undefined>();
  /** git's renames that are still to come, by the path that they free. */
  private readonly coming = new Map<string, FilePatch>();
  private readonly freed: Set<string>;
  /** Files that have made way for another, and wait for their own rename. */
  private readonly underWay = new Map<FilePatch, { content: Content; origin: Origin }>();

  constructor(
    private readonly draft: Draft,
    sections: FilePatch[],
  ) {
    const resolve = (name = ""): string => draft.tree.resolve(name);
    for (const section of sections.toReversed()) {
      const { operation, source, target, fromGit } = section;
      if (operation === "copy") this.atStart.set(resolve(source), draft.read(resolve(source)));
      if (operation === "rename" && fromGit && resolve(source) !== resolve(target))
        this.coming.set(resolve(source), section);
    }
    this.freed = new Set(this.coming.keys());
  }

  /** What a section renames or copies. Ask once, when its turn comes. */
  contentFor(section: FilePatch, source: string): Content | undefined {
    if (this.coming.get(source) === section) this.coming.delete(source);
    const earlier = section.operation === "copy" ? this.atStart.get(source) : this.underWay.get(section)?.content;
    return earlier ?? this.draft.find(source);
  }

  /** Frees `target` if its file is to be renamed anyway. Answers whether it is free. */
  makeWay({ fromGit }: FilePatch, target: string): boolean {
    const content = this.draft.find(target);
    const rename = this.coming.get(target);
    if (!content || !fromGit || !rename) return !content;
    this.coming.delete(target);
    this.underWay.set(rename, { content, origin: this.draft.remove(target) });
    return true;
  }

  /** Whether one of git's renames of this commit takes a file away from `path`. */
  isFreed(path: string): boolean {
    return this.freed.has(path);
  }

  /** Whether a section's file has already made way for another, so that it has no name left to stay under. */
  isUnderWay(section: FilePatch): boolean {
    return this.underWay.has(section);
  }

  /** The first half of a rename. */
  takeAway(section: FilePatch, source: string): Origin {
    const waiting = this.underWay.get(section);
    return waiting ? waiting.origin : this.draft.remove(source);
  }
}

/** Puts the deletion of `name` before the creation of `Name` where the two are one file. git lists it after. */
export function respeltDeletionsFirst(sections: FilePatch[], tree: Tree): FilePatch[] {
  const created = sections.flatMap(({ operation, target }) => (operation === "create" && target) || []);
  const newPaths = new Map(created.map((name) => [tree.resolve(name), tree.resolveNew(name)]));
  const isRespelt = ({ operation, source = "" }: FilePatch): boolean => {
    const newPath = operation === "delete" && newPaths.get(tree.resolve(source));
    return !!newPath && newPath !== tree.resolveNew(source);
  };
  return [...sections.filter(isRespelt), ...sections.filter((section) => !isRespelt(section))];
}
