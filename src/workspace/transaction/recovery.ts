/** The two ends of a transaction. Both can be cut short and run again, by this process or the next. */

import fs from "node:fs";
import path from "node:path";
import { exists, hashOf, isSameFile, remove, removeIfEmpty, rename, statOf, unlessMissing } from "../disk.js";
import { syncFolders, writeWhole } from "../durable.js";
import type { ChangeRecord, RecordedFile } from "../history/record.js";
import { makePrivateFolder, type State } from "../history/state.js";
import { foldName } from "../tree/paths.js";
import { reread } from "../tree/tree.js";
import { foldersAbove, sideFiles, touchedFolders } from "./journal.js";

/** After the commit point: clears away the old files and the folders that were emptied. */
export async function finish(state: State, journal: ChangeRecord): Promise<void> {
  for (const { entry, staged, old } of reachable(journal)) remove(entry.before ? old : staged);
  const removed = journal.files.filter((entry) => !entry.after);
  await close(state, journal, removed);
}

/** Before the commit point: puts the old files back. Answers with a note on each file that someone else now owns. */
export async function rollBack(state: State, journal: ChangeRecord): Promise<string[]> {
  const notes: string[] = [];
  const entries = reachable(journal).reverse();
  for (const { entry, staged, old } of entries) {
    if (putBack(entry, staged, old)) continue;
    const rescued = await rescue(state, old, entry.path);
    const earlier = rescued ? ` Its content from before that change is in ${rescued}.` : "";
    notes.push(`${entry.path} was left as it is, because someone else has written to it since.${earlier}`);
  }
  // A staged file shows that its rename never happened, so it goes only when nothing depends on that.
  for (const { old } of entries) remove(old);
  await syncFolders(touchedFolders(journal));
  for (const { staged } of entries) remove(staged);
  await close(
    state,
    journal,
    journal.files.filter((entry) => !entry.before),
  );
  return notes;
}

/** Answers false where the transaction changed the file and someone else has changed it again. */
function putBack({ path: file, before, after }: RecordedFile, staged: string, old: string): boolean {
  const neverRenamed = exists(staged) && !isSameFile(statOf(staged), statOf(file));
  if (neverRenamed || !exists(before ? old : file)) return true;
  const present = reread(file);
  if (exists(file) && !present) return false;
  if ((present && hashOf(present.bytes)) !== after?.hash) {
    return present !== undefined && hashOf(present.bytes) === before?.hash;
  }
  if (before) rename(old, file);
  else remove(file);
  return true;
}

async function rescue(state: State, old: string, file: string): Promise<string | undefined> {
  const content = reread(old);
  if (!content) return undefined;
  await makePrivateFolder(state.rescued);
  const rescued = path.join(state.rescued, path.basename(old).slice(1) + path.extname(file).slice(0, 16));
  await writeWhole(rescued, content.bytes);
  return rescued;
}

/** Leaves out files whose folder has gone, or has become a link that could lead anywhere. */
function reachable({ id, files }: ChangeRecord): { entry: RecordedFile; staged: string; old: string }[] {
  const folders = new Set(files.map((entry) => path.dirname(entry.path)));
  const plain = new Set([...folders].filter((folder) => isPlainFolder(folder)));
  return files.flatMap((entry, i) =>
    plain.has(path.dirname(entry.path)) ? { entry, ...sideFiles(id, i, entry.path) } : [],
  );
}

function isPlainFolder(folder: string): boolean {
  const real = unlessMissing(() => fs.realpathSync.native(folder));
  return real !== undefined && foldName(real) === foldName(folder);
}

async function close(state: State, journal: ChangeRecord, gone: RecordedFile[]): Promise<void> {
  const folders = new Set(gone.flatMap(foldersAbove));
  for (const folder of [...folders].sort((a, b) => b.length - a.length)) {
    if (isPlainFolder(folder)) removeIfEmpty(folder);
  }
  await syncFolders(touchedFolders(journal));
  remove(state.journalOf(journal.id));
}
