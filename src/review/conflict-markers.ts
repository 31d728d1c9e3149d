/** Finds the markers of a merge conflict that an edit writes, or leaves behind while it removes others. */

import type { TextPair } from "../diff/differences.js";
import type { Warning } from "../errors.js";
import { LineMap } from "../text/line-map.js";
import type { Lines } from "../text/lines.js";
import { quote } from "../text/phrases.js";

const OUTER_MARKER = /^(?:<{7}|>{7})(?: |$)/;
/** These count only in a conflict, since `=======` also underlines a heading. */
const INNER_MARKER = /^(?:={7}$|\|{7}(?: |$))/;

/** A quick test, which spares most files their lines. */
export const mayHaveMarkers = (bytes: Buffer): boolean => bytes.includes("<<<<<<<") || bytes.includes(">>>>>>>");

/** Warns of the first marker that an edit leaves in a file. */
export function conflictWarnings(name: string, edit: TextPair): Warning[] {
  const [first, ...others] = markersLeftBy(edit);
  if (first === undefined) return [];
  const more = others.length > 0 ? `, and ${others.length} more below it` : "";
  const marker = quote(edit.after.at(first).slice(0, 7));
  return [
    { kind: "conflict", message: `${name}:${first + 1}:1: the conflict marker ${marker} is left in the file${more}.` },
  ];
}

/** The lines of the markers in the new version. An edit that leaves every one as it was is about something else, and has none. */
export function markersLeftBy(edit: TextPair): number[] {
  const map = new LineMap(edit.differences);
  const old = markersIn(edit.before);
  const kept = old.filter((line) => !map.changing(line)).map((line) => map.shifted(line));
  const added = markersIn(edit.after).filter((line) => map.originOf(line) === undefined);
  return kept.length === old.length && added.length === 0 ? [] : [...kept, ...added].sort((a, b) => a - b);
}

function markersIn(lines: Lines): number[] {
  const markers: number[] = [];
  let isInConflict = false;
  lines.forEach((text, line) => {
    if (OUTER_MARKER.test(text)) isInConflict = text.startsWith("<");
    else if (!(isInConflict && INNER_MARKER.test(text))) return;
    markers.push(line);
  });
  return markers;
}
