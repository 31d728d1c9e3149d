/** Choosing among several places. Only evidence decides: never the first, never the nearest. */

import { overlap } from "../text/lines.js";
import { changedRange, type Fit } from "./find/fit.js";
import { looseFitAt, search } from "./find/search.js";
import { isBareNumbered, type Survey } from "./survey.js";

/** Each round can settle hunks whose neighbours the round before settled. */
const ROUNDS = 4;

/** Sets `chosen` on every survey whose place the evidence settles. */
export function choose(surveys: Survey[]): void {
  if (surveys.some((each) => !each.chosen)) chooseByClues(surveys);
  const bare = surveys.filter((each) => isBareNumbered(each.pattern) && !each.contested);
  if (bare.length === 0) return;
  const offsets = new Offsets(surveys);
  for (const each of bare) chooseByNumber(each, offsets);
}

function chooseByClues(surveys: Survey[]): void {
  const offsets = new Offsets(surveys);
  const isOpen = (each: Survey): boolean =>
    !each.chosen &&
    !each.contested &&
    each.fits.length > 1 &&
    each.pattern.old.length > 0 &&
    !isBareNumbered(each.pattern);
  const clues = new Map(surveys.filter(isOpen).map((each) => [each, [byHeading(each), byOffset(each, offsets)]]));

  for (let round = 0; round < ROUNDS && clues.size > 0; round++) {
    const ordered = byOrder(surveys, isOpen);
    const before = clues.size;
    for (const [each, own] of clues) {
      each.chosen = onlyOneLeft([...own, ordered.get(each) ?? []]);
      if (each.chosen) clues.delete(each);
    }
    if (clues.size === before) return;
  }
}

/** A clue that leaves no place says nothing. The others must agree on exactly one. */
function onlyOneLeft(clues: Fit[][]): Fit | undefined {
  const [first = [], ...rest] = clues.filter((fits) => fits.length > 0);
  const samePlace = (a: Fit, b: Fit): boolean => a.start === b.start && a.end === b.end;
  const left = first.filter((fit) => rest.every((fits) => fits.some((other) => samePlace(fit, other))));
  return left.length === 1 ? left[0] : undefined;
}

/** How far from their stated lines the hunks with only one place are. */
class Offsets {
  private readonly own = new Map<Survey, number>();
  private readonly counts = new Map<number, number>();

  constructor(surveys: Survey[]) {
    for (const each of surveys) {
      const { stated, old } = each.pattern;
      const fit = each.chosen ?? (each.fits.length === 1 ? each.fits[0] : undefined);
      if (!fit || stated === undefined || old.length === 0) continue;
      this.own.set(each, fit.start - stated);
      this.counts.set(fit.start - stated, (this.counts.get(fit.start - stated) ?? 0) + 1);
    }
  }

  /** The offset of all the other hunks, if they share one. */
  sharedBeside(each: Survey): number | "none" | "several" {
    if (this.counts.size > 2) return "several";
    const own = this.own.get(each);
    const others = [...this.counts].filter(([offset, count]) => offset !== own || count > 1);
    return others.length > 1 ? "several" : (others[0]?.[0] ?? "none");
  }
}

function chooseByNumber(each: Survey, offsets: Offsets): void {
  const { pattern } = each;
  const { stated = 0, old, target, hunk } = pattern;
  if (each.chosen && (target.strict || old.length === 0)) return;
  const offset = offsets.sharedBeside(each);
  if (old.length === 0) {
    if (hunk.miscounted || offset === "several") return;
    each.chosen = looseFitAt(pattern, stated + (offset === "none" ? 0 : offset));
    return;
  }
  const [shifted] = offset === 0 ? [] : byOffset(each, offsets);
  if (shifted && each.chosen) each.fits = [each.chosen, shifted].sort((a, b) => a.start - b.start);
  if (shifted) each.chosen = each.chosen ? undefined : shifted;
}

function byOffset(each: Survey, offsets: Offsets): Fit[] {
  const { pattern, fits } = each;
  const offset = offsets.sharedBeside(each);
  if (pattern.stated === undefined || typeof offset !== "number" || !fits[0]) return [];
  const start = pattern.stated + offset;
  if (fits[0].rung.skipsBlanks) return fits.filter((fit) => fit.start === start);
  const fit = looseFitAt(pattern, start, fits[0].rung.level);
  return fit && changedRange(fit).start >= each.changesFrom ? [fit] : [];
}

function byHeading(each: Survey): Fit[] {
  const { target, hunk } = each.pattern;
  const lines = target.headings.locate(hunk.headings) ?? [];
  target.effort.spend(lines.length * each.fits.length);
  const blocks = lines.map((line) => target.headings.blockOf(line));
  const [first, last] = [blocks[0], blocks.at(-1)];
  if (!first || !last) return [];
  const margin = each.pattern.old.length;
  const near = fitsWithin(each, first.start - margin, last.end + margin) ?? [];
  const below = (fit: Fit): boolean => changedRange(fit).start >= first.start;
  const under = near.filter((fit) => below(fit) && blocks.some((block) => overlap(block, fit)));
  return under.length > 0 ? under : (fitsWithin(each, first.start - margin, Infinity) ?? []).filter(below);
}

/** A list that holds all the hunk's places in these lines, or undefined where they are too many. */
function fitsWithin({ fits, crowded, pattern, changesFrom }: Survey, from: number, to: number): Fit[] | undefined {
  if (!crowded) return fits;
  const level = fits[0]?.rung.level;
  const within = { start: Math.max(0, from), end: Math.min(to, pattern.target.lines.count) };
  const found = search(pattern, { within, changesFrom, level });
  return found.crowded ? undefined : found.fits;
}

/** The places that keep the hunks in order. Empty where no such arrangement exists. */
function byOrder(surveys: Survey[], isOpen: (each: Survey) => boolean): Map<Survey, Fit[]> {
  const inOrder = surveys.filter((each) => each.chosen ?? isOpen(each));
  if (inOrder.every(({ pattern }) => pattern.stated !== undefined)) {
    inOrder.sort((a, b) => (a.pattern.stated ?? 0) - (b.pattern.stated ?? 0));
  }
  const chain = withPlaces(inOrder);
  const precedes = (a: Fit | undefined, b: Fit | undefined): boolean =>
    !a || !b || (a.start < b.start && changedRange(a).end <= changedRange(b).start);

  let earliest: Fit | undefined;
  for (const link of chain) {
    link.fits = link.fits.filter((fit) => precedes(earliest, fit));
    earliest = link.fits[0];
    if (!earliest) return new Map();
  }
  let latest: Fit | undefined;
  for (const link of chain.toReversed()) {
    link.fits = link.fits.filter((fit) => precedes(fit, latest));
    latest = link.fits.at(-1);
  }
  return new Map(chain.map(({ survey, fits }) => [survey, fits]));
}

/** Lists each hunk's places. A crowded hunk is sought again between its settled neighbours. */
function withPlaces(inOrder: Survey[]): { survey: Survey; fits: Fit[] }[] {
  const ceilings: number[] = [];
  let ceiling = Infinity;
  for (const each of inOrder.toReversed()) {
    ceiling = each.chosen?.end ?? ceiling;
    ceilings.push(ceiling);
  }
  let floor = 0;
  return inOrder.flatMap((survey) => {
    floor = survey.chosen?.start ?? floor;
    const to = ceilings.pop() ?? Infinity;
    const unbounded = survey.crowded && floor === 0 && to === Infinity;
    const fits = survey.chosen
      ? [survey.chosen]
      : !unbounded && fitsWithin(survey, floor, to + survey.pattern.old.length);
    return fits ? { survey, fits } : [];
  });
}
