/** Why a section fails as a whole, whatever its hunks. */

import { SurepatchError } from "../../errors.js";
import { deletesByHash, type FilePatch } from "../../patch/model.js";
import { isGitBlob, isGitText } from "../../text/git.js";
import type { Lines } from "../../text/lines.js";
import { plural, quote } from "../../text/phrases.js";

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

/** The refusal of a rename that only respells a folder. */
export const folderCase = (name: string): SurepatchError =>
  new SurepatchError(
    "unsupported",
    `The rename of ${name} would change only the case of a folder, and to this file system both spellings are one folder.`,
    "Move all the folder's files to a third name in one patch, and from there to the new spelling in another.",
  );

/** What keeps a section from deleting a file. `left` are the lines that its hunks leave, and absent for a binary file. */
export function whyNotDeleted(
  section: FilePatch,
  name: string,
  bytes: Buffer,
  left?: Lines,
): SurepatchError | undefined {
  const { deletes, oldHash = "" } = section;
  if (deletesByHash(section))
    return (left ? isGitText : isGitBlob)(bytes, oldHash) ? undefined : otherHash(name, oldHash);
  return left?.count === 0 || deletes === "any content" ? undefined : notEmptied(name, left);
}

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
