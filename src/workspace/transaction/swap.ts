/** Putting one file in another's place, in two steps that can both be taken back. */

import path from "node:path";
import { errorCode } from "../../errors.js";
import { exists, fileIdOf, namesIn, rename, statOf, tryLink, unlessMissing } from "../disk.js";
import type { Batch } from "../durable.js";
import { foldName } from "../tree/paths.js";
import { type Content, reread, sameContent } from "../tree/tree.js";
import { createFile, type OnLoss } from "./access.js";
import type { JournalEntry } from "./journal.js";
import type { Step } from "./steps.js";

export type JournalStep = Step & Pick<JournalEntry, "index" | "staged" | "old" | "turningFolder">;

/** Makes the side files: by a hard link where that serves, else as copies. Answers false if a file has gone. */
export async function stageFile(batch: Batch, step: JournalStep, onLoss: OnLoss): Promise<boolean> {
  const { path: file, before, after, keeps, staged, old } = step;
  const isMoved = keeps !== undefined && unlessMissing(() => tryLink(keeps.path, staged));
  if (isMoved === undefined) return false;
  if (after && !isMoved) await createFile(batch, staged, { ...after, times: keeps?.times ?? after.times }, onLoss);
  if (!before) return true;
  const isLinked = unlessMissing(() => tryLink(file, old));
  if (isLinked === false) await createFile(batch, old, { ...before, times: before.stats }, () => {});
  return isLinked !== undefined;
}

/** Answers false where the file no longer holds what is `expected`. `onBegin` is called just before anything changes. */
export function swapFile(step: JournalStep, expected: Content | undefined, onBegin: () => void): boolean {
  const { path: file, after, staged, old } = step;
  const present = expected && reread(file);
  if (expected ? !sameContent(present, expected) : isTaken(file)) return false;
  onBegin();
  if (!present) return create(staged, file);
  if (after) rename(staged, file);
  else rename(file, old);
  // A write that slipped in between the check and the rename went to the old file, which a roll-back restores.
  const [checked, since] = [present.stats, statOf(old)];
  return (
    !since || fileIdOf(old, since) !== present.id || (since.mtimeMs === checked.mtimeMs && since.size === checked.size)
  );
}

/** A mount that is blind to case may go on answering for a file under one spelling, just after it left under another. */
const isTaken = (file: string): boolean =>
  exists(file) &&
  namesIn(path.dirname(file))
    .map(foldName)
    .includes(foldName(path.basename(file)));

/** A link, unlike a rename, fails where the name has been taken meanwhile. */
function create(staged: string, file: string): boolean {
  try {
    if (!tryLink(staged, file)) rename(staged, file);
    return true;
  } catch (error) {
    if (errorCode(error) === "EEXIST") return false;
    throw error;
  }
}
