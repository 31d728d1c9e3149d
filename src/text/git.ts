/** How git names a text, and which of its lines git takes for headings. */

import { hash } from "node:crypto";
import { type Lines, withoutCr } from "./lines.js";

/** Whether git's name for these bytes starts with `prefix`, in a repository that uses SHA-1 or SHA-256. */
export function isGitBlob(bytes: Buffer, prefix: string): boolean {
  const blob = Buffer.concat([Buffer.from(`blob ${bytes.length}\0`), bytes]);
  return hash("sha1", blob).startsWith(prefix) || hash("sha256", blob).startsWith(prefix);
}

/** The same for a text file, which with core.autocrlf git hashes as if its lines ended in LF. */
export const isGitText = (bytes: Buffer, prefix: string): boolean =>
  isGitBlob(bytes, prefix) || (bytes.includes("\r\n") && isGitBlob(withoutCr(bytes), prefix));

/** git's default rule for a heading: the last line above the hunk that starts with a letter, `_` or `$`. */
export const mayBeGitHeading = (lines: Lines, line: number): boolean =>
  /[A-Za-z_$]/.test(String.fromCharCode(lines.bytes[lines.offset(line)] ?? 0));
