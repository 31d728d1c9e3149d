/** Before the commit point: puts the old files back. The side files make that cheap, but the journal is enough. */

import fs from "node:fs";
import path from "node:path";
import { exists, fileIdOf, hashOf, remove, rename, statOf } from "../disk.js";
import { SyncBatch, syncFolders, writeWhole } from "../durable.js";
import { StoredContents } from "../history/contents.js";
import { formerPath, withHeader } from "../history/record.js";
import { makePrivateFolder } from "../history/state.js";
import { foldersAbove } from "../tree/paths.js";
import { type Content, reread } from "../tree/tree.js";
import { entriesOf, type Journal, type JournalEntry, keepsItsName, touchedFolders } from "./journal.js";
import { Recovery } from "./recovery.js";
import { createFile, isPartlyRewritten, makeFolders, rewrite } from "./steps.js";

/** Puts back the files of a journal. A writer that is still there passes the entries that it has `begun` to change. */
export const rollBack = (journal: Journal, begun?: Set<number>): Promise<Recovery> => new RollBack(journal).run(begun);

class RollBack {
  private readonly recovery = new Recovery();
  private readonly contents: StoredContents;
  /** For each renamed file, its new path. */
  private readonly newPaths: Map<string | undefined, string>;

  constructor(private readonly journal: Journal) {
    this.contents = new StoredContents(journal.state, journal.file, journal.record);
    this.newPaths = new Map(journal.record.files.map((file) => [formerPath(file), file.path]));
  }

  async run(begun: Set<number> | undefined): Promise<Recovery> {
    const { recovery } = this;
    const entries = entriesOf(this.journal.record)
      .filter((entry) => !entry.restored)
      .reverse();
    const neverRenamed = await this.withdrawStaged(entries);
    const putBack = async (entry: JournalEntry): Promise<void> => {
      if (begun?.has(entry.index) ?? true) {
        const isNamed = neverRenamed.has(entry) || keepsItsName(entry) || (await this.restoreName(entry));
        if (!isNamed || !(await this.restoreBytes(entry))) await this.leaveToOthers(entry);
      }
      remove(entry.old);
    };
    await recovery.forEach(
      entries.filter((entry) => entry.after),
      putBack,
    );
    // A folder that the write made may stand where a deleted file belongs.
    recovery.removeEmptyFolders(entries.filter((entry) => !entry.before));
    await recovery.forEach(
      entries.filter((entry) => !entry.after),
      putBack,
    );
    await syncFolders(touchedFolders(entries));
    await this.close(entries);
    return recovery;
  }

  /**
   * Removes the new contents first, so that a writer that is only stalled can no longer rename them into place.
   * Answers with the entries of which that shows that they never were.
   */
  private async withdrawStaged(entries: JournalEntry[]): Promise<Set<JournalEntry>> {
    const neverRenamed = new Set<JournalEntry>();
    let isPastLastSwap = false;
    await this.recovery.forEach(entries.toReversed(), (entry) => {
      this.recovery.requireFolder(entry, entry.before ? path.dirname(entry.old) : entry.folder);
      if (exists(entry.rebuilt)) remove(entry.rebuilt);
      const staged = fileIdOf(entry.staged);
      const isWaiting = staged && remove(entry.staged) && staged !== fileIdOf(entry.path);
      if (isWaiting || (isPastLastSwap && !staged && !exists(entry.old))) neverRenamed.add(entry);
      // Files take their turns in order. A new file proves nothing: it keeps its side file, and may have been replaced.
      if (isWaiting && entry.before) isPastLastSwap = true;
    });
    return neverRenamed;
  }

  /** Answers false where the path holds neither what the write found nor what it left. */
  private async restoreName(entry: JournalEntry): Promise<boolean> {
    const { path: file, before, after, turningFolder } = entry;
    const present = reread(file);
    const hash = present && hashOf(present.bytes);
    if (!before) {
      if (hash === after?.hash) remove(file);
      return hash === after?.hash || !present;
    }
    if (hash === before.hash && (hash !== after?.hash || present?.mode !== after.mode)) return true;
    if (after ? hash !== after.hash : exists(file)) return present !== undefined && entry.rewrittenAs !== undefined;

    if (turningFolder && statOf(turningFolder)?.isDirectory() === false) return false;
    makeFolders(foldersAbove(entry), this.journal.record.folders);
    if (this.isOldIntact(entry, hash === before.hash)) rename(entry.old, file);
    else if (hash !== before.hash || present?.mode !== before.mode) await this.rebuild(entry);
    return true;
  }

  /**
   * The old file is the way back even if someone's write has slipped into it. But a renamed file is the old file too,
   * and may have been edited under its new name. And if `mayBeUnused`, it may be a copy that was cut short.
   */
  private isOldIntact({ path: file, before, old }: JournalEntry, mayBeUnused: boolean): boolean {
    const [id, newPath] = [fileIdOf(old), this.newPaths.get(file)];
    if (!id) return false;
    const isDoubtful = mayBeUnused || (newPath !== undefined && id === fileIdOf(newPath));
    return !isDoubtful || hashOf(fs.readFileSync(old)) === before?.hash;
  }

  private async rebuild(entry: JournalEntry): Promise<void> {
    const onLoss = (loss: string): void => void this.recovery.notes.push(`${entry.path} ${loss}`);
    const content = this.contents.before(entry);
    if (!content) return;
    await SyncBatch.run((batch) => createFile(batch, entry.rebuilt, content, onLoss));
    rename(entry.rebuilt, entry.path);
  }

  /** Undoes a write in place. Answers false where the file holds what that cannot have left. */
  private async restoreBytes(entry: JournalEntry): Promise<boolean> {
    const next = this.journal.record.files[entry.rewrittenAs ?? -1];
    if (!next) return true;
    const present = reread(entry.path);
    if (!present) return false;
    const isUnwritten = hashOf(present.bytes) === entry.before?.hash;
    const mode = present.mode === next.after?.mode ? (entry.before?.mode ?? present.mode) : present.mode;
    if (isUnwritten && mode === present.mode) return true;
    const [before, after] = [this.contents.before(entry), this.contents.after(next)];
    if (!before || !after || !isPartlyRewritten(present.bytes, before.bytes, after.bytes)) return false;
    return SyncBatch.run((batch) => rewrite(batch, entry.path, present, { bytes: before.bytes, mode }));
  }

  private async leaveToOthers(entry: JournalEntry): Promise<void> {
    const content = (this.isOldIntact(entry, false) && reread(entry.old)) || this.contents.before(entry);
    const earlier = content ? ` Its content from before that write is in ${await this.rescue(entry, content)}.` : "";
    this.recovery.notes.push(`${entry.path} was left as it is, because something else has changed it since.${earlier}`);
  }

  private async rescue({ path: file, old }: JournalEntry, { bytes }: Content): Promise<string> {
    const { rescued } = this.journal.state;
    const copy = path.join(rescued, path.basename(old).slice(1) + path.extname(file).slice(0, 16));
    await makePrivateFolder(rescued);
    await writeWhole(copy, bytes);
    return copy;
  }

  /** A journal that must stay notes which files are done. Else a later try could take back a later write to them. */
  private async close(entries: JournalEntry[]): Promise<void> {
    const { file, record } = this.journal;
    const { problems } = this.recovery;
    if (problems.size === 0) remove(file);
    if (problems.size === 0 || problems.size === entries.length) return;
    const files = record.files.map((each) => (problems.has(each.path) ? each : { ...each, restored: true }));
    await writeWhole(file, withHeader(fs.readFileSync(file), { ...record, files }));
    record.files = files;
  }
}
