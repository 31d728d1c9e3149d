import fs from "node:fs";
import path from "node:path";
import { orAskTheUser, SurepatchError } from "../../errors.js";
import { memoize } from "../../once.js";
import { formatSize } from "../../text/phrases.js";
import { fileIdOf, NO_FOLLOW_OR_BLOCK, realPathOf, statOf, withOpenFile } from "../disk.js";
import { gitFolderTest } from "./git-folders.js";
import { type Guard, protectedPath } from "./guard.js";
import { foldName, relativeName } from "./paths.js";
import { Rights } from "./rights.js";
import { SystemNames } from "./system-names.js";
import { suggestName } from "./walk.js";

/** Who may use a file or a folder. */
export interface Access {
  mode: number;
  owner?: { uid: number; gid: number };
}

export const accessOf = ({ mode, uid, gid }: fs.Stats): Access => ({ mode: mode & 0o7777, owner: { uid, gid } });

/** What a file holds, or is to hold. */
export interface Content extends Access {
  bytes: Buffer;
  times?: { atimeMs: number; mtimeMs: number };
}

/** A file as it was read. */
export interface Snapshot extends Content {
  stats: fs.Stats;
  id: string | undefined;
}

/** One call's view of the disk. Every read passes the guards here. */
export class Tree {
  /** For each folder looked at, the nearest one at or above it that exists. */
  private readonly nearest = new Map<string, string>();
  /** Each suggestion walks the tree, and a patch may name thousands of missing files. */
  private suggestionsLeft = 5;
  /** The folder against which this call's paths resolve. */
  readonly base: string;
  readonly rights = new Rights();
  readonly names: SystemNames;
  private readonly isInGitFolder: (folder: string) => boolean;

  constructor(
    readonly guard: Guard,
    private readonly maxFileSize: number,
    baseDir?: string,
  ) {
    this.base = guard.base;
    this.names = new SystemNames(guard.roots);
    this.isInGitFolder = gitFolderTest(guard.roots);
    if (baseDir === undefined) return;
    const base = this.resolveFrom(guard.base, baseDir);
    if (!this.stat(base)?.isDirectory()) {
      throw new SurepatchError("missing_file", `base_dir ${baseDir} is not a folder.`, "Name a folder that exists.");
    }
    this.base = base;
  }

  /** Every name of one file gives the same path. */
  readonly resolve = memoize((name: string) => this.resolveFrom(this.base, name));

  /** As `resolve`, for the name that a file is to be given. Its last part keeps the letter case that was asked for. */
  resolveNew(name: string): string {
    const [file, spelt] = [this.resolve(name), path.basename(name)];
    const present = path.basename(file);
    const isRespelt = spelt !== present && foldName(spelt) === foldName(present) && !this.guard.roots.includes(file);
    return isRespelt ? path.join(path.dirname(file), spelt) : file;
  }

  nameOf(file: string): string {
    return relativeName(this.base, file);
  }

  /** Refuses a link at `file` or in any folder between it and its root. */
  stat(file: string): fs.Stats | undefined {
    return this.statOnWayTo(file, file);
  }

  /** The nearest folder at or above `folder` that exists. */
  existingFolder(folder: string, wanted = folder): string {
    let found = this.nearest.get(folder);
    if (found === undefined) {
      const isThere = this.guard.roots.includes(folder) || this.statOnWayTo(folder, wanted)?.isDirectory();
      found = isThere ? folder : this.existingFolder(path.dirname(folder), wanted);
      this.nearest.set(folder, found);
    }
    return found;
  }

  /** Undefined when nothing is there. A file of more than `size` bytes is refused, with the `flag` that allows more. */
  read(file: string, { size = this.maxFileSize, flag = "--max-file-size" } = {}): Snapshot | undefined {
    const stats = this.stat(file);
    if (!stats) return undefined;
    if (stats.size > size && stats.isFile()) throw tooLarge(this.nameOf(file), stats.size, size, flag);
    const snapshot = stats.isFile() ? readPlain(file, stats) : undefined;
    if (snapshot) return snapshot;
    const kind = stats.isDirectory() ? "a folder" : "not a regular file";
    throw new SurepatchError("not_a_file", `${this.nameOf(file)} is ${kind}.`, "Name a regular file.");
  }

  require(file: string, limit?: { size: number; flag: string }): Snapshot {
    const snapshot = this.read(file, limit);
    if (snapshot) return snapshot;
    throw this.missing(file);
  }

  /** The refusal for a file that does not exist. Its hint names a similar file, or else is `otherwise`. */
  missing(file: string, otherwise = `Check the path, which is taken from ${this.base}.`): SurepatchError {
    const folder = this.existingFolder(path.dirname(file));
    const near = this.suggestionsLeft-- > 0 ? suggestName(this.guard, file, this.base, folder) : undefined;
    const hint = near === undefined ? otherwise : `Did you mean ${this.nameOf(near)}?`;
    return new SurepatchError("missing_file", `${this.nameOf(file)} does not exist.`, hint);
  }

  private resolveFrom(base: string, name: string): string {
    const file = this.guard.resolve(name, base, this.names);
    if (this.isInGitFolder(file)) throw protectedPath(name);
    return file;
  }

  private statOnWayTo(file: string, wanted: string): fs.Stats | undefined {
    const folder = path.dirname(file);
    if (!this.guard.roots.includes(file) && this.existingFolder(folder, wanted) !== folder) return undefined;
    const stats = statOf(file);
    if (!stats?.isSymbolicLink()) return stats;
    const real = realPathOf(wanted);
    throw new SurepatchError(
      "symlink",
      `${this.nameOf(file)} is a symbolic link, and links are never followed.`,
      this.guard.admits(real) && realPathOf(file) !== file
        ? `Use the real path, ${this.nameOf(real)}.`
        : ["It leads to nothing that may be used here.", orAskTheUser("Leave that file out", "change it")],
    );
  }
}

/** The refusal of a file or a text that is past its limit. `flag` is the one that raises that. */
export const tooLarge = (what: string, size: number, limit: number, flag: string): SurepatchError =>
  new SurepatchError(
    "too_large",
    `${what} is too large: ${formatSize(size)}, where the limit is ${formatSize(limit)}.`,
    orAskTheUser("Work in smaller parts", `raise ${flag}`),
  );

/** The refusal for a file that changed between a plan and its commit. */
export const staleFile = (tree: Tree, file: string): SurepatchError =>
  new SurepatchError(
    "stale_revision",
    `${tree.nameOf(file)} has changed since it was read, so nothing was written.`,
    "Read the file again, and send the edit itself again.",
  );

/** `stats` are those of a regular file. Undefined if it is then found to be anything else. */
function readPlain(file: string, stats: fs.Stats): Snapshot | undefined {
  // One byte more than expected shows whether the file has grown.
  const buffer = Buffer.allocUnsafe(stats.size + 1);
  return withOpenFile(fs.openSync(file, fs.constants.O_RDONLY | NO_FOLLOW_OR_BLOCK), (fd) => {
    const isWhole = fs.readSync(fd, buffer, 0, buffer.length, 0) === stats.size;
    const now = isWhole ? stats : fs.fstatSync(fd);
    if (!now.isFile()) return undefined;
    const bytes = isWhole ? buffer.subarray(0, stats.size) : fs.readFileSync(fd);
    const { mode, owner } = accessOf(now);
    return { bytes, mode, owner, stats: now, id: fileIdOf(fd, now) };
  });
}

/** The regular file at a path that was checked before, or undefined for anything else. */
export function reread(file: string): Snapshot | undefined {
  const stats = statOf(file);
  return stats?.isFile() ? readPlain(file, stats) : undefined;
}

/** Whether bytes and mode are the same. Two absent files are the same too. */
export const sameContent = (a: Content | undefined, b: Content | undefined): boolean =>
  a === undefined || b === undefined ? a === b : a.mode === b.mode && a.bytes.equals(b.bytes);
