/**
 * Decodes mail in `format=flowed` (RFC 3676). Its sender breaks a long line after a space, and leaves that space at the
 * end as the sign of a soft break. It also "stuffs" a line that starts with a space, by putting another before it.
 */

import { SurepatchError } from "../../errors.js";
import { isBlank } from "../../text/lines.js";
import { quote } from "../../text/phrases.js";
import { ENVELOPE_LINE, HUNK_HEADER, isPrefixed, isSigned } from "./markers.js";

/** A single leading space shows that nothing was stuffed, but for `From ` and `>`, which are stuffed too. */
const UNSTUFFED_LINE = /^ (?!From |>)\S/m;
/** A header of the patch, or a line of a quotation. Neither is the tail of another line. */
const OWN_LINE = /^(?:@@(?: -\d|$)|diff --git |>)/;
const SIGNATURE = "-- ";

/** The text as it was written. With `deletesSpace`, the space at a soft break is the sender's and not the text's. */
export function fromFlowed(body: string, deletesSpace: boolean): string {
  // Taking a space off a line that was not stuffed would turn the context ` -x` into a removal.
  const isStuffed = !UNSTUFFED_LINE.test(body);
  const unstuff = (piece: string): string => (isStuffed && piece.startsWith(" ") ? piece.slice(1) : piece);
  const pieces = body.split("\n");
  const decoded: string[] = [];
  let parts: string[] = [];
  let inPatch = false;
  for (const [i, written] of pieces.entries()) {
    const [piece, next = ""] = [unstuff(written), pieces[i + 1]];
    const [opening = piece] = parts;
    const isBeforeSignature = piece === SIGNATURE || next === SIGNATURE;
    const mayGoOn = piece.endsWith(" ") && !isBlank(piece) && !isBeforeSignature;
    const isChange = inPatch && isSigned(opening);
    if (mayGoOn && isChange && isPrefixed(unstuff(next))) throw unsureBreak(piece);
    if (mayGoOn && !isPrefixed(unstuff(next)) && !standsAlone(next)) {
      parts.push(deletesSpace ? piece.slice(0, -1) : piece);
      continue;
    }
    if (HUNK_HEADER.test(opening) || ENVELOPE_LINE.test(opening)) inPatch = true;
    decoded.push(parts.join("") + piece);
    parts = [];
  }
  return decoded.join("\n");
}

/** Senders do not always trim a line's own trailing space, so what starts a part of the patch is not joined to it. */
const standsAlone = (line: string): boolean => line === "" || OWN_LINE.test(line) || ENVELOPE_LINE.test(line);

/** `+total = a ` above `+ b` is one line that was wrapped, or two of which the first ends in a space. */
const unsureBreak = (line: string): SurepatchError =>
  new SurepatchError(
    "malformed",
    `The mail is in format=flowed, and its line ${quote(line.toWellFormed())} ends in a space, so the next line may be the rest of it or a line of its own.`,
    "Send the patch as an attachment, or with `git send-email`.",
  );
