/**
 * The `*** Begin Patch` format that OpenAI's models write. Its hunks are those of a unified diff, with no numbers, and
 * the text after `@@` is an anchor that binds.
 *
 *     *** Begin Patch
 *     *** Update File: app.py
 *     *** Move to: main.py
 *     @@ def start():
 *     -    run(80)
 *     +    run(8080)
 *     *** Delete File: old.py
 *     *** End Patch
 */

import { quote } from "../../text/phrases.js";
import type { FilePatch } from "../model.js";
import { LONGEST_HEADER } from "../names.js";
import type { Cursor } from "./cursor.js";
import { endsHunk } from "./hunk-end.js";
import { asNewFile, type Label, splitNote } from "./labels.js";
import { ENVELOPE_LINE, HUNK_HEADER, isLikelyHeader, isSigned } from "./markers.js";

const BEGIN = /^\*\*\* Begin Patch/i;
const END = /^\*\*\* End Patch/i;
const FILE = /^\*\*\* (Add|Update|Delete|Move|Rename) File:(.*)/is;
const MOVE = /^\*\*\* Move to:(.*)/is;
const END_OF_FILE = /^\*\*\* End of File/i;
const ARROW = / (?:->|=>|→) /;

export const startsEnvelopeFile = (line: string): boolean => FILE.test(line);
export const opensEnvelope = (line: string): boolean => BEGIN.test(line);
export const closesEnvelope = (line: string): boolean => END.test(line);

/** Reads a section's first line, and any `*** Move to:` below it. */
export function readEnvelopeHeader(cursor: Cursor): FilePatch {
  const [, written = "", rest = ""] = FILE.exec(cursor.line) ?? [];
  const verb = written.toLowerCase();
  const moves = verb === "move" || verb === "rename";
  const [first = "", second] = moves ? rest.split(ARROW) : [rest];
  const label = nameFrom(first, cursor);
  const { name, suffix } = label;
  const target = second === undefined ? undefined : asNewFile(nameFrom(second, cursor)).name;
  const hasDestination = target !== undefined || MOVE.test(cursor.lineAt(cursor.at + 1));
  if (moves && !hasDestination) {
    throw cursor.malformed("does not say where the file goes", 'Write "*** Move File: OLD -> NEW".');
  }
  cursor.at++;
  if (verb === "add") return { operation: "create", target: asNewFile(label).name, hunks: [] };
  if (verb === "delete") return { operation: "delete", source: name, suffix, hunks: [] };
  return {
    operation: target === undefined ? "modify" : "rename",
    source: name,
    target: target ?? name,
    suffix,
    hunks: [],
  };
}

/** Reads the rest of a section. `readHunk` adds the hunk at the cursor to it. */
export function readEnvelopeBody(cursor: Cursor, section: FilePatch, readHunk: () => void): void {
  for (;;) {
    // Empty lines that open a new file are content; elsewhere they only separate.
    const next = cursor.skipEmpty(cursor.at);
    if (section.operation !== "create" || endsHunk(cursor, next)) cursor.at = next;
    const destination = MOVE.exec(cursor.line)?.[1];
    const last = section.hunks.at(-1);
    if (destination !== undefined && section.operation === "modify") {
      section.operation = "rename";
      section.target = asNewFile(nameFrom(destination, cursor)).name;
      cursor.at++;
    } else if (END_OF_FILE.test(cursor.line)) {
      if (last) last.atEnd = true;
      cursor.at++;
    } else if (!last && repeatsName(cursor, section)) cursor.at += cursor.line.startsWith("--- ") ? 2 : 1;
    else if (HUNK_HEADER.test(cursor.line) || !endsHunk(cursor, cursor.at)) {
      const start = cursor.at;
      readHunk();
      // A body may turn out to have no line, and the loop must still move on.
      cursor.at = Math.max(cursor.at, start + 1);
    } else break;
  }
  if (MOVE.test(cursor.line)) {
    throw cursor.malformed(`is out of place: ${quote(cursor.line)}`, 'A move belongs under "*** Update File:".');
  }
  section.enveloped = true;
  for (const hunk of section.hunks) hunk.enveloped = true;
  if (section.operation === "delete" && section.hunks.length === 0) section.deletes = "any content";
}

/** The name after a marker's colon, without the quotes, the note or the closing `***` that a model may add. */
function nameFrom(written: string, cursor: Cursor): Label {
  const text = written
    .slice(0, LONGEST_HEADER)
    .trim()
    .replace(/ \*\*\*$/, "")
    .trim();
  const label = splitNote(text.replace(/^(["'`])(.*)\1$/, "$2"));
  if (label.name === "") throw cursor.malformed("names no file", "Put the path after the colon.");
  return label;
}

/** Models that know both formats put a unified header under the envelope's. */
function repeatsName(cursor: Cursor, { source, target }: FilePatch): boolean {
  const header = cursor.lines.slice(cursor.at, cursor.at + (cursor.line.startsWith("--- ") ? 2 : 1));
  const endsInNewName = header.at(-1)?.startsWith("+++ ") === true;
  return endsInNewName && isLikelyHeader(cursor, cursor.at) && header.join().includes(source ?? target ?? "");
}

/**
 * Takes the indentation, which models add now and then, off each marker that is no line of context. A file may quote an
 * envelope, as a test of this format does, and then ` *** End Patch` is context. So a padded marker counts only:
 *
 * - where no context can be: outside any patch, and after `Begin Patch`, `Add File` or `Delete File`;
 * - or if it is padded just as the marker before it was;
 * - or if it is `Update File`, right above `@@`;
 * - or if it is an `End Patch` that nothing else would make up for, with no change below it.
 */
export function unpadMarkers({ lines }: Cursor): void {
  let place: "outside" | "in a unified diff" | "where no context can be" | "among context" = "outside";
  /** The padding of the last marker. */
  let habit = "";
  /** A padded end with no change below it, which closes the envelope if nothing else does. */
  let end: number | undefined;
  const unpad = (at: number | undefined): void => {
    if (at !== undefined) lines[at] = lines[at]?.trimStart() ?? "";
  };
  for (const [at, line] of lines.entries()) {
    const marker = line.trimStart();
    if (!ENVELOPE_LINE.test(marker)) {
      if (place === "outside" && HUNK_HEADER.test(line)) place = "in a unified diff";
      if (isSigned(line)) end = undefined;
      continue;
    }
    const padding = line.slice(0, -marker.length);
    const opensHunks = /^\*\*\* Update/i.test(marker) && HUNK_HEADER.test(lines[at + 1] ?? "");
    const looksLikeMarker = padding === habit || opensHunks;
    const mayBeContext = place === "in a unified diff" || (place === "among context" && !looksLikeMarker);
    if (padding !== "" && mayBeContext) {
      if (place === "among context" && END.test(marker)) end = at;
      continue;
    }
    if (BEGIN.test(marker)) unpad(end);
    unpad(at);
    [habit, end] = [padding, undefined];
    if (END.test(marker)) place = "outside";
    else place = /^\*\*\* (?:Begin|Add|Delete)/i.test(marker) ? "where no context can be" : "among context";
  }
  unpad(end);
}
