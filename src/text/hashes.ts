/**
 * How git names a text, and the quick hashes by which the history is searched. Those are stored, so they must stay as
 * they are.
 */

import { hash } from "node:crypto";
import { withoutCr } from "./lines.js";

/** Whether git's name for these bytes starts with `prefix`, in a repository that uses SHA-1 or SHA-256. */
export function isGitBlob(bytes: Buffer, prefix: string): boolean {
  const blob = Buffer.concat([Buffer.from(`blob ${bytes.length}\0`), bytes]);
  return hash("sha1", blob).startsWith(prefix) || hash("sha256", blob).startsWith(prefix);
}

/** The same for a text file, which with core.autocrlf git hashes as if its lines ended in LF. */
export const isGitText = (bytes: Buffer, prefix: string): boolean =>
  isGitBlob(bytes, prefix) || (bytes.includes("\r\n") && isGitBlob(withoutCr(bytes), prefix));

/** FNV-1a, in 32 bits, with a last mixing step so that sums of these hashes are as good as the hashes. */
export function hashText(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return (hash ^ (hash >>> 13)) >>> 0;
}

/**
 * The hashes of the lines that an edit adds, less those of the lines that it removes, in 32 bits. Indentation and blank
 * lines do not count. So it is the same however a diff lays the edit out, and the effects of several edits add up.
 */
export type NetEffect = number;

/** What one line adds to a net effect, or with a minus sign takes from it. */
export function effectOfLine(text: string): NetEffect {
  const words = text.trim();
  return words === "" ? 0 : hashText(words);
}

export function netEffectOf(removed: string[], added: string[]): NetEffect {
  const sumOf = (texts: string[]): number => texts.reduce((sum, text) => (sum + effectOfLine(text)) | 0, 0);
  return (sumOf(added) - sumOf(removed)) | 0;
}

/** A hash as the history's index stores it. */
export const fingerprintOf = (hash: number): string => (hash >>> 0).toString(36);
