/** Which unseen lines are close enough to an edit to bear on it. */

import { memoize } from "../../once.js";
import { Blocks } from "../../structure/blocks.js";
import type { AddingDifference } from "../../structure/check.js";
import { opensFunction } from "../../structure/functions.js";
import { isMarkdown } from "../../structure/markdown.js";
import { isBlank, Lines, type Range } from "../../text/lines.js";
import { firstAtLeast } from "../../text/lists.js";
import { shifted, type Unseen } from "./picture.js";

/** Outside any function, a difference matters within this many lines of an edit. */
const NEARBY = 10;
const DEFINITION_AT_MARGIN = /^(?:\w.*\{$|(?:async )?def |class )/;

interface Edit extends Range {
  added: string[];
}

/**
 * What is unseen in the function of an edit, or in the own lines of a function around that. Where the edit or the
 * difference is in no function, it is what lies within ten lines.
 */
export function unseenNearEdits(
  unseen: Unseen[],
  differences: AddingDifference[],
  lines: Lines,
  name: string,
): Unseen[] {
  if (unseen.length === 0) return [];
  const ends = unseen.map(({ end }) => end);
  const edits = differences.map(({ oldStart, oldEnd, added }) => ({ start: oldStart, end: oldEnd, added }));
  return partsAround(edits, lines, name).flatMap(({ start, end, edits: own }) => {
    const inside: Unseen[] = [];
    for (let i = firstAtLeast(ends, start), each = unseen[i]; each && each.start <= end; each = unseen[++i]) {
      const cut = { start: Math.max(start, each.start), end: Math.min(end, each.end), was: each.was };
      if (cut.start < cut.end || each.start === each.end) inside.push(shifted(cut, -start));
    }
    if (inside.length === 0) return [];
    const blocks = new Blocks(new Lines(lines.slice(start, end), lines.isLegacy), name);
    const near = nearIn(
      blocks,
      inside,
      own.map((edit) => shifted(edit, -start)),
    );
    return near.map((each) => shifted(each, start));
  });
}

/**
 * The parts of a file that can bear on the edits, each with its own. No function reaches across a definition that starts
 * at the margin, after a blank line. So a part runs from one such line to another, and the rest is never looked at.
 */
function partsAround(edits: Edit[], lines: Lines, name: string): (Range & { edits: Edit[] })[] {
  if (isMarkdown(name)) return [{ start: 0, end: lines.count, edits }];
  const startsPart = (line: number): boolean => lines.is(line - 1, "") && DEFINITION_AT_MARGIN.test(lines.at(line));
  const parts: (Range & { edits: Edit[] })[] = [];
  for (const edit of edits) {
    const last = parts.at(-1);
    const covered = last?.end ?? 0;
    let [start, end] = [
      Math.max(0, edit.start - NEARBY - 1),
      Math.min(lines.count, Math.max(covered, edit.end + NEARBY + 1)),
    ];
    while (start > covered && !startsPart(start)) start--;
    while (end < lines.count && !startsPart(end)) end++;
    if (last && start <= covered) Object.assign(last, { end }).edits.push(edit);
    else parts.push({ start, end, edits: [edit] });
  }
  return parts;
}

function nearIn(blocks: Blocks, unseen: Unseen[], edits: Edit[]): Unseen[] {
  const { lines } = blocks;
  const isFunction = memoize((line: number) => opensFunction(blocks, line));
  /** The lines that may open a block around a line, or else around `text` if that stood above it. Outermost first. */
  const openersAt = (line: number, text?: string): number[] =>
    text === undefined ? [...blocks.around(line), line] : blocks.aroundNew(line, text);

  const [edited, aroundEdits] = [new Set<number>(), new Set<number>()];
  const [concerned, nearby] = [new Uint8Array(lines.count + 1), new Uint8Array(lines.count + 1)];
  for (const { start, end, added } of edits) {
    const inserted = start === end ? firstSolid(added) : undefined;
    const functions = openersAt(start, inserted).filter(isFunction);
    for (const opener of functions) aroundEdits.add(opener);
    const [innermost, from, to] = [functions.at(-1), Math.max(0, start - NEARBY), end + NEARBY];
    nearby.fill(1, from, to);
    concerned.fill(1, start, end);
    if (innermost === undefined) concerned.fill(1, from, to);
    else edited.add(innermost);
  }
  const matters = (line: number, goneText?: string): boolean => {
    if (concerned[line]) return true;
    const isInReach = nearby[line] || openersAt(line, goneText).some((opener) => aroundEdits.has(opener));
    if (!isInReach) return false;
    const functions = openersAt(line, goneText).filter(isFunction);
    const innermost = functions.at(-1);
    if (innermost === undefined) return nearby[line] === 1;
    return aroundEdits.has(innermost) || functions.some((opener) => edited.has(opener));
  };
  return unseen.flatMap((each) => {
    const { start, end, was } = each;
    const texts = lines.range(start, end);
    if (texts.every(isBlank)) return matters(start, firstSolid(was.toString().split("\n"))) ? [each] : [];
    const mattering = texts.flatMap((text, i) => (!isBlank(text) && matters(start + i) ? start + i : []));
    const [first, last] = [mattering[0], mattering.at(-1)];
    return first === undefined || last === undefined ? [] : [{ start: first, end: last + 1, was }];
  });
}

const firstSolid = (texts: string[]): string => texts.find((text) => !isBlank(text)) ?? "";
