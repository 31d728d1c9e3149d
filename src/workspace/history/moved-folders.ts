/** A record names its files by their paths. This tells whether their folder has been renamed or replaced since. */

import path from "node:path";
import { memoize, once } from "../../once.js";
import { tryStatOf } from "../disk.js";
import { below, foldersAbove, isInside } from "../tree/paths.js";
import type { ChangeRecord } from "./record.js";

/** What a record or a journal says of the folders in which it was written. */
type RecordedFolders = Pick<ChangeRecord, "roots" | "rootIds" | "workTree">;

/** Tells a folder from all others, under whatever name. An inode's number alone is soon given out again. */
export function identityOf(folder: string): string {
  const stats = tryStatOf(folder);
  return stats?.birthtimeMs ? `${stats.ino}-${stats.birthtimeMs}` : "";
}

/** The folders in and above `roots` as they are at one moment. Each is looked at once. */
export class MovedFolders {
  private readonly identityAt = memoize(identityOf);

  constructor(private readonly roots: string[]) {}

  /** The record with its paths as they now are, and with `inFormerFolder` if another folder has taken them. */
  follow(record: ChangeRecord): ChangeRecord {
    const moves = this.movesOf(record);
    const moved = moves.size > 0 ? relocate(record, moves) : record;
    const hasLostItsFolder = ([folder, identity]: [string, string]): boolean =>
      !moves.has(folder) && this.isReplaced(folder, identity) && moved.files.some(({ path }) => isInside(folder, path));
    return foldersOf(record).some(hasLostItsFolder) ? { ...moved, inFormerFolder: true } : moved;
  }

  /** Whether another folder has taken the path of the one that had this identity, as far as the system can tell. */
  isReplaced(folder: string, identity: string): boolean {
    return identity !== "" && ![identity, ""].includes(this.identityAt(folder)) && this.hasBirthTimes();
  }

  /** The present path of each claimed folder that has been renamed, if it is a root, or lies above or below one. */
  movesOf(claim: RecordedFolders): Map<string, string> {
    const moves = new Map<string, string>();
    for (const [former, identity] of foldersOf(claim)) {
      if (this.identityAt(former) === identity) continue;
      const names = former.split(path.sep);
      // A subfolder of a renamed project keeps the end of its path.
      const within = this.roots.flatMap((root) => names.slice(1).map((_, i) => path.join(root, ...names.slice(i + 1))));
      const present = [...this.rootsAndAbove(), ...within].find((folder) => this.identityAt(folder) === identity);
      if (present !== undefined) moves.set(former, present);
    }
    return moves;
  }

  private readonly rootsAndAbove = once(() =>
    this.roots.flatMap((root) => [root, ...foldersAbove({ path: root, folder: path.parse(root).root })]),
  );

  /** Where a system keeps none, Node may give the time of the last change, and every folder would soon seem new. */
  private readonly hasBirthTimes = once(() =>
    this.rootsAndAbove().some((folder) => {
      const stats = tryStatOf(folder);
      return stats?.birthtimeMs !== stats?.ctimeMs;
    }),
  );
}

/** Each folder whose identity is known, with that identity. */
function foldersOf({ roots, rootIds = [], workTree }: RecordedFolders): [string, string][] {
  const all = roots.map((root, i): [string, string] => [root, rootIds[i] ?? ""]);
  if (workTree) all.unshift([workTree.path, workTree.id]);
  return all.filter(([, identity]) => identity !== "");
}

/** The record with its paths in renamed folders. `moves` gives the present path of each. */
export function relocate(record: ChangeRecord, moves: Map<string, string>): ChangeRecord {
  const moved = (name: string): string => {
    for (const [former, present] of moves) {
      const rest = below(former, name);
      if (rest !== undefined) return path.join(present, rest);
    }
    return name;
  };
  return {
    ...record,
    roots: record.roots.map(moved),
    folders: record.folders?.map((folder) => ({ ...folder, path: moved(folder.path) })),
    files: record.files.map((file) => ({
      ...file,
      path: moved(file.path),
      folder: moved(file.folder),
      renamedFrom: file.renamedFrom && moved(file.renamedFrom),
      movedFrom: file.movedFrom && moved(file.movedFrom),
    })),
  };
}
