/** Puts mended hunks in place of those that failed, so that the rest of a patch need not be sent again. */

import { type FilePatch, fileNameOf, type Hunk } from "../../patch/model.js";
import { isQuote } from "../../place/clues/headings.js";
import { append } from "../../text/lists.js";
import type { Tree } from "../../workspace/tree/tree.js";
import type { TriedSection } from "../plan.js";
import { failedIndexes, hasFailed } from "./rejection.js";

/** A section of a refused patch, with a gap wherever something failed. */
export interface HeldSection {
  name: string;
  /** Absent where the section failed as a whole. */
  section?: Omit<FilePatch, "hunks">;
  hunks: (Hunk | HunkGap)[];
}

/** Where a hunk failed: what it said of its place, and the quoting hunks that led up to it. */
interface HunkGap {
  place: string;
  quotes: Hunk[];
}

const isGap = (each: Hunk | HunkGap): each is HunkGap => "quotes" in each;
const placeOf = ({ oldStart, headings }: Hunk): string => JSON.stringify([oldStart, headings]);

/** What is kept of a refused patch until its mended hunks come. */
export function hold(tried: TriedSection[]): HeldSection[] {
  return tried.map((each) => {
    const { name, section, error, failures } = each;
    const isWhole = section.operation === "create" || section.operation === "delete";
    if (error || (isWhole && failures.length > 0)) return { name, hunks: [] };
    const [leftOut, failed] = [failedIndexes(each), new Set(failures.map(({ index }) => index))];
    const quotes: Hunk[] = [];
    const hunks = section.hunks.flatMap<Hunk | HunkGap>((hunk, i) => {
      if (!leftOut.has(i)) return hunk;
      if (!isQuote(hunk) || !leftOut.has(i + 1)) return { place: placeOf(hunk), quotes: quotes.splice(0) };
      if (!failed.has(i)) quotes.push(hunk);
      return [];
    });
    return { name, section: hasFailed(each) ? { ...section, oldHash: undefined } : section, hunks };
  });
}

/** Roughly, the bytes of memory that held sections take. */
export function weightOf(held: HeldSection[]): number {
  const lines = held
    .flatMap(({ hunks }) => hunks.flatMap((hunk) => (isGap(hunk) ? hunk.quotes : hunk)))
    .flatMap((hunk) => hunk.lines);
  return lines.reduce((sum, { text }) => sum + text.length + 50, 500 * held.length);
}

/** The file that mended hunks are for if they name none: the only one that failed. */
export function onlyFailedFile(held: HeldSection[]): string | undefined {
  const [name, other] = new Set(held.flatMap((each) => (!each.section || each.hunks.some(isGap) ? each.name : [])));
  return other === undefined ? name : undefined;
}

/** The whole patch again. Its sections, like the mended ones, have their final names. */
export function amend(held: HeldSection[], mended: FilePatch[], tree: Tree): FilePatch[] {
  const byFile = new Map<string, HeldSection[]>();
  for (const each of held) append(byFile, each.name, [each]);
  const { fillings, others } = sortMended(mended, byFile, heldNamesIn(held, tree));
  const fill = gapFiller(byFile, fillings);
  const whole = held.flatMap(({ name, section, hunks }): FilePatch[] => {
    if (!section) return others.splice(0);
    const filled = hunks.flatMap((hunk) => (isGap(hunk) ? fill(name, hunk) : hunk));
    const isEmptied = section.operation === "modify" && section.newMode === undefined && filled.length === 0;
    return isEmptied ? [] : [{ ...section, hunks: filled }];
  });
  return [...whole, ...others];
}

/** Parts the mended sections into hunks that fill gaps, by file, and sections that stand by themselves. */
function sortMended(
  mended: FilePatch[],
  byFile: Map<string, HeldSection[]>,
  heldNameOf: (section: FilePatch) => string,
): { fillings: Map<string, Hunk[][]>; others: FilePatch[] } {
  const fillings = new Map<string, Hunk[][]>();
  const others: FilePatch[] = [];
  for (const section of mended) {
    const name = heldNameOf(section);
    const own = byFile.get(name) ?? [];
    // A caller may send the parts that fit again too.
    const kept = new Set(own.flatMap(({ hunks }) => hunks.flatMap((hunk) => (isGap(hunk) ? [] : keyOf(hunk)))));
    const runs = withTheirQuotes(section.hunks).filter((run) => !run.slice(-1).some((hunk) => kept.has(keyOf(hunk))));
    const hunks = runs.flat();
    const isSameStep = (each: HeldSection): boolean => each.section?.operation === section.operation;
    const fillsGaps = own.some(
      (each) => each.hunks.some(isGap) && (isSameStep(each) || section.operation === "modify"),
    );
    if (fillsGaps) append(fillings, name, runs);
    else if (hunks.length > 0 || !own.some(isSameStep)) others.push({ ...section, hunks });
  }
  return { fillings, others };
}

/** Hands out each file's fillings to its gaps, which must be asked for in order. */
function gapFiller(
  byFile: Map<string, HeldSection[]>,
  fillings: Map<string, Hunk[][]>,
): (name: string, gap: HunkGap) => Hunk[] {
  const gaps = new Map(
    [...byFile].map(([name, own]) => [name, own.flatMap(({ hunks }) => hunks.filter(isGap)).length]),
  );
  return (name, gap) => {
    const [waiting = [], left = 1] = [fillings.get(name), gaps.get(name)];
    gaps.set(name, left - 1);
    // As many hunks as gaps go one to each. Otherwise there is no telling, and all go to the first.
    if (waiting.length === left) return inPlaceOf(gap, waiting.splice(0, 1).flat());
    const all = waiting.splice(0).flat();
    return left > 1 ? all.map((hunk) => ({ ...hunk, unordered: true })) : inPlaceOf(gap, all);
  };
}

/** Each hunk, after the quoting hunks that lead up to it. */
function withTheirQuotes(hunks: Hunk[]): Hunk[][] {
  const runs: Hunk[][] = [];
  let start = 0;
  for (const [i, hunk] of hunks.entries()) {
    if (isQuote(hunk) && i < hunks.length - 1) continue;
    runs.push(hunks.slice(start, i + 1));
    start = i + 1;
  }
  return runs;
}

/** The quoting hunks still say where a mended hunk goes, unless it says that anew. */
function inPlaceOf({ place, quotes }: HunkGap, mended: Hunk[]): Hunk[] {
  const [first] = mended;
  if (!first || isQuote(first)) return mended;
  const saysNothing = first.oldStart === undefined && first.headings.length === 0;
  return saysNothing || placeOf(first) === place ? [...quotes, ...mended] : mended;
}

/** The files whose failed parts no mended section replaces. */
export function unmended(held: HeldSection[], mended: FilePatch[], tree: Tree): string[] {
  const names = new Set(mended.map(heldNamesIn(held, tree)));
  // A section that failed as a whole may have been mended by giving it another name.
  const heldNames = new Set(held.map(({ name }) => name));
  const hasNewName = [...names].some((name) => !heldNames.has(name));
  const isLost = ({ name, section, hunks }: HeldSection): boolean =>
    !names.has(name) && (section ? hunks.some(isGap) : !hasNewName);
  return [...new Set(held.filter(isLost).map(({ name }) => name))];
}

/** The name under which a mended section's file is held. Hunks for a renamed file may come under its old name. */
function heldNamesIn(held: HeldSection[], tree: Tree): (mended: FilePatch) => string {
  const plain = (name = ""): string => tree.nameOf(tree.resolve(name));
  const names = new Map<string, string>();
  for (const { name, section } of held) if (section?.operation === "rename") names.set(plain(section.source), name);
  for (const { name } of held) names.set(name, name);
  return (mended) => {
    const name = plain(fileNameOf(mended));
    return (mended.operation === "modify" && names.get(name)) || name;
  };
}

const keyOf = (hunk: Hunk): string => placeOf(hunk) + JSON.stringify(hunk.lines.map(({ kind, text }) => kind + text));
