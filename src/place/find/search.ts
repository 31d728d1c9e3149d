import { overlap, type Range } from "../../text/lines.js";
import { alignAt, alignmentStarts } from "./align.js";
import { firstAtLeast } from "./file-index.js";
import { changedRange, type Fit, fitAt, sameEdits } from "./fit.js";
import type { Rung } from "./rungs.js";
import type { Pattern } from "./target.js";

/** A search stops at this many places. */
const CROWD = 64;

export interface Found {
  /** The places at the first rung that has any, in order. */
  fits: Fit[];
  /** There are more places than `fits` lists. */
  crowded: boolean;
  /** Where the lines are, when that place cannot be used. */
  doubtful?: Fit;
}

const NOWHERE: Found = { fits: [], crowded: false };

export interface Scope {
  /** The lines in which the old side must lie. */
  within?: Range;
  /** No change may start above this line. */
  changesFrom?: number;
  /** The last rung to try. */
  level?: number;
}

/** Climbs the rungs until the pattern's lines are found. */
export function search(pattern: Pattern, { within, changesFrom = 0, level = Infinity }: Scope = {}): Found {
  const { lines, rungs } = pattern.target;
  if (pattern.removesAbsentLine) return NOWHERE;
  const range = within ?? { start: Math.max(0, changesFrom - pattern.old.length), end: lines.count };
  for (const rung of rungs.slice(0, level)) {
    const fits: Fit[] = [];
    const doubtful: Fit[] = [];
    for (const fit of rung.skipsBlanks ? alignedFits(pattern, rung, range) : lineForLineFits(pattern, rung, range)) {
      if (changedRange(fit).start < changesFrom) continue;
      if (!fit.doubt) fits.push(fit);
      else if (doubtful.length < CROWD) doubtful.push(fit);
      if (fits.length === CROWD) return { fits: distinct(fits), crowded: true };
    }
    if (fits.length + doubtful.length > 0) return weigh(distinct(fits), doubtful);
  }
  return NOWHERE;
}

/** The fit that starts at `start`, at the first rung up to `level` that has one. */
export function looseFitAt(pattern: Pattern, start: number, level = 3): Fit | undefined {
  for (const rung of pattern.target.rungs.slice(0, level)) {
    const fit = fitAt(pattern, rung, start);
    if (fit) return fit.doubt ? undefined : fit;
  }
  return undefined;
}

function* lineForLineFits(pattern: Pattern, rung: Rung, { start: from, end: to }: Range): Generator<Fit> {
  const { ids, target } = pattern;
  const { index } = target;
  const countAt = (offset: number): number => index.count(ids[offset] ?? 0);
  const rarest = ids.reduce((best, _, offset) => (countAt(offset) < countAt(best) ? offset : best), 0);
  if (ids.length === 0) return;
  const lines = index.linesWith(ids[rarest] ?? 0);
  for (let next = firstAtLeast(lines, from + rarest); next < lines.length; next++) {
    const start = (lines[next] ?? 0) - rarest;
    if (start + ids.length > to) return;
    let same = 0;
    while (same < ids.length && index.ids[start + same] === ids[same]) same++;
    target.effort.spend(1 + (same >> 2));
    const fit = same === ids.length && fitAt(pattern, rung, start);
    if (fit) yield fit;
  }
}

function* alignedFits(pattern: Pattern, rung: Rung, { start, end }: Range): Generator<Fit> {
  for (const rank of alignmentStarts(pattern, rung, start, end)) yield* alignAt(pattern, rung, rank);
}

/** Alignments of one place are not rivals: the one with the fewest faults stands for it. */
function distinct(fits: Fit[]): Fit[] {
  if (fits.every((fit) => !fit.rung.skipsBlanks)) return fits;
  const sorted = fits.toSorted((a, b) => a.start - b.start);
  const outdone = (fit: Fit, i: number): boolean =>
    sorted.some(
      (other, j) =>
        overlap(fit, other) &&
        (other.faults < fit.faults || (other.faults === fit.faults && j < i && sameEdits(fit, other))),
    );
  return sorted.filter((fit, i) => !outdone(fit, i));
}

/** A place that looks at least as right but cannot be used is probably the one meant, so no other will do. */
function weigh(fits: Fit[], doubtful: Fit[]): Found {
  const rival = doubtful
    .toSorted((a, b) => a.faults - b.faults)
    .find((other) =>
      fits.every(
        (fit) => other.faults < fit.faults || (other.faults === fit.faults && fit.faults > 0 && !overlap(fit, other)),
      ),
    );
  return rival ? { fits: [], crowded: false, doubtful: rival } : { fits, crowded: false };
}
