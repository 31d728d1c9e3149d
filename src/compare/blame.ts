/**
 * Which change wrote a line, and which removed one.
 *
 * A line is followed through the changes to its file, one at a time, until one of them is found to have touched it.
 * Between two changes another program may have edited the file, so the line is followed through that difference too.
 * If it is lost there, it was that program's, and no change is named.
 */

import { findDifferences } from "../diff/differences.js";
import { hunksOf } from "../plan/undo/hunks.js";
import { isOnItsBranch } from "../plan/undo/undo.js";
import { linesOf, tryDecode } from "../text/encoding.js";
import { LineMap } from "../text/line-map.js";
import type { Lines } from "../text/lines.js";
import { readBothSides } from "../workspace/history/contents.js";
import type { History } from "../workspace/history/history.js";
import type { ChangeRecord } from "../workspace/history/record.js";
import type { Step } from "./file-history.js";

/** A hunk of a change, as an undo names it. */
export interface Author {
  record: ChangeRecord;
  /** The file's absolute path in that change. */
  path: string;
  /** From 1. */
  hunk: number;
}

/** The hunks that last wrote some lines of a file, by those lines, which count from 0. `steps` are newest first. */
export const whoWrote = (content: Buffer, lines: number[], steps: Iterable<Step>): Map<number, Author> =>
  follow(content, lines, steps, "backwards");

/** The hunks that first changed or removed some lines of an earlier content. `steps` are oldest first. */
export const whoRemoved = (content: Buffer, lines: number[], steps: Iterable<Step>): Map<number, Author> =>
  follow(content, lines, steps, "forwards");

function follow(
  content: Buffer,
  lines: number[],
  steps: Iterable<Step>,
  way: "backwards" | "forwards",
): Map<number, Author> {
  const authors = new Map<number, Author>();
  const decoded = tryDecode(content, "");
  if (!decoded || lines.length === 0) return authors;
  let text = linesOf(decoded, 0);
  /** For each line that is still followed, its number in `text`. */
  let places = new Map(lines.map((line) => [line, line]));

  for (const { record, file } of steps) {
    const change = hunksOf(readBothSides(file));
    if (!change) break;
    const [near, far] = way === "backwards" ? [change.after, change.before] : [change.before, change.after];
    const found = placesIn(near, text, places);
    // A change that was made on another branch need not have had these lines at all.
    if (found.size === 0 && !isOnItsBranch(record)) continue;

    const forwards = new LineMap(change.hunks.flat());
    const across = way === "backwards" ? forwards.reversed() : forwards;
    const numbers = change.hunks.flatMap((differences, i) => differences.map(() => i + 1));
    const hunkOf = new Map(across.differences.map((difference, i) => [difference, numbers[i] ?? 0]));
    [text, places] = [far, new Map()];
    for (const [line, place] of found) {
      const difference = across.changing(place);
      if (difference) authors.set(line, { record, path: file.path, hunk: hunkOf.get(difference) ?? 0 });
      else places.set(line, across.shifted(place));
    }
    if (places.size === 0) break;
  }
  return authors;
}

/** Where some lines of `text` are in another version of it. Those that it lacks are left out. */
function placesIn(version: Lines, text: Lines, places: Map<number, number>): Map<number, number> {
  const map = new LineMap(findDifferences(text, version));
  const kept = [...places].filter(([, place]) => !map.changing(place));
  return new Map(kept.map(([line, place]) => [line, map.shifted(place)]));
}

/** The changes to the file that is now at `path`, newest first, and through its renames. Each is read in its turn. */
export function* stepsBackFrom(history: History, path: string): Generator<Step> {
  let name = path;
  for (const { record } of history.everywhere()) {
    if (record.inFormerFolder || !record.files.some((each) => each.path === name)) continue;
    // Its lines then count as another program's, since no client may hear of the change.
    if (!history.isInReach(record)) continue;
    const file = history.versions(record).find((each) => each.path === name && each.after);
    if (!file) continue;
    yield { record, file };
    name = file.renamedFrom ?? name;
  }
}
