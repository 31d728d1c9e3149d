/** Which project a folder belongs to, whether that is watched, and where the state folder keeps its baseline. */

import os from "node:os";
import path from "node:path";
import { SurepatchError } from "../../errors.js";
import { memoize } from "../../once.js";
import { exists, hashOf, namesIn, realPathOf, unlessFailing } from "../disk.js";
import { repositoryOf } from "../git.js";
import type { StateFolder } from "../history/state.js";
import { isInside, relativeName } from "../tree/paths.js";

/** A git work tree, or a folder that is in none. */
export class Project {
  /** The folder in the state folder that holds all of the following. The project is watched if that exists. */
  readonly folder: string;
  readonly baseline: string;
  readonly copies: string;
  readonly checkpoints: string;

  constructor(
    state: StateFolder,
    readonly top: string,
  ) {
    this.folder = path.join(state.projects, hashOf(top));
    this.baseline = path.join(this.folder, "baseline");
    this.copies = path.join(this.folder, "copies");
    this.checkpoints = path.join(this.folder, "checkpoints");
  }

  /** As its lists of files write a path. */
  nameOf(file: string): string {
    return relativeName(this.top, file);
  }

  pathOf(name: string): string {
    return path.join(this.top, name);
  }

  /** The folders of the project that a call with these roots may see. None lies in another. */
  foldersWithin(roots: string[]): string[] {
    if (roots.some((root) => isInside(root, this.top))) return [this.top];
    const inside = [...new Set(roots)].filter((root) => isInside(this.top, root));
    return inside.filter((root) => !inside.some((other) => other !== root && isInside(other, root)));
  }
}

/** The projects of one state folder, as they are at one moment. Folders are given by their real paths. */
export class Projects {
  private readonly watchedKeys: Set<string>;
  private readonly projectAt = memoize((top: string) => new Project(this.state, top));

  constructor(private readonly state: StateFolder) {
    // Every write asks, and most people watch nothing. Listing a missing folder would cost them an exception.
    this.watchedKeys = new Set(unlessFailing(() => (exists(state.projects) ? namesIn(state.projects) : [])));
  }

  /** The watched project that holds `folder`. One with a `.git` of its own is no part of the project around it. */
  readonly watchedAt = memoize((folder: string): Project | undefined => {
    const top = this.watchedKeys.size > 0 ? this.watchedAbove(folder) : undefined;
    if (top === undefined) return undefined;
    const workTree = workTreeAt(folder);
    return workTree === undefined || isInside(workTree, top) ? this.projectAt(top) : undefined;
  });

  /** The project that holds `folder`, whether it is watched or not. Outside any git work tree, that is `otherwise`. */
  at(folder: string, otherwise: string): Project {
    return this.watchedAt(folder) ?? this.projectAt(workTreeAt(folder) ?? otherwise);
  }

  private watchedAbove(folder: string): string | undefined {
    if (this.watchedKeys.has(hashOf(folder))) return folder;
    return path.dirname(folder) === folder ? undefined : this.watchedAbove(path.dirname(folder));
  }
}

/** People keep their settings in a repository at the top of their home folder. That makes no project of all below it. */
export function workTreeAt(folder: string): string | undefined {
  const top = repositoryOf(folder)?.top;
  return top === undefined || whyTooWide(top) ? undefined : top;
}

/** Throws for a folder that holds far more than one project's files. */
export function requireWatchable({ top }: Project): void {
  const reason = whyTooWide(top);
  if (reason === undefined) return;
  throw new SurepatchError(
    "not_allowed",
    `${top} is not watched, because ${reason}, and all its files would be copied.`,
    "Work in the folder of one project.",
  );
}

function whyTooWide(folder: string): string | undefined {
  if (path.dirname(folder) === folder) return "it is the root of the system";
  const home = unlessFailing(os.homedir);
  if (!home || !path.isAbsolute(home)) return undefined;
  const realHome = realPathOf(home);
  if (!isInside(folder, realHome)) return undefined;
  return isInside(realHome, folder) ? "it is the home folder" : "it holds the home folder";
}
