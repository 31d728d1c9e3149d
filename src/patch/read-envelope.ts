import { SurepatchError } from "../errors.js";
import { quote } from "../text/phrases.js";
import type { Cursor } from "./cursor.js";
import { endsHunk, HUNK_HEADER, isLikelyHeader } from "./markers.js";
import { changesNothing, type FilePatch, oldSide } from "./model.js";
import { plainName } from "./names.js";
import { readHunk } from "./read-hunk.js";

const BEGIN = /^\*\*\* Begin Patch/i;
const END = /^\*\*\* End Patch/i;
const FILE = /^\*\*\* (Add|Update|Delete) File:(.*)/is;
const MOVE = /^\*\*\* Move to:(.*)/is;
const END_OF_FILE = /^\*\*\* End of File/i;

export const startsEnvelopeFile = (line: string): boolean => FILE.test(line);
export const opensEnvelope = (line: string): boolean => BEGIN.test(line);
export const closesEnvelope = (line: string): boolean => END.test(line);

export const unclosedEnvelope = (): SurepatchError =>
  new SurepatchError(
    "truncated",
    'The patch has "*** Begin Patch" but no "*** End Patch", so it may have been cut off.',
    'Send the whole patch, ending with "*** End Patch".',
  );

/** Reads one `*** Add File:`, `*** Update File:` or `*** Delete File:` section. */
export function readEnvelopeFile(cursor: Cursor): FilePatch {
  const [, verb = "", written = ""] = FILE.exec(cursor.line) ?? [];
  const name = nameFrom(written, cursor);
  const file = blankSection(verb.toLowerCase(), name);
  cursor.at++;
  for (;;) {
    // Empty lines that open a new file are content; elsewhere they only separate.
    const next = cursor.skipEmpty(cursor.at);
    if (file.operation !== "create" || endsHunk(cursor, next)) cursor.at = next;
    const destination = MOVE.exec(cursor.line)?.[1];
    const last = file.hunks.at(-1);
    if (destination !== undefined && file.operation === "modify") {
      file.operation = "rename";
      file.target = nameFrom(destination, cursor);
      cursor.at++;
    } else if (END_OF_FILE.test(cursor.line)) {
      if (last) last.atEnd = true;
      cursor.at++;
    } else if (!last && repeatsName(cursor, name)) cursor.at += 2;
    else if (HUNK_HEADER.test(cursor.line) || !endsHunk(cursor, cursor.at)) {
      const start = cursor.at;
      const { hunk } = readHunk(cursor);
      // After a hunk that only quotes code, added lines alone may be meant for there rather than for the end.
      const followsLocator = last !== undefined && changesNothing(last) && hunk.headings.length === 0;
      hunk.enveloped = !(followsLocator && oldSide(hunk).length === 0);
      file.hunks.push(hunk);
      cursor.at = Math.max(cursor.at, start + 1);
    } else break;
  }
  if (MOVE.test(cursor.line)) {
    throw cursor.malformed(`is out of place: ${quote(cursor.line)}`, 'A move belongs under "*** Update File:".');
  }
  if (file.operation === "delete" && file.hunks.length === 0) file.deletes = "any content";
  return file;
}

function blankSection(verb: string, name: string): FilePatch {
  if (verb === "add") return { operation: "create", target: name, hunks: [] };
  if (verb === "delete") return { operation: "delete", source: name, hunks: [] };
  return { operation: "modify", source: name, target: name, hunks: [] };
}

function nameFrom(written: string, cursor: Cursor): string {
  const name = plainName(
    written
      .replace(/ \*\*\*$/, "")
      .trim()
      .replace(/^(["'`])(.*)\1$/, "$2"),
  );
  if (name === "") throw cursor.malformed("names no file", "Put the path after the colon.");
  return name;
}

/** Models that know both formats put a unified header under the envelope's. */
function repeatsName(cursor: Cursor, name: string): boolean {
  const pair = [cursor.line, cursor.lineAt(cursor.at + 1)];
  return isLikelyHeader(cursor, cursor.at) && pair[1]?.startsWith("+++ ") === true && pair.join().includes(name);
}
