/** The parts of svn's diffs that are no unified diff. */

import { SurepatchError } from "../../errors.js";
import type { Guesses } from "../../guesses.js";
import type { FilePatch } from "../model.js";
import { readName } from "../names.js";
import type { Cursor } from "./cursor.js";
import { FENCE } from "./markers.js";
import { refuseUnsupported } from "./unsupported.js";

/** Whether the cursor is at `Index: NAME` and its rule, with nothing below them. */
export function startsEmptyFile(cursor: Cursor): boolean {
  if (!cursor.line.startsWith("Index: ") || !/^={20,}\s*$/.test(cursor.lineAt(cursor.at + 1))) return false;
  const next = cursor.skipEmpty(cursor.at + 2);
  // At the end of the text, a short rule with no newline was more likely cut off.
  if (next >= cursor.lines.length) return cursor.endsInNewline || cursor.lineAt(cursor.at + 1).length >= 67;
  const closesFence = cursor.fence !== undefined && FENCE.test(cursor.lineAt(next));
  return cursor.lineAt(next).startsWith("Index: ") || closesFence;
}

/** Reads what `startsEmptyFile` has found, as a section that creates a file only if it is missing. */
export function readEmptyFile(cursor: Cursor): FilePatch {
  refuseUnsupported(cursor);
  const target = readName(cursor.line.slice("Index: ".length).trim());
  cursor.at += 2;
  return { operation: "create", target, onlyIfEmpty: true, hunks: [] };
}

/** Passes over svn's property changes, which look like hunks and change no text. */
export function skipProperties(cursor: Cursor): void {
  do {
    refuseUnsupported(cursor);
    cursor.at++;
  } while (!cursor.done && !/^(?:Index: |diff -|--- |```)/.test(cursor.line));
}

/**
 * Takes a guess, or refuses, where an empty file may be a moved one.
 * svn writes a moved file as a deletion and a name with no lines, and that is how it writes a new empty file too.
 */
export function checkSvnEmptyFiles(files: FilePatch[], guesses: Guesses): void {
  const deleted = files.find(({ operation, hunks }) => operation === "delete" && hunks.length > 0);
  for (const { onlyIfEmpty, target } of deleted ? files : []) {
    const doubt = `svn shows no lines for ${target}, which may be a new empty file or ${deleted?.source} moved there.`;
    if (!onlyIfEmpty || guesses.take(`${doubt} It is taken as empty.`)) continue;
    throw new SurepatchError("malformed", doubt, "Make the diff again with `svn diff --git --show-copies-as-adds`.");
  }
}
