/**
 * Compares a project's files with its baseline, and tells edits from what only looks like one.
 *
 * | The baseline had    | Now it is           | That is                                            |
 * |---------------------|---------------------|----------------------------------------------------|
 * | a file              | another content     | an edit                                            |
 * | a file              | gone                | a deletion                                         |
 * | nothing             | a file              | a creation                                         |
 * | something unwatched | a file              | no edit: it has come into view, and is now copied  |
 * | a file              | there but unwatched | no edit: it has left the view, and is forgotten    |
 */

import { listenForCancellation, type Notify, orAskTheUser, SurepatchError } from "../../errors.js";
import { formatSize } from "../../text/phrases.js";
import { hashOf, tryStatOf } from "../disk.js";
import type { Settings } from "../settings.js";
import type { Call } from "../transaction/commit.js";
import { type Content, reread, type Snapshot } from "../tree/tree.js";
import { type Entry, type FileList, isUnwatched, type ListedFile, type Unwatched, withFolders } from "./file-list.js";
import type { Project } from "./project.js";
import { FILES_PER_TURN, type Reach, type Sighting, trustedStampOf } from "./scan.js";

/** What has happened to one watched file. */
export interface Edit {
  name: string;
  path: string;
  before?: Content;
  after?: Snapshot & { hash: string };
  /** What the baseline is to say of it, once the edit is recorded. */
  listed?: ListedFile;
  /** The innermost folder above it that is there both before and after. */
  folder: string;
  mayBeMoved?: boolean;
}

export interface Findings {
  edits: Edit[];
  /** What the baseline is to say of folders and unwatched names, once all the edits are recorded. */
  rest: Map<string, Entry | undefined>;
}

/** What a comparison needs of a baseline. */
interface Baseline {
  project: Project;
  list: FileList;
  contentOf(name: string, file: ListedFile): Content | undefined;
  copy(hash: string, bytes: Buffer): void;
  storeCopiesIfDue(): Promise<void>;
}

interface Surroundings extends Call {
  settings: Settings;
  notify: Notify;
}

/** One comparison. What is no edit, such as a file that has come into view, goes into the baseline at once. */
export class Comparer {
  private readonly findings: Findings = { edits: [], rest: new Map() };

  constructor(
    private readonly baseline: Baseline,
    private readonly reach: Reach,
    private readonly seen: Map<string, Sighting>,
    private readonly surroundings: Surroundings,
  ) {}

  async run(): Promise<Findings> {
    const { signal, onProgress } = this.surroundings;
    const names = this.namesToRead();
    for (const [i, name] of names.entries()) {
      this.compareFile(name);
      await this.baseline.storeCopiesIfDue();
      onProgress?.(i + 1, names.length, "Copying files");
      if (i % FILES_PER_TURN === FILES_PER_TURN - 1) await listenForCancellation(signal);
    }
    this.noteMissing();
    this.noteOthers();
    return this.findings;
  }

  /** The files whose stamp has changed. */
  private namesToRead(): string[] {
    const changed: [name: string, size: number][] = [];
    let total = 0;
    for (const [name, sighting] of this.seen) {
      if (typeof sighting === "string") continue;
      total += sighting.size;
      if (!sighting.hasSameStamp) changed.push([name, sighting.size]);
    }
    if (!this.reach.only && total > this.surroundings.settings.historySize / 2) this.makeRoom(changed, total);
    return changed.flatMap(([name]) => (this.seen.get(name) === "no_room" ? [] : name));
  }

  /**
   * A project that is too large is not watched. But one that is watched already must still be able to go back, for
   * example after `rm .gitignore` has brought all of node_modules into view. So what has come into view stays unwatched,
   * and if that is not enough, so do the largest of the new files.
   */
  private makeRoom(changed: [name: string, size: number][], total: number): void {
    const { list, project } = this.baseline;
    const { historySize } = this.surroundings.settings;
    if (!this.reach.covered.every((folder) => list.covers(folder))) {
      throw tooLargeToWatch(project.top, total, historySize);
    }
    const unlisted = changed.filter(([name]) => !list.file(name)).sort(([, a], [, b]) => b - a);
    let left = total;
    const leaveOut = (name: string, size: number): void => {
      this.seen.set(name, "no_room");
      left -= size;
    };
    for (const [name, size] of unlisted) if (list.isHidden(name)) leaveOut(name, size);
    for (const [name, size] of unlisted) if (!list.isHidden(name) && left > historySize / 2) leaveOut(name, size);
  }

  private compareFile(name: string): void {
    const { list, project } = this.baseline;
    const readAt = Date.now();
    const now = this.read(name);
    if (!now) return;
    const old = list.file(name);
    const isCreated = !old && list.wouldHave(name);
    const { bytes, mode, owner, stats } = now;
    const hash = hashOf(bytes);
    const origin = old?.origin ?? (isCreated ? "created" : "found");
    const listed = { hash, size: bytes.length, mode, owner, origin, stamp: trustedStampOf(stats, readAt) };

    const isModified = old && (old.hash !== hash || old.mode !== mode);
    const before = isModified ? this.contentBefore(name, old) : undefined;
    this.baseline.copy(hash, bytes);
    if (!isCreated && !before) list.set(name, listed);
    else {
      const folder = project.pathOf(list.folderAbove(name));
      this.findings.edits.push({ name, path: project.pathOf(name), before, after: { ...now, hash }, listed, folder });
    }
  }

  /** A file may have gone since it was seen, or be closed to us. */
  private read(name: string): Snapshot | undefined {
    try {
      const now = reread(this.baseline.project.pathOf(name));
      if (!now) this.seen.delete(name);
      return now;
    } catch {
      this.seen.set(name, "unreadable");
      return undefined;
    }
  }

  private contentBefore(name: string, old: ListedFile): Content | undefined {
    const content = this.baseline.contentOf(name, old);
    if (!content) this.surroundings.notify("history", `An edit to ${name} is not recorded, since its copy was lost.`);
    return content;
  }

  /** Goes through the names of the baseline that are no watched file now. */
  private noteMissing(): void {
    const { seen, reach, findings } = this;
    const { list, project } = this.baseline;
    let hasUnwatchedVanished = false;
    for (const name of reach.only ?? list.names()) {
      const sighting = seen.get(name);
      const entry = typeof sighting === "object" || !reach.has(name) ? undefined : list.get(name);
      if (entry === undefined || entry === sighting) continue;
      const hiddenBy = withFolders(name)
        .map((each) => seen.get(each))
        .find(isUnwatched);
      // What cannot be read just now, perhaps because another program holds it, is taken to be as it was.
      if (hiddenBy === "unreadable") continue;
      findings.rest.set(name, undefined);
      if (typeof entry === "object" && isDeleted(project.pathOf(name), hiddenBy)) this.noteDeletion(name, entry);
      hasUnwatchedVanished ||= isUnwatched(entry) && !sighting && !hiddenBy;
    }

    // After `mv .env env.bak`, the new file is the only copy of one that was never watched.
    for (const edit of hasUnwatchedVanished ? findings.edits : []) {
      if (edit.before || !edit.listed) continue;
      edit.mayBeMoved = true;
      edit.listed.origin = "moved";
    }
  }

  private noteDeletion(name: string, old: ListedFile): void {
    const { project } = this.baseline;
    const before = this.contentBefore(name, old);
    const folder = withFolders(name).find((each) => each !== name && this.seen.get(each) === "folder") ?? ".";
    if (before) this.findings.edits.push({ name, path: project.pathOf(name), before, folder: project.pathOf(folder) });
  }

  /** Goes through the folders and the unwatched names that are there now. */
  private noteOthers(): void {
    const { list } = this.baseline;
    for (const [name, sighting] of this.seen) {
      if (typeof sighting === "object") continue;
      const entry = list.get(name);
      // A folder that was only passed through may hold much else that has yet to come into view.
      const isPassedThrough = sighting === "folder" && entry !== undefined && this.reach.only !== undefined;
      const staysAsItWas = sighting === "unreadable" && typeof entry === "object";
      if (entry !== sighting && !isPassedThrough && !staysAsItWas) this.findings.rest.set(name, sighting);
    }
  }
}

/** Whether a file that is no longer watched is really gone. One that is now ignored, for example, may still be there. */
function isDeleted(file: string, hiddenBy: Unwatched | undefined): boolean {
  if (hiddenBy === "protected") return false;
  return hiddenBy === undefined || hiddenBy === "link" || !tryStatOf(file)?.isFile();
}

const tooLargeToWatch = (top: string, size: number, historySize: number): SurepatchError =>
  new SurepatchError(
    "too_large",
    `${top} is not watched, because its files come to ${formatSize(size)}, which is over half of the history's ${formatSize(historySize)}.`,
    orAskTheUser("List generated folders in .gitignore", "raise --history-size"),
  );
