/**
 * `expect` proves only the lines that it quotes, so the rest of a range is checked against the file as it was shown.
 * A revision proves the numbers, but not that the caller has seen the lines.
 */

import { findDifferences } from "../../diff/differences.js";
import type { Warning } from "../../errors.js";
import { type Hunk, tally } from "../../patch/model.js";
import { readable } from "../../text/legacy.js";
import { type Difference, LineMap } from "../../text/line-map.js";
import type { Lines, Range } from "../../text/lines.js";
import { quote } from "../../text/phrases.js";
import { editLabel, type LineEdit, type LineSource, rangeOf, staleRevision } from "./line-edits.js";

/** A shorter file is taken in at a glance, through any tool. */
const LONG_FILE = 50;

/** What a file once held. `written` says that the server made it out of the version before. */
export interface KnownLines {
  lines: Lines;
  written?: boolean;
}

/**
 * Throws if another program has changed a range since the file was last shown, and warns if it never was.
 * `versionsSinceShown` gives the versions back to that one, newest first, or none.
 */
export function checkUnprovenRanges(
  edits: LineEdit[],
  { name, present, encoding }: LineSource,
  versionsSinceShown: () => KnownLines[],
): Warning[] {
  let unproven = edits.flatMap((edit, i) => {
    const label = editLabel(i, name);
    const range = rangeOf(edit, present.count, label);
    const quoted = (edit.expect ?? "").replace(/\n$/, "").split("\n").length;
    return range.end - range.start > quoted ? { label, range } : [];
  });
  if (unproven.length === 0) return [];
  const versions = versionsSinceShown();
  if (versions.length === 0) return unproven.map((each) => unverified(each, present, encoding));

  let newer: KnownLines = { lines: present };
  for (const older of versions) {
    const differences = findDifferences(older.lines, newer.lines);
    const changed = unproven.find(
      ({ range }) => !newer.written && differs(range, differences, older.lines, newer.lines),
    );
    if (changed)
      throw staleRevision(`${changed.label} covers lines that another program has changed since you read them.`);
    const back = new LineMap(differences).reversed();
    unproven = unproven.map(({ label, range }) => ({ label, range: back.rangeOf(range) }));
    newer = older;
  }
  return [];
}

/** The warning quotes the last line of the range, which best shows whether that has grown or shrunk. */
function unverified({ label, range }: { label: string; range: Range }, present: Lines, encoding?: string): Warning {
  const last = quote(readable(present.at(range.end - 1), encoding));
  return {
    kind: "unverified",
    message: `${label} covers lines ${range.start + 1}-${range.end}, which expect does not prove. Check that it was meant to end at ${last}. A revision from read_lines proves a whole range.`,
  };
}

/** Whether a range of the newer text has changed inside, or has slid onto other lines that begin as the meant ones did. */
function differs({ start, end }: Range, differences: Difference[], older: Lines, newer: Lines): boolean {
  if (differences.some(({ newStart, newEnd }) => newStart < end && newEnd > start)) return true;
  const [then, now] = [older.range(start, end), newer.range(start, end)];
  return then[0] === now[0] && then.join("\n") !== now.join("\n");
}

/**
 * Warns if hunks remove most of a long file, of which little was shown. A model that has read lines 1 to 20 may take them
 * for the whole file, and write them back from line 1 to -1. `shown` has the shown lines of each version that was read.
 */
export function unseenRemovalWarnings(hunks: Hunk[], { name, present }: LineSource, shown: Range[][]): Warning[] {
  const { added, removed } = tally(hunks);
  const removesMost = present.count >= LONG_FILE && removed - added > present.count / 2;
  if (!removesMost || shown.length === 0) return [];
  const seen = Math.max(...shown.map((ranges) => ranges.reduce((sum, { start, end }) => sum + end - start, 0)));
  if (seen >= removed / 2) return [];
  const message = `${name} had ${present.count} lines, of which you were shown only ${seen} here, and this removes ${removed}. Check that they were all meant to go.`;
  return [{ kind: "unverified", message }];
}
