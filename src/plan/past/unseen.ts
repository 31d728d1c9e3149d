/**
 * Tells a caller who works from an old picture of a file. A teammate may have renamed a parameter, and a new line with
 * the old name would fit all the same. So an edit that lands quotes what is unseen close by, and a refusal says that the
 * file has changed.
 */

import { findDifferences } from "../../diff/differences.js";
import { lettersOf } from "../../diff/layout/letters.js";
import { SurepatchError, unlessRefused, type Warning } from "../../errors.js";
import { memoize } from "../../once.js";
import { oldSide } from "../../patch/model.js";
import { quoteLines } from "../../place/explain/clauses.js";
import type { Landing } from "../../place/placement.js";
import { Blocks } from "../../structure/blocks.js";
import { opensFunction } from "../../structure/functions.js";
import { EVERYWHERE, isBlank, Lines, type Range } from "../../text/lines.js";
import { plural } from "../../text/phrases.js";
import { hashOf } from "../../workspace/disk.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { type Plan, visibleChanges } from "../plan.js";
import type { Past } from "./past.js";
import { lessShown, type Picture, plainLines, type Unseen, unseenIn } from "./picture.js";

/** Outside any function, a difference matters within this many lines of an edit. */
const NEARBY = 10;
const MOST_CHANGES_NAMED = 3;
const MOST_FILES_NAMED = 3;

/** What the caller has seen, and where to look up the rest. */
export interface Sight {
  pictureOf(file: string): Picture | undefined;
  tree: Tree;
  past: () => Past;
  encoding: string | undefined;
}

/** The plan, with a `changed` warning for each file in which something is unseen close to an edit. */
export function tellingOfUnseen({ landings, expected = [], ...plan }: Plan, sight: Sight): Plan {
  const { tree, encoding } = sight;
  const [warnings, shown] = [[...(plan.warnings ?? [])], new Map<string, Range[]>()];
  for (const { change, previous } of landings ? visibleChanges(plan) : []) {
    const [source, name] = [change.origin?.path ?? change.path, tree.nameOf(change.path)];
    const [picture, landed] = [sight.pictureOf(source), landings?.get(name)];
    if (!picture || !landed || !previous || !change.after || picture.bytes.equals(previous.bytes)) continue;

    const lines = plainLines(previous.bytes);
    const known = [
      ...landed.flatMap((landing) => linesKnownFrom(landing, lines)),
      ...(expected.length > 0 ? linesAmong(expected, lines, EVERYWHERE) : []),
    ];
    const unseen = lessShown(unseenIn(picture, lines), known, lines);
    const near = unseen.length > 0 ? nearEdits(unseen, new Blocks(lines, name), plainLines(change.after.bytes)) : [];
    shown.set(source, [...known, ...near.map(withLinesAroundGap)]);
    if (near.length === 0) continue;
    // A hunk that was merged has told of its own lines, and one warning is enough.
    const merged = landed.findLast(({ merge }) => merge)?.merge?.warning;
    const message = describe(near, name, lines, encoding);
    if (merged) warnings[warnings.indexOf(merged)] = withSentence(merged, message);
    else warnings.push({ kind: "changed", message: `${message} Check that the edit is still right.` });
  }
  const { rejection } = plan;
  const names = rejection?.files.map(({ path }) => path) ?? [];
  return {
    ...plan,
    warnings,
    shown,
    rejection: rejection && { ...rejection, error: sayingChanged(rejection.error, names, sight) },
  };
}

const withSentence = ({ kind, message }: Warning, sentence: string): Warning => ({
  kind,
  message: `${message} ${sentence}`,
});

const withLinesAroundGap = ({ start, end }: Range): Range =>
  start < end ? { start, end } : { start: Math.max(0, start - 1), end: end + 1 };

/** The lines that a hunk has quoted as they now are, or that its warning has told of. */
function linesKnownFrom({ placed, fit, merge }: Landing, lines: Lines): Range[] {
  const texts = oldSide(placed).map(({ text }) => text);
  return merge ? [merge.place] : linesAmong(texts, lines, fit);
}

/** The lines of a place that have one of these texts, however they are indented. */
function linesAmong(texts: string[], lines: Lines, place: Range): Range[] {
  const quoted = new Set(texts.map((text) => text.trim()));
  return lines
    .range(place.start, place.end)
    .flatMap((text, i) => (quoted.has(text.trim()) ? { start: place.start + i, end: place.start + i + 1 } : []));
}

/**
 * What is unseen in the function of an edit, or in the own lines of a function around that. Where the edit or the
 * difference is in no function, it is what lies within ten lines. `after` is the text with the edits made.
 */
function nearEdits(unseen: Unseen[], blocks: Blocks, after: Lines): Unseen[] {
  const { lines } = blocks;
  const isFunction = memoize((line: number) => opensFunction(blocks, line));
  /** The lines that may open a block around a line, or else around `text` if that stood above it. Outermost first. */
  const openersAt = (line: number, text?: string): number[] =>
    text === undefined ? [...blocks.around(line), line] : blocks.aroundNew(line, text);

  const [edited, aroundEdits] = [new Set<number>(), new Set<number>()];
  const [concerned, nearby] = [new Uint8Array(lines.count + 1), new Uint8Array(lines.count + 1)];
  for (const { oldStart, oldEnd, newStart, newEnd } of findDifferences(lines, after)) {
    const inserted = oldStart === oldEnd ? firstSolid(after.range(newStart, newEnd)) : undefined;
    const functions = openersAt(oldStart, inserted).filter(isFunction);
    for (const opener of functions) aroundEdits.add(opener);
    const [innermost, from, to] = [functions.at(-1), Math.max(0, oldStart - NEARBY), oldEnd + NEARBY];
    nearby.fill(1, from, to);
    concerned.fill(1, oldStart, oldEnd);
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

function describe(near: Unseen[], name: string, lines: Lines, encoding: string | undefined): string {
  const solid = (texts: string[]): string[] => texts.filter((text) => !isBlank(text));
  const sides = near.map(({ start, end, was }) => ({
    start,
    now: solid(lines.range(start, end)),
    earlier: solid(new Lines(was, lines.isLegacy).range(0, Infinity)),
  }));
  // Only a few lines are quoted, so those that a formatter may have changed come last.
  const come = sides.flatMap(({ now, earlier }) => {
    const oldLetters = lettersOf(earlier.join(""));
    return now.map((text) => ({ text, isOld: oldLetters.includes(lettersOf(text)) }));
  });
  const quoted = come.sort((a, b) => Number(a.isOld) - Number(b.isOld)).map(({ text }) => text);
  const gone = sides.flatMap(({ now, earlier }) => (now.length === 0 ? earlier : []));
  const changes = [
    quoted.length > 0 ? `now has ${quoteLines(quoted, encoding)}` : [],
    gone.length > 0 ? `has lost ${quoteLines(gone, encoding)}` : [],
  ];
  const where = `Close to the edit, from line ${(sides[0]?.start ?? 0) + 1} on`;
  return `${name} has changed since you saw it. ${where}, it ${changes.flat().join(", and ")}.`;
}

/** The refusal, with a sentence on each of the named files in which something is unseen. */
export function sayingChanged(refusal: SurepatchError, names: string[], sight: Sight): SurepatchError {
  const sentences = [...new Set(names)].flatMap((name) => unlessRefused(() => changedSince(name, sight)) ?? []);
  if (sentences.length === 0) return refusal;
  const rest = sentences.length - MOST_FILES_NAMED;
  const told = [...sentences.slice(0, MOST_FILES_NAMED), rest > 0 ? `So have ${plural(rest, "more file")}.` : ""];
  return new SurepatchError(refusal.cause, [...refusal.sentences, ...told], refusal.advice);
}

function changedSince(name: string, { pictureOf, tree, past }: Sight): string | undefined {
  const file = tree.resolve(name);
  const picture = pictureOf(file);
  const bytes = picture && tree.read(file)?.bytes;
  if (!picture || !bytes || picture.bytes.equals(bytes)) return undefined;
  const [first] = unseenIn(picture, plainLines(bytes));
  if (!first) return undefined;

  const [ids, seenHash]: [string[], string] = [[], hashOf(picture.bytes)];
  for (const { record, entry } of past().changesOf(file)) {
    const isSeen = entry.after?.hash === seenHash || Date.parse(record.time) < picture.wholeAt;
    if (isSeen || ids.length === MOST_CHANGES_NAMED) break;
    if (!picture.ownChanges.includes(record.id)) ids.push(record.id);
  }
  const by = ids.length > 0 ? `, by change ${ids.join(" and change ")}` : "";
  return `${name} has changed since you saw it${by}. The first difference is at line ${first.start + 1}.`;
}
