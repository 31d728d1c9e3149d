/** git's hash of the result tells whether a patch that git wrote has arrived as it was written. */

import { SurepatchError, type Warning } from "../errors.js";
import type { Guesses } from "../guesses.js";
import { type FilePatch, isHashOfContent } from "../patch/model.js";
import { type Decoded, encode } from "../text/encoding.js";
import { isGitBlob, isGitText } from "../text/hashes.js";
import type { Fit } from "./match/fit.js";
import type { Target } from "./match/target.js";
import { splice } from "./splice.js";

/** Whether a section's old hash is that of this text. */
export const hasOldHash = ({ oldHash }: FilePatch, file: Decoded): boolean =>
  oldHash !== undefined && isGitText(encode(file), oldHash);

/**
 * Call with the result of all of a section's hunks on the version that its old hash names.
 * It throws for a section that seems to be cut off, unless that guess may be made.
 */
export function checkNewHash(
  { newHash = "", hunks }: FilePatch,
  result: Buffer,
  name: string,
  guesses: Guesses,
): Warning[] {
  if (!isHashOfContent(newHash) || isGitText(result, newHash)) return [];
  const mismatch = `The result for ${name} does not have the hash on the patch's index line`;
  const cut = `${mismatch}, and its last hunk has fewer lines than it counts, so the patch seems to be cut off.`;
  if (hunks.at(-1)?.isShort && !guesses.take(`${cut} It is taken as whole.`, { path: name })) {
    const hint = "Send the whole patch again. If you shortened it on purpose, leave out its index line.";
    throw new SurepatchError("truncated", cut, hint);
  }
  return [{ kind: "hash", message: `${mismatch}, so the patch was edited or damaged after git wrote it.` }];
}

/**
 * Lines without context take their neighbours' ends, unless git's hash of the result shows that it meant their own.
 * `git diff -U0` may add a line with LF to a file with CRLF, and only the hash tells that from a patch that lost its
 * CRs.
 */
export function withGitsLineEnds(result: Buffer, target: Target, { newHash }: FilePatch, fits: Fit[]): Buffer {
  const { lines, hunks } = target;
  const onlyAdds = ({ start, end }: Fit): boolean => start === end;
  if (!newHash || fits.length !== hunks.length) return result;
  const mayHaveOtherEnds = fits.some(onlyAdds) && lines.bytes.includes("\r");
  if (!mayHaveOtherEnds) return result;
  const asWritten = fits.map((fit, i) =>
    onlyAdds(fit) ? { ...fit, edits: fit.edits.map((edit) => ({ ...edit, added: hunks[i]?.lines ?? [] })) } : fit,
  );
  const other = splice(lines, asWritten);
  return isGitBlob(other, newHash) ? other : result;
}
