/**
 * Finds the places of a section's hunks, and what the hunks show of each other's. It decides nothing.
 *
 * 1. Each hunk is sought alone.
 * 2. Those with a single place show the **offset**: how far the file's lines have moved from the hunks' numbers.
 * 3. With that, a hunk without context gets its place, and one that fits at its stated line is tried at the offset too.
 * 4. A hunk with too many places to list is sought again wherever a clue points.
 * 5. The places are marked that keep all hunks in their order.
 */

import { changesNothing } from "../../patch/model.js";
import type { Range } from "../../text/lines.js";
import { fitAt } from "../match/build-fit.js";
import { changedRange, type Fit } from "../match/fit.js";
import { type Found, type Scope, search } from "../match/search.js";
import { Pattern, type Target } from "../match/target.js";
import { Findings, hasClue, type Offset } from "./findings.js";
import { Headings } from "./headings.js";
import { insertionPoints } from "./insertion.js";

/** The findings of each hunk that changes anything. */
export function findAll(target: Target): Findings[] {
  const headings = new Headings(target);
  const all: Findings[] = [];
  target.hunks.forEach((hunk, i) => {
    if (!changesNothing(hunk)) all.push(new Findings(new Pattern(hunk, target), i, headings));
  });
  for (const each of all) each.take(ownPlaces(each));

  const offsetBeside = sharedOffsets(all);
  for (const each of all) each.offset = offsetBeside(each);
  for (const each of all) {
    if (each.pattern.old.length === 0) each.fits = insertionPoints(each);
    else if (each.statedFit && !target.strict) each.fits = withOtherFits(each, each.statedFit);
  }
  if (all.some(({ statedFit }) => !statedFit)) {
    for (const [each, space] of spacesBetween(all)) each.between = space;
    for (const each of all) if (each.crowded) each.take(thinned(each) ?? each);
  }
  if (all.some(({ fits }) => fits.length > 1)) {
    for (const [each, fits] of keepingOrder(all)) each.inOrder = fits;
  }
  return all;
}

/**
 * One hunk's places, from the first of these that has any: its stated line, the end of the file if it is for that, its
 * anchor's block, and the whole file. So a loose fit under an anchor beats an exact one elsewhere.
 */
function ownPlaces(findings: Findings): Found {
  const { pattern, statedFit } = findings;
  if (pattern.old.length === 0) return { fits: [], crowded: false };
  if (statedFit) return { fits: [statedFit], crowded: false };
  const atEnd = pattern.hunk.atEnd || findings.stoodAtEnd ? placesAtEnd(findings) : undefined;
  if (atEnd) return atEnd;
  const hasBlock = findings.isAnchored && findings.heading?.regions.some(({ opensBlock }) => opensBlock);
  const inBlock = hasBlock ? search(pattern, findings.underHeading) : undefined;
  return inBlock?.fits.length ? inBlock : search(pattern, findings.notAboveAnchor);
}

/** A hunk for the end of the file takes the place there. `*** End of File` binds where the hunk only appends lines. */
function placesAtEnd({ pattern }: Findings): Found | undefined {
  const { hunk, target, old } = pattern;
  const end = target.index.solidEnd;
  const first = target.index.solid.at(-pattern.solid.length - 3) ?? 0;
  const within = { start: Math.max(0, first - old.length), end: target.lines.count };
  const found = search(pattern, { within, where: (fit) => fit.end >= end, highest: "context" });
  const onlyAppends = hunk.lines.at(-1)?.kind === "add" && old.every((line) => line.kind === "context");
  const isBound = hunk.atEnd && onlyAppends;
  return found.fits.length > 0 || isBound ? found : undefined;
}

/**
 * Beside an exact fit at the stated line, only the fits that the offset or the heading points to count. Say that ten
 * lines were put in at the top, and a twin has slid onto the hunk's number. Then the other hunks are ten lines off, and
 * this one fits ten lines further down too.
 */
function withOtherFits(findings: Findings, statedFit: Fit): Fit[] {
  const { pattern } = findings;
  const shifted = findings.numberedLines[1];
  const atOffset = shifted === undefined ? undefined : fitAt(pattern, shifted);
  const standing = findings.standingOf(statedFit);
  const elsewhere =
    standing && standing !== "inside" ? search(pattern, { ...findings.underHeading, highest: "context" }).fits : [];
  if (!atOffset && elsewhere.length === 0) return findings.fits;
  return [statedFit, atOffset ?? [], elsewhere.filter(({ start }) => start !== atOffset?.start)]
    .flat()
    .sort((a, b) => a.start - b.start);
}

/** A hunk that fits in too many places to list is sought again wherever a clue points. */
function thinned(findings: Findings): Found | undefined {
  const { pattern, fits, notAboveAnchor, between } = findings;
  const atNumber = findings.numberedLines.toReversed().map(
    (line): Scope => ({
      within: { start: Math.max(0, line), end: line + pattern.old.length },
      where: (fit) => fit.origin === line,
    }),
  );
  for (const scope of [...atNumber, findings.underHeading, between && { within: between }]) {
    const found = scope && search(pattern, { ...notAboveAnchor, ...scope, highest: fits[0]?.tolerance });
    if (found && found.fits.length > 0 && !found.crowded) return found;
  }
  return undefined;
}

const onlyFit = ({ fits, crowded }: Findings): Fit | undefined => (fits.length === 1 && !crowded ? fits[0] : undefined);

/**
 * Answers with the offset of all hunks but one, since a hunk must not vouch for its own place. Only hunks with a
 * single, sure place count. If they are 10, 10 and 3 lines off, the answer is 10 for the third, and "several" for the
 * other two.
 */
function sharedOffsets(all: Findings[]): (except: Findings) => Offset {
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
function spacesBetween(all: Findings[]): Map<Findings, Range> {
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
function keepingOrder(all: Findings[]): Map<Findings, Fit[]> {
  const chain = inPatchOrder(all).filter(({ crowded }) => !crowded);
  // A hunk that its own clues place narrows its neighbours further.
  const pointedTo = ({ candidates, fits }: Findings): Fit[] => {
    const pointed = candidates.filter(hasClue);
    return pointed.length > 0 ? pointed.map(({ fit }) => fit) : fits;
  };
  const arranged = arrange(chain.map(pointedTo)) ?? arrange(chain.map(({ fits }) => fits)) ?? [];
  return new Map(chain.map((each, i) => [each, arranged[i] ?? []]));
}

/**
 * Keeps of each list the fits that can follow one of the list before, and precede one of the list after. Two hunks that
 * both fit at lines 2 and 5 are left with 2 for the first and 5 for the second. Undefined if no order is possible.
 */
function arrange(lists: Fit[][]): Fit[][] | undefined {
  const isAbove = (a: Fit, b: Fit): boolean => a.start < b.start && changedRange(a).end <= changedRange(b).start;
  const precedes = (a: Fit | undefined, b: Fit | undefined): boolean => !a || !b || isAbove(a, b);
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
