/**
 * A change's record is written to the journal folder before the tree is touched.
 * It is committed once the history has it too, and finished once the journal no longer does.
 */

import path from "node:path";
import * as z from "zod";
import { parseJson } from "../../text/json.js";
import { exists, namesIn } from "../disk.js";
import { type ChangeRecord, parseRecord, type RecordedFile, readFirstLine } from "../history/record.js";
import type { State } from "../history/state.js";
import { shareFiles } from "../tree/paths.js";

/** Every format version keeps this field, so that any release can tell whether a journal concerns it. */
const claim = z.object({ roots: z.array(z.string()) });

/** A journal that has not been removed. `roots` is absent where it is too damaged to tell. */
export interface Unfinished {
  file: string;
  roots?: string[];
  read: () => ChangeRecord;
  isCommitted: () => boolean;
}

/** The two names beside a file that hold its next content and its last. They are short, whatever its own name. */
export function sideFiles(id: string, index: number, file: string): { staged: string; old: string } {
  const stem = `${file.slice(0, file.lastIndexOf(path.sep) + 1)}.surepatch-${id}-${index}`;
  return { staged: `${stem}.new`, old: `${stem}.old` };
}

/** The folders between a file and its entry's `folder`, innermost first: those to be made, or removed if emptied. */
export function foldersAbove({ path: file, folder: limit }: Pick<RecordedFile, "path" | "folder">): string[] {
  const folders: string[] = [];
  for (let folder = path.dirname(file); folder.length > limit.length; folder = path.dirname(folder))
    folders.push(folder);
  return folders;
}

/** Every folder in which the transaction adds or removes a name. */
export const touchedFolders = ({ files }: ChangeRecord): Set<string> =>
  new Set(
    files.flatMap((entry) => (entry.before && entry.after ? entry.folder : [...foldersAbove(entry), entry.folder])),
  );

/** The journals that may concern `roots`. */
export function unfinishedIn(state: State, roots: string[]): Unfinished[] {
  return namesIn(state.journal).flatMap((name) => {
    const file = path.join(state.journal, name);
    const text = name.endsWith(".change") ? readFirstLine(file) : undefined;
    // A journal whose first line is not whole is still being written, or never led to anything.
    if (!text?.endsWith("\n")) return [];
    const claimed = claim.safeParse(parseJson(text)).data?.roots;
    if (claimed && !shareFiles(claimed, roots)) return [];
    const isCommitted = (): boolean => exists(path.join(state.history, name));
    return { file, roots: claimed, read: () => parseRecord(text, file), isCommitted };
  });
}
