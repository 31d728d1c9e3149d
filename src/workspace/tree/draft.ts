import path from "node:path";
import { SurepatchError } from "../../errors.js";
import { formatSize } from "../../text/phrases.js";
import { hashOf } from "../disk.js";
import type { Settings } from "../settings.js";
import { type FileChange, type Footprint, refusalsOf } from "./footprint.js";
import { isInside } from "./paths.js";
import { type Content, type Snapshot, sameContent, type Tree, tooLarge } from "./tree.js";

/** A plan holds all its files in memory: at most this much as they were, and as much as they will be. */
const MOST_BYTES = 512 * 2 ** 20;

/** Marks a mode that the umask, or the folder's default ACL, is still to narrow. It is no bit of a real mode. */
export const AS_NEW_FILE = 0o10000;

/** The mode that any program asks for when it makes a file. */
export const newFileMode = (): number => 0o666 | AS_NEW_FILE;

/** The file on disk that some content has come from, if any has. */
export type Origin = FileChange["origin"];

/** One path, as it is on disk and as the steps so far leave it. */
interface DraftFile {
  before: Snapshot | undefined;
  now: Content | undefined;
  origin?: Origin;
  /** What an earlier step removed from this path. */
  removed?: Content;
  overwritten?: boolean;
  /** The write is a change in the history even if it alters nothing. */
  evenIfSame?: boolean;
  /** Set by an undo: the folder to keep. */
  keptFolder?: string;
}

/**
 * The tree as it would be after the steps so far. Nothing touches the disk but reads.
 * Where the disk is blind to case, so is a draft: any spelling finds a file, and a new file gets the one that it is given.
 */
export class Draft {
  private readonly entries = new Map<string, DraftFile>();
  /** By the name on the disk, the spelling that a step has given a path since. */
  private readonly respelt = new Map<string, string>();
  private readonly bytes = { read: 0, written: 0 };

  constructor(
    readonly tree: Tree,
    readonly settings: Settings,
  ) {}

  /** The one spelling under which the draft knows `file`. */
  pathOf(file: string): string {
    const onDisk = this.tree.names.of(file);
    return this.respelt.get(onDisk) ?? onDisk;
  }

  /** What a file holds after the steps so far, or undefined if there is none. It throws for a folder. */
  read(file: string): Content | undefined {
    return this.entry(file).now;
  }

  /** As `read`, but a folder is no file. A file of up to `size` bytes is read even if that is past the limit. */
  find(spelt: string, size = 0): Content | undefined {
    const file = this.pathOf(spelt);
    if (!this.entries.has(file) && this.tree.stat(file)?.isDirectory()) this.vacate(file);
    return this.entry(file, size).now;
  }

  /** The file that an earlier step removed from this path. */
  removedFrom(file: string): Content | undefined {
    return this.entries.get(this.pathOf(file))?.removed;
  }

  write(file: string, content: Content, { anySize = false, evenIfSame = false } = {}): void {
    const { maxFileSize } = this.settings;
    const { length } = content.bytes;
    if (length > maxFileSize && !anySize) {
      throw tooLarge(`The new ${this.tree.nameOf(file)}`, length, maxFileSize, "--max-file-size");
    }
    if (!this.entry(file).now) this.respell(file);
    const entry = this.entry(file);
    this.count("written", length - writtenSize(entry));
    Object.assign(entry, { now: content, evenIfSame });
  }

  /** As `write`, for a new file that takes the place of one that the patch does not know of. */
  overwrite(file: string, content: Content): void {
    this.write(file, content);
    this.entry(file).overwritten = true;
  }

  /** Answers with where the file came from, which `setOrigin` takes if this is the first half of a rename. */
  remove(spelt: string, keptFolder?: string): Origin {
    const file = this.pathOf(spelt);
    const entry = this.entry(file);
    const origin = entry.origin ?? (entry.before && !entry.removed ? { path: file, by: "rename" } : undefined);
    this.count("written", -writtenSize(entry));
    Object.assign(entry, { now: undefined, origin: undefined, removed: entry.now ?? entry.removed, keptFolder });
    return origin;
  }

  /** Says that what was just written to `file` is a renamed or copied file. */
  setOrigin(file: string, origin: Origin): void {
    const entry = this.entry(file);
    if (origin?.path !== this.pathOf(file)) entry.origin = origin;
    else if (origin.by === "rename") entry.removed = undefined;
  }

  /** The net effect of all steps, once it has passed the guards. With `onSkipped`, a file that they refuse is left out. */
  footprint(onSkipped?: (file: string, refusal: SurepatchError) => void): Footprint {
    const footprint: Footprint = { changes: [], sources: [] };
    const renamed = new Set<string>();
    for (const { origin } of this.entries.values()) if (origin?.by === "rename") renamed.add(origin.path);
    const undone = new Set<string>();
    for (const [file, entry] of this.entries) {
      const { before, now, origin } = entry;
      if (entry.keptFolder !== undefined) undone.add(file);
      const movesFile = origin?.by === "rename" || renamed.has(file);
      const isChanged = movesFile || !sameContent(before, now) || (now && entry.evenIfSame);
      if (isChanged) footprint.changes.push(this.changeAt(file, entry, renamed.has(file)));
      else footprint.sources.push({ path: file, before });
    }
    // A file that stays may be in the way of another, so what is left is judged again.
    for (let skipped = new Set<FileChange>(); ; skipped = new Set()) {
      for (const [change, refusal] of refusalsOf(footprint.changes, this.tree, this.settings, undone)) {
        if (!onSkipped) throw refusal;
        onSkipped(change.path, refusal);
        skipped.add(change);
      }
      if (skipped.size === 0) return footprint;
      footprint.changes = footprint.changes.filter((change) => !skipped.has(change));
    }
  }

  private changeAt(file: string, entry: DraftFile, isRenamedAway: boolean): FileChange {
    const { before, now, origin } = entry;
    // A copy of a file that the plan itself made is simply new, and a copy in a deleted file's place is an edit.
    const isCopy = origin && this.entries.get(origin.path)?.before && (!before || isRenamedAway);
    return {
      path: file,
      before,
      after: now && { bytes: now.bytes, mode: now.mode, owner: now.owner, times: now.times, hash: hashOf(now.bytes) },
      origin: origin?.by === "rename" || isCopy ? origin : undefined,
      replaced: before && now && entry.removed && true,
      overwritten: before && now && entry.overwritten,
      folder: this.folderOf(file, entry),
    };
  }

  private entry(spelt: string, size = 0): DraftFile {
    const file = this.pathOf(spelt);
    let entry = this.entries.get(file);
    if (!entry) {
      const before = this.tree.read(file, { size: Math.max(size, this.settings.maxFileSize) });
      this.count("read", before?.bytes.length ?? 0);
      entry = { before, now: before };
      this.entries.set(file, entry);
    }
    return entry;
  }

  /** A folder keeps its name, so only the last part of `spelt` counts. */
  private respell(spelt: string): void {
    const onDisk = this.tree.names.of(spelt);
    const file = onDisk === spelt ? spelt : path.join(path.dirname(onDisk), path.basename(spelt));
    this.respelt.set(onDisk, file);
    if (!this.entries.has(file)) this.vacate(file);
  }

  /** Notes that a path has no file, without reading it. */
  private vacate(file: string): void {
    this.entries.set(file, { before: undefined, now: undefined });
  }

  private count(what: "read" | "written", bytes: number): void {
    const most = Math.max(this.settings.maxFileSize, MOST_BYTES);
    this.bytes[what] += bytes;
    if (this.bytes[what] <= most) return;
    throw new SurepatchError(
      "too_large",
      `The files to be ${what} come to more than ${formatSize(most)}, the limit for one write.`,
      "Change fewer files at a time.",
    );
  }

  /** The `folder` of a `FileChange`. */
  private folderOf(file: string, { now, keptFolder }: DraftFile): string {
    const { tree } = this;
    if (now) return tree.existingFolder(path.dirname(file));
    const root = tree.guard.rootOf(file);
    let kept = keptFolder ?? tree.base;
    if (!isInside(kept, path.dirname(file)) || !isInside(root, kept)) return root;
    // No folder can stay where a file is to be.
    for (let folder = kept; folder !== root; folder = path.dirname(folder)) {
      if (this.entries.get(folder)?.now) kept = path.dirname(folder);
    }
    return kept;
  }
}

const writtenSize = ({ before, now }: DraftFile): number => (now === before ? 0 : (now?.bytes.length ?? 0));
