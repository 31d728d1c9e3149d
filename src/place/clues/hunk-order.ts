/** What the other hunks of a section show about a hunk's place: the offset that they share, and their order. */

import type { Range } from "../../text/lines.js";
import { changedRange, type Fit } from "../match/fit.js";
import { type Findings, hasClue, type Offset } from "./findings.js";

const onlyFit = ({ fits, crowded }: Findings): Fit | undefined => (fits.length === 1 && !crowded ? fits[0] : undefined);

/** Answers with the offset of all hunks but one. Only hunks with a single, sure place count. */
export function sharedOffsets(all: Findings[]): (except: Findings) => Offset {
  const offsetOf = (findings: Findings): number | undefined => {
    const fit = onlyFit(findings);
    const { stated } = findings.pattern;
    return fit && fit.tolerance !== "guess" && stated !== undefined ? fit.origin - stated : undefined;
  };
  const counts = new Map<number, number>();
  for (const offset of all.map(offsetOf)) {
    if (offset !== undefined) counts.set(offset, (counts.get(offset) ?? 0) + 1);
  }
  const offsets = [...counts.keys()];
  return (except) => {
    if (counts.size > 2) return "several";
    const own = offsetOf(except);
    const others = offsets.filter((offset) => offset !== own || counts.get(offset) !== 1);
    if (others.length > 0) return others.length > 1 ? "several" : (others[0] ?? "none");
    // The one hunk with a single place shares its offset with any other that has a place at the same distance.
    const agrees = (other: Findings): boolean =>
      other !== except && other.fits.some(({ origin }) => origin - (other.pattern.stated ?? Number.NaN) === own);
    return own !== undefined && all.some(agrees) ? own : "none";
  };
}

/** The hunks that have a place, by their numbers if all have one, and else as they were written. */
function inPatchOrder(all: Findings[]): Findings[] {
  const placed = all.filter(
    ({ fits, pattern }) => fits.length > 0 && pattern.old.length > 0 && !pattern.hunk.unordered,
  );
  const areNumbered = placed.every(({ pattern }) => pattern.stated !== undefined);
  return areNumbered ? placed.sort((a, b) => (a.pattern.stated ?? 0) - (b.pattern.stated ?? 0)) : placed;
}

/** For each hunk, the lines between the nearest others that have a single place, if there are any. */
export function spacesBetween(all: Findings[]): Map<Findings, Range> {
  const chain = inPatchOrder(all);
  const spaces = new Map<Findings, Range>();
  for (const [each, space] of withSpaces(chain, onlyFit)) {
    if (space.start > 0 || space.end < Infinity) spaces.set(each, space);
  }
  return spaces;
}

/** Each item, with the lines from the nearest place before its own to the nearest after it. */
export function withSpaces<T>(items: T[], placeOf: (item: T) => Range | undefined): [T, Range][] {
  const ceilings = [Infinity];
  for (const item of items.toReversed()) ceilings.push(placeOf(item)?.end ?? ceilings.at(-1) ?? Infinity);
  let start = 0;
  return items.map((item, i) => {
    const space = { start, end: ceilings[items.length - 1 - i] ?? Infinity };
    start = placeOf(item)?.start ?? start;
    return [item, space];
  });
}

/** For each hunk, the places that keep all in order. Empty where no such arrangement exists. */
export function keepingOrder(all: Findings[]): Map<Findings, Fit[]> {
  const chain = inPatchOrder(all).filter(({ crowded }) => !crowded);
  // A hunk that its own clues place narrows its neighbours further.
  const pointedTo = ({ candidates, fits }: Findings): Fit[] => {
    const pointed = candidates.filter(hasClue);
    return pointed.length > 0 ? pointed.map(({ fit }) => fit) : fits;
  };
  const arranged = arrange(chain.map(pointedTo)) ?? arrange(chain.map(({ fits }) => fits)) ?? [];
  return new Map(chain.map((each, i) => [each, arranged[i] ?? []]));
}

/** Keeps of each list the fits that can follow one of the list before, and precede one of the list after. */
function arrange(lists: Fit[][]): Fit[][] | undefined {
  const precedes = (a: Fit | undefined, b: Fit | undefined): boolean =>
    !a || !b || (a.start < b.start && changedRange(a).end <= changedRange(b).start);
  const kept: Fit[][] = [];
  for (const fits of lists) {
    const earliest = kept.at(-1)?.[0];
    kept.push(fits.filter((fit) => precedes(earliest, fit)));
    if (kept.at(-1)?.length === 0) return undefined;
  }
  for (let i = kept.length - 2; i >= 0; i--)
    kept[i] = kept[i]?.filter((fit) => precedes(fit, kept[i + 1]?.at(-1))) ?? [];
  return kept;
}
