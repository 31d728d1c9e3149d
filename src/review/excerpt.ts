/**
 * Parsing is slow, so an edited program is first cut down to an excerpt: the statements that the edit touches, their
 * neighbours, and the blocks around them. Only whole, unchanged statements go, from blocks that begin as they did
 * before. So an error that the edit makes is an error in the excerpt too.
 */

import type { TextPair } from "../diff/differences.js";
import { Nesting } from "../structure/nesting.js";
import type { Lines, Range } from "../text/lines.js";
import type { Language } from "./languages.js";

/** Less is not worth the risk of a cut that does not parse, which costs a parse of the whole file. */
const SHORTEST_CUT = 4;

/** Lines of the new version that an excerpt does without. In the old one they stand `shift` lines further down. */
interface Cut extends Range {
  shift: number;
}

/**
 * The same lines are cut from both versions. Undefined when none can be. The cuts may be trusted only if both parse.
 * With `keepsNumbers` the lines are left blank instead, which is slower to parse.
 */
export function excerptsOf(
  edit: TextPair,
  language: Language,
  { keepsNumbers = false } = {},
): { before: string; after: string } | undefined {
  const cuts = cutsFor(edit, language);
  if (cuts.length === 0) return undefined;
  const oldCuts = cuts.map(({ start, end, shift }) => ({ start: start + shift, end: end + shift }));
  return { before: excerptOf(edit.before, oldCuts, keepsNumbers), after: excerptOf(edit.after, cuts, keepsNumbers) };
}

function cutsFor(edit: TextPair, { literals, parsedWhole }: Language): Cut[] {
  const { before, after } = edit;
  if (parsedWhole || before.count === 0 || after.count === 0) return [];
  const fresh = new Nesting(after, literals);
  if (!fresh.isSound) return [];
  const old = new Nesting(before, literals, oldLinesToRead(edit, fresh));
  const cuts: Cut[] = [];
  let [start, shift] = [0, 0];
  /** The outermost level at which a change has not yet been followed by a new statement. */
  let touched: number | undefined;
  const cutUnchanged = (end: number): void => {
    const isAsBefore = (line: number): boolean =>
      fresh.levelOf(line) === old.levelOf(line + shift) &&
      fresh.startsStatement(line) &&
      old.startsStatement(line + shift);
    // A changed line may give another meaning to all of its statement, and must fit the statement after that.
    for (; touched !== undefined && start < end; start++) {
      if (fresh.levelOf(start) <= touched && isAsBefore(start)) touched = undefined;
    }
    for (const run of runsOfSiblings(fresh, { start, end })) cuts.push({ ...run, shift });
  };
  for (const { oldStart, oldEnd, newStart, newEnd } of edit.differences) {
    cutUnchanged(newStart);
    touched ??= Infinity;
    for (let line = oldStart; line < oldEnd; line++) touched = Math.min(touched, old.levelOf(line));
    for (let line = newStart; line < newEnd; line++) touched = Math.min(touched, fresh.levelOf(line));
    [start, shift] = [newEnd, oldEnd - newEnd];
  }
  cutUnchanged(after.count);
  return cuts;
}

/** From the outermost statement in which the edit starts, to the first line of the one after its end. */
function oldLinesToRead({ before, after, differences }: TextPair, fresh: Nesting): Range {
  const isOutermost = (line: number): boolean => fresh.levelOf(line) === 0 && fresh.startsStatement(line);
  let [start, end] = [Math.max(0, (differences[0]?.newStart ?? 0) - 1), differences.at(-1)?.newEnd ?? 0];
  while (start > 0 && !isOutermost(start)) start--;
  while (end < after.count && !isOutermost(end)) end++;
  return { start, end: Math.min(before.count, end + 1 + before.count - after.count) };
}

/** The runs of statements in a row that lie in a range. The last of each row is left, so no block becomes empty. */
function runsOfSiblings(nesting: Nesting, { start, end }: Range): Range[] {
  const runs: Range[] = [];
  for (let first = start; first < end; first++) {
    if (!nesting.startsStatement(first)) continue;
    const level = nesting.levelOf(first);
    let last = first;
    while (last + 1 < end && nesting.levelOf(last + 1) >= level) last++;
    while (nesting.levelOf(last) !== level || !nesting.startsStatement(last)) last--;
    if (last - first < SHORTEST_CUT) continue;
    runs.push({ start: first, end: last });
    first = last;
  }
  return runs;
}

function excerptOf(lines: Lines, cuts: Range[], keepsNumbers: boolean): string {
  let [text, at] = ["", 0];
  for (const { start, end } of cuts) {
    text += lines.slice(at, start).toString() + "\n".repeat(keepsNumbers ? end - start : 0);
    at = end;
  }
  return text + lines.slice(at, lines.count).toString();
}
