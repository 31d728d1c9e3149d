/** What a section does to the content of its file. It knows no disk, so a string is patched just as a file is. */

import { SurepatchError } from "../../errors.js";
import type { Guesses } from "../../guesses.js";
import { deletesByHash, type FilePatch } from "../../patch/model.js";
import type { Placement } from "../../place/placement.js";
import { type Decoded, decode, encode, fromString, linesOf, tryDecode } from "../../text/encoding.js";
import { isGitBlob, isGitText } from "../../text/hashes.js";
import type { Lines } from "../../text/lines.js";
import { plural, quote } from "../../text/phrases.js";

/** The file that a section is for. */
export interface SectionFile {
  name: string;
  /** Undefined if there is no such file. */
  bytes: Buffer | undefined;
  /** Places the section's hunks in a text. */
  place(text: Decoded): Placement;
  /** The change that created the file with just these bytes, if the history has one. */
  creationOf?(bytes: Buffer): string | undefined;
  /** It is a copy of the file that the section's `deletes` names. */
  isCopy?: boolean;
}

/** What became of a section's hunks, or why it failed as a whole. Once it `lands`, a file with no `bytes` is deleted. */
export type ContentResult = { placement: Placement; lands: boolean; bytes?: Buffer } | { error: SurepatchError };

/** The content of a new file. To replace one that exists is a guess. */
export function createContent(file: SectionFile, guesses: Guesses): ContentResult {
  const { name, bytes: present } = file;
  const placement = file.place(fromString(""));
  const [{ bytes }, lands] = [placement.result, placement.failures.length === 0];
  if (!present) return { placement, lands, bytes };

  const changeId = file.creationOf?.(bytes);
  const made = changeId && `was created by change ${changeId}`;
  if (present.equals(bytes)) return { error: alreadyDone(name, made ?? "already has just this content") };
  const state = made ? `${made}, and has been edited since` : "exists";
  if (
    !lands ||
    !guesses.take(`The patch creates ${name}, which ${state}: all that it holds is replaced.`, { path: name })
  )
    return { error: made ? alreadyDone(name, state) : inTheWay(name) };
  const replaced = tryDecode(present, name);
  placement.tally.removed += replaced ? linesOf(replaced).count : 0;
  return { placement, lands, bytes };
}

/** The content with each hunk that lands. Without hunks it is never looked at, so it may be binary. */
export function editContent(
  { hunks }: FilePatch,
  { name, bytes = Buffer.alloc(0), place }: SectionFile,
): { placement: Placement; lands: true; bytes: Buffer } {
  const placement = place(hunks.length > 0 ? decode(bytes, name) : fromString(""));
  return { placement, lands: true, bytes: placement.tally.hunks === 0 ? bytes : encode(placement.result) };
}

/** A deletion lands only if the section accounts for all that the file holds, or says that it need not. */
export function deleteContent(
  section: FilePatch,
  { name, bytes = Buffer.alloc(0), place, isCopy }: SectionFile,
): ContentResult {
  const { hunks, deletes, oldHash = "" } = section;
  const text = (hunks.length > 0 ? decode : tryDecode)(bytes, name);
  const placement = place(text ?? fromString(""));
  if (placement.failures.length > 0) return { placement, lands: false };
  const left = text && linesOf(placement.result);
  if (deletesByHash(section)) {
    if (!(text ? isGitText : isGitBlob)(bytes, oldHash)) return { error: otherHash(name, oldHash) };
  } else if (left?.count !== 0 && deletes !== "any content" && !isCopy) return { error: notEmptied(name, left) };
  placement.tally.removed += left?.count ?? 0;
  return { placement, lands: true };
}

const DELETE_ANYWAY =
  'To delete it whatever it holds, send the lines "*** Begin Patch", "*** Delete File: PATH", "*** End Patch".';

/** The refusal of a section whose work is done. `state` says how that shows. */
export const alreadyDone = (name: string, state: string): SurepatchError =>
  new SurepatchError(
    "already_applied",
    `${name} ${state}, so this part is already applied.`,
    "Leave that section out.",
  );

/** The refusal of a section whose new name is taken. */
export const inTheWay = (name: string): SurepatchError =>
  new SurepatchError(
    "file_exists",
    `${name} already exists, and is never overwritten by a new, renamed or copied file.`,
    "Patch the existing file, delete it earlier in the same patch, or use another name.",
  );

function notEmptied(name: string, left: Lines | undefined): SurepatchError {
  const rest = left
    ? `${plural(left.count, "line")} that the patch does not remove, from ${quote(left.at(0).toWellFormed())}`
    : "binary content, for which the patch gives no hash";
  const hint = left ? `List every line with "-". ${DELETE_ANYWAY}` : DELETE_ANYWAY;
  return new SurepatchError("not_found", `${name} is to be deleted, but has ${rest}.`, hint);
}

const otherHash = (name: string, hash: string): SurepatchError =>
  new SurepatchError(
    "not_found",
    `${name} is to be deleted, but is not the file that the patch was made from, whose hash is ${hash.slice(0, 12)}.`,
    `See what has changed in it. ${DELETE_ANYWAY}`,
  );
