import fs from "node:fs";
import path from "node:path";
import { SurepatchError } from "../../errors.js";
import { hashOf, isSameFile } from "../disk.js";
import type { Settings } from "../settings.js";
import { foldName, isInside } from "./paths.js";
import { type Content, type Snapshot, sameContent, type Tree, tooLarge } from "./tree.js";

/** A plan holds all its files in memory. */
const MOST_BYTES_READ = 512 * 2 ** 20;

/** What is to happen to one path. */
export interface FileChange {
  path: string;
  before?: Snapshot;
  after?: Content & { hash: string };
  /** The path whose content this file took over. */
  origin?: { path: string; by: "rename" | "copy" };
  /** Another file has taken the name, so `after` is no edit of `before`. */
  replaced?: boolean;
  /** For a new file, the nearest folder that exists. For a removed one, the folder that stays even if emptied. */
  folder: string;
}

/** The files that a plan changes, and those that it only reads. */
export interface Footprint {
  changes: FileChange[];
  /** Files that the plan depends on but leaves alone. */
  sources: { path: string; before?: Snapshot }[];
}

interface Entry {
  before: Snapshot | undefined;
  now: Content | undefined;
  origin?: FileChange["origin"];
  wasRemoved?: boolean;
  /** The write is a change in the history even if it alters nothing. */
  evenIfSame?: boolean;
  /** Set by an undo: the folder to keep, which also shows that the file is ours to remove. */
  keptFolder?: string;
}

/** The tree as it would be after the steps so far. Nothing touches the disk but reads. */
export class Draft {
  private readonly entries = new Map<string, Entry>();
  private readonly user = process.getuid?.();
  private bytesRead = 0;

  constructor(
    readonly tree: Tree,
    private readonly settings: Settings,
  ) {}

  read(file: string): Content | undefined {
    return this.entry(file).now;
  }

  /** Whether a file can be made here. It throws where a folder is in the way, or a file in the way of its folder. */
  isFree(file: string): boolean {
    if (!this.entries.has(file) && this.tree.stat(file)?.isDirectory()) throw fileAndFolder(this.tree.nameOf(file));
    return this.read(file) === undefined;
  }

  write(file: string, content: Content, { anySize = false, evenIfSame = false } = {}): void {
    const { maxFileSize } = this.settings;
    const { length } = content.bytes;
    if (length > maxFileSize && !anySize) {
      throw tooLarge(`The new ${this.tree.nameOf(file)}`, length, maxFileSize, "--max-file-size");
    }
    const entry = this.entry(file);
    entry.now = content;
    entry.evenIfSame = evenIfSame;
  }

  remove(file: string, keptFolder?: string): void {
    Object.assign(this.entry(file), { now: undefined, origin: undefined, wasRemoved: true, keptFolder });
  }

  /** Writes `to` as the successor of `from`. For a rename the caller removes `from` afterwards. */
  derive(from: string, to: string, by: "rename" | "copy", content: Content): void {
    if (by === "rename") this.allow("rename", from);
    this.write(to, content);
    const earlier = this.entry(from).origin;
    this.entry(to).origin = earlier && by === "rename" ? earlier : { path: from, by };
  }

  /** On a case-blind file system, frees `to` when it is only another spelling of `from`. */
  respell(from: string, to: string): void {
    if (this.entries.has(to) || foldName(from) !== foldName(to)) return;
    const listed = (): boolean => fs.readdirSync(path.dirname(to)).includes(path.basename(to));
    if (isSameFile(this.tree.stat(from), this.tree.stat(to)) && !listed()) {
      this.entries.set(to, { before: undefined, now: undefined });
    }
  }

  /** Checks the net effect against the guards. */
  footprint(): Footprint {
    const footprint: Footprint = { changes: [], sources: [] };
    for (const [file, entry] of this.entries) {
      const { before, now } = entry;
      if (sameContent(before, now) && !(now && entry.evenIfSame)) footprint.sources.push({ path: file, before });
      else {
        if (before && (now || entry.keptFolder === undefined)) this.checkWritable(file, before);
        if (!before) this.checkFolders(file);
        const after = now && {
          bytes: now.bytes,
          mode: now.mode,
          owner: now.owner,
          times: now.times,
          hash: hashOf(now.bytes),
        };
        footprint.changes.push({
          path: file,
          before,
          after,
          origin: this.originOf(entry),
          replaced: before && now && entry.wasRemoved,
          folder: this.folderOf(file, entry),
        });
      }
    }
    const renamed = renamedPaths(footprint);
    for (const { path: file, before, after, origin } of footprint.changes) {
      if (!before && origin?.by !== "rename") this.allow("create", file);
      if (!after && !renamed.has(file)) this.allow("delete", file);
    }
    return footprint;
  }

  private entry(file: string): Entry {
    let entry = this.entries.get(file);
    if (!entry) {
      const before = this.tree.read(file);
      this.bytesRead += before?.bytes.length ?? 0;
      const most = Math.max(this.settings.maxFileSize, MOST_BYTES_READ);
      if (this.bytesRead > most) throw tooLarge("The sum of the files", this.bytesRead, most, "--max-file-size");
      entry = { before, now: before };
      this.entries.set(file, entry);
    }
    return entry;
  }

  /** A later step may have put another file at the old name, or the old name may never have been on disk. */
  private originOf({ before, origin }: Entry): FileChange["origin"] {
    const source = origin && this.entries.get(origin.path);
    if (before || !origin || !source?.before) return undefined;
    return origin.by === "rename" && source.now ? undefined : origin;
  }

  private folderOf(file: string, { now, keptFolder }: Entry): string {
    const { tree } = this;
    if (now) return tree.existingFolder(path.dirname(file));
    const root = tree.guard.rootOf(file);
    const kept = keptFolder ?? tree.base;
    return isInside(kept, file) && isInside(root, kept) ? kept : root;
  }

  private checkFolders(file: string): void {
    const existing = this.tree.existingFolder(path.dirname(file));
    for (let folder = path.dirname(file); folder !== existing; folder = path.dirname(folder)) {
      if (this.entries.get(folder)?.now || this.tree.stat(folder)) throw fileAndFolder(this.tree.nameOf(folder));
    }
  }

  private checkWritable(file: string, { mode, owner }: Snapshot): void {
    const isOurs = owner?.uid === this.user;
    if (mode & (isOurs ? 0o200 : 0o222) && (isOurs || canWrite(file))) return;
    const name = this.tree.nameOf(file);
    throw new SurepatchError("read_only", `${name} is read-only.`, "Ask the user to make it writable.");
  }

  private allow(operation: Settings["deny"][number], file: string): void {
    if (!this.settings.deny.includes(operation)) return;
    throw new SurepatchError(
      "not_allowed",
      `This would ${operation} ${this.tree.nameOf(file)}, which --deny forbids.`,
      "Leave that part out, or ask the user to do it.",
    );
  }
}

/** The paths that a plan removes because it renames them. */
export const renamedPaths = ({ changes }: Footprint): Set<string> =>
  new Set(changes.flatMap(({ origin }) => (origin?.by === "rename" ? origin.path : [])));

/** The mode that any program would give a new file. */
export const newFileMode = (executable = false): number => (executable ? 0o777 : 0o666) & ~process.umask();

const fileAndFolder = (name: string): SurepatchError =>
  new SurepatchError(
    "file_exists",
    `${name} would have to be both a file and a folder.`,
    "Use another path, or remove what is in the way in a patch of its own first.",
  );

function canWrite(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
