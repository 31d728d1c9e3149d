/**
 * A change's record is written to the journal folder before the tree is touched.
 * It is committed once the history has it too, and finished once the journal no longer does.
 */

import path from "node:path";
import * as z from "zod/mini";
import { once } from "../../once.js";
import { parseJson } from "../../text/json.js";
import { unlessFailing } from "../disk.js";
import { MovedFolders, relocate } from "../history/moved-folders.js";
import { type ChangeRecord, parseRecord, type RecordedFile, readFirstLine } from "../history/record.js";
import type { StateFolder } from "../history/state.js";
import { foldersAbove, shareFiles } from "../tree/paths.js";

/** Every format version keeps `roots`, so that any release can tell whether a journal concerns it. */
const claimSchema = once(() => z.object({ roots: z.array(z.string()), rootIds: z.optional(z.array(z.string())) }));

/** The record of a write that is under way, and the file that holds it. */
export interface Journal {
  state: StateFolder;
  file: string;
  record: ChangeRecord;
}

/** A journal that has not been removed. */
export interface UnfinishedJournal {
  id: string;
  file: string;
  /** What its writer had locked, and where that is now. Empty if it is too damaged to tell. */
  roots: string[];
  read: () => ChangeRecord;
}

/** A recorded file, with the names that hold its contents meanwhile. They are short, whatever its own name. */
export interface JournalEntry extends RecordedFile {
  index: number;
  /** Its next content, until that is renamed into place. */
  staged: string;
  /** The file that it replaces, until the commit. */
  old: string;
  /** Its old content as a roll-back rebuilds it, where `old` is lost. */
  rebuilt: string;
  /** A path above it that is a file on one side of the change and a folder on the other. */
  turningFolder?: string;
}

/** A record's files, each with the names of its side files. */
export function entriesOf({ id, files }: ChangeRecord): JournalEntry[] {
  const paths = new Set(files.map((file) => file.path));
  return files.map((file, index) => {
    const turningFolder = foldersAbove(file).findLast((folder) => paths.has(folder));
    const beside = turningFolder ?? file.path;
    const stem = `${beside.slice(0, beside.lastIndexOf(path.sep) + 1)}.surepatch-${id}-${index}`;
    return { index, turningFolder, staged: `${stem}.new`, old: `${stem}.old`, rebuilt: `${stem}.tmp`, ...file };
  });
}

/** Whether the file is only written in place, so that no name changes. */
export const keepsItsName = ({ index, rewrittenAs }: Pick<JournalEntry, "index" | "rewrittenAs">): boolean =>
  rewrittenAs === index;

/** Every folder in which the transaction adds or removes a name. */
export const touchedFolders = (entries: JournalEntry[]): Set<string> =>
  new Set(entries.flatMap((entry) => (keepsItsName(entry) ? [] : [...foldersAbove(entry), entry.folder])));

/** The journals that may concern `roots`. */
export function unfinishedIn(state: StateFolder, roots: string[]): UnfinishedJournal[] {
  return state.journals().flatMap(({ id, file }) => {
    const text = unlessFailing(() => readFirstLine(file));
    // A journal whose first line is not whole is still being written, or never led to anything.
    if (!text?.endsWith("\n")) return [];
    const claim = claimSchema().safeParse(parseJson(text)).data;
    const moves = claim ? new MovedFolders(roots).movesOf(claim) : new Map<string, string>();
    const claimed = [...(claim?.roots ?? []), ...moves.values()];
    if (claim && !shareFiles(claimed, roots)) return [];
    return { id, file, roots: claimed, read: () => relocate(parseRecord(text, file), moves) };
  });
}
