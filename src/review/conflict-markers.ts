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

/** An edit that leaves every marker as it was is about something else, and gets no warning. */
export function conflictWarnings(name: string, edit: TextPair): Warning[] {
  const map = new LineMap(edit.differences);
  const old = markersIn(edit.before);
  const kept = old.filter((line) => !map.changing(line)).map((line) => map.shifted(line));
  const added = markersIn(edit.after).filter((line) => map.originOf(line) === undefined);
  const [first, ...others] = [...kept, ...added].sort((a, b) => a - b);
  if (first === undefined || (kept.length === old.length && added.length === 0)) return [];
  const more = others.length > 0 ? `, and ${others.length} more below it` : "";
  const marker = quote(edit.after.at(first).slice(0, 7));
  return [
    { kind: "conflict", message: `${name}:${first + 1}:1: the conflict marker ${marker} is left in the file${more}.` },
  ];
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
