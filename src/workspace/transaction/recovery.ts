/** The clear-up after a commit, and what it shares with a roll-back. Each can be cut short and run again. */

import path from "node:path";
import { asRefusal, SurepatchError } from "../../errors.js";
import { memoize } from "../../once.js";
import { exists, realPathOf, remove, removeIfEmpty, removeOnThread, rename, statOf } from "../disk.js";
import { syncFolders } from "../durable.js";
import { foldersAbove, foldName } from "../tree/paths.js";
import { entriesOf, type Journal, type JournalEntry, keepsItsName, touchedFolders } from "./journal.js";

/** Freeing a file's blocks waits for the disk. For more files than this, overlapping the waits is worth other threads. */
const FEW_FILES = 8;

/** Takes a clear-up or a roll-back through a journal's files, and gathers what it has to tell. */
export class Recovery {
  /** A sentence on each file that was left to someone else. */
  readonly notes: string[] = [];
  /** By path, why a file is not put right yet. While there is any, the journal stays. */
  readonly problems = new Map<string, string>();
  /** A folder that has become a link could lead anywhere. */
  private readonly isLinkFree = memoize((folder: string) => foldName(realPathOf(folder)) === foldName(folder));
  private readonly isFolder = memoize((folder: string) => statOf(folder)?.isDirectory() === true);

  /** Does `work` for each entry that can be reached and has had no problem, and notes what fails. */
  async forEach(entries: JournalEntry[], work: (entry: JournalEntry) => void | Promise<void>): Promise<void> {
    for (const entry of entries) {
      if (this.problems.has(entry.path)) continue;
      try {
        const folder = path.dirname(entry.path);
        if (this.isLinkFree(folder)) await work(entry);
        else this.problems.set(entry.path, `the way to ${folder} now has a symbolic link`);
      } catch (error) {
        this.problems.set(entry.path, asRefusal(error).message);
      }
    }
  }

  /** A folder that was there before the write may have been moved away, with half of the write in it. */
  requireFolder(entry: JournalEntry, folder: string): void {
    if (!this.isFolder(folder)) this.problems.set(entry.path, `the folder ${folder} is gone`);
  }

  /** Removes the folders above `entries` that are empty, and that the write made or may remove. */
  removeEmptyFolders(entries: JournalEntry[]): void {
    for (const folder of [...new Set(entries.flatMap(foldersAbove))].sort((a, b) => b.length - a.length)) {
      if (this.isLinkFree(folder)) removeIfEmpty(folder);
    }
  }
}

/** After the commit point: clears away the side files and the folders that were emptied. */
export async function finish({ file, record }: Journal): Promise<Recovery> {
  const recovery = new Recovery();
  const entries = entriesOf(record).filter((entry) => !keepsItsName(entry));
  const discard = entries.length > FEW_FILES ? removeOnThread : remove;
  const clear = async (entry: JournalEntry): Promise<void> => {
    recovery.requireFolder(entry, entry.folder);
    await discard(entry.before ? entry.old : entry.staged);
    // Renaming one name of a file over another does nothing, so a swap of two hard links leaves this behind.
    if (entry.movedFrom) remove(entry.staged);
  };
  await Promise.all(entries.map((entry) => recovery.forEach([entry], clear)));
  recovery.removeEmptyFolders(entries.filter((entry) => !entry.after));
  await syncFolders(touchedFolders(entries));
  if (recovery.problems.size === 0) remove(file);
  return recovery;
}

/** Makes sure that the journal's writer, if it is only stalled, can no longer commit. */
export function takeOver(journal: Journal): Journal {
  const { state, record } = journal;
  const file = state.journalOf(record.id, "recovering");
  if (!exists(file)) rename(journal.file, file);
  remove(state.journalOf(record.id, "copy"));
  return { ...journal, file };
}

/** Another writer took this one for dead. What it has done so far may be put back only under a new lock. */
export class LostLock extends SurepatchError {
  constructor(readonly journal?: Journal) {
    super(
      "locked",
      "This write stalled for so long that another process took over its lock, and nothing was changed.",
      "Send it again.",
    );
  }
}

/** For a writer that woke up to find its journal taken over: takes back the step that it made before it noticed. */
export async function clearUpAfterTakeover({ record }: Journal): Promise<void> {
  const recovery = new Recovery();
  const entries = entriesOf(record);
  await recovery.forEach(entries, ({ path: file, after, staged, old }) => {
    if (!after && exists(old) && !exists(file)) rename(old, file);
    for (const sideFile of [staged, old]) remove(sideFile);
  });
  recovery.removeEmptyFolders(entries.filter((entry) => !entry.before));
  await syncFolders(touchedFolders(entries));
}
