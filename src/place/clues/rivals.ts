/** The places that only a clue points to. The one that was meant may have changed, so that the hunk fits a sibling better. */

import { isChange } from "../../patch/model.js";
import { overlap, type Range } from "../../text/lines.js";
import { firstAtLeast } from "../../text/lists.js";
import { changedRange, type Fit, isBetter } from "../match/fit.js";
import type { Pattern } from "../match/pattern.js";
import { search } from "../match/search.js";
import { isLooser } from "../match/tolerance.js";
import type { Candidate, Findings } from "./findings.js";
import type { Standing } from "./headings.js";

export interface Rival {
  clue: "heading" | "number" | "order";
  range: Range;
  isUnderHeading: boolean;
  /** It has all the hunk's context, so only the lines to be changed can have changed. */
  hasContext: boolean;
  /** How many of the hunk's worded old lines are not there. */
  linesLacking: number;
  /** The hunk's best fit there, if one is. */
  fit?: Fit;
}

/** A heading that more lines than this share says little. */
const MOST_REGIONS = 64;
/** A place may have gained a line since the hunk was written. */
const SLACK = 1;
/** How many more lines than were removed may stand between two runs of context. */
const LONGEST_REWRITE = 8;

export function rivalsOf(findings: Findings, { fit, standing }: Candidate): Rival[] {
  const { pattern } = findings;
  const { hunk, old, reversed } = pattern;
  const holds = (rangeFor: (side: Pattern) => Range, needed: (lines: number) => number): boolean =>
    [pattern, reversed].some((side) => heldIn(side, rangeFor(side), fit) >= Math.max(1, needed(side.worded.length)));
  const context = pattern.worded.filter(({ line }) => line.kind === "context");
  const half = (lines: number): number => lines / 2;
  const most = isLooser(fit.tolerance, "blank_lines")
    ? half
    : (lines: number): number => Math.min(0.75 * lines, lines - 1);
  const rival = (clue: Rival["clue"], range: Range): Rival => {
    const where = (other: Fit): boolean =>
      overlap(other, range) &&
      !overlap(other, changedRange(fit)) &&
      changedRange(other).start !== changedRange(fit).start;
    const { fits } = search(pattern, { within: { start: Math.max(0, range.start), end: range.end + SLACK }, where });
    const best = fits.find((one) => fits.every((other) => other === one || isBetter(one, other)));
    return {
      clue,
      range,
      hasContext: heldIn({ worded: context, target: pattern.target }, range) === context.length,
      linesLacking: pattern.worded.length - heldIn(pattern, range),
      isUnderHeading: findings.standingOf({ ...fit, ...range, faults: [] }) === "inside" || clue === "heading",
      fit: best,
    };
  };

  const length = old.length + SLACK;
  const numbered = findings.numberedLines
    .filter((start) => start !== fit.origin && start !== fit.start)
    .filter((start) => holds((side) => ({ start, end: start + side.old.length + SLACK }), most));
  // A hunk's context may reach out of the block that its change is in. Under git's heading, all but its start may.
  const above = hunk.lines.findIndex(isChange);
  const below = pattern.stated === undefined ? hunk.lines.length - 1 - hunk.lines.findLastIndex(isChange) : length;
  const regions = standing && standing !== "inside" ? (findings.heading?.regions ?? []) : [];
  const headed = (regions.length > MOST_REGIONS ? [] : regions).map(({ start, end, opensBlock }) => ({
    start: start - above,
    end: end + (opensBlock ? below : length),
  }));
  return [
    ...inOrderInstead(findings, fit, standing),
    ...headed.filter((range) => holds(() => range, half)).map((range) => rival("heading", range)),
    ...numbered.map((start) => rival("number", { start, end: start + length })),
  ];
}

/** A hunk with no other clue fits above the hunk before it, while its context stands below that one too. */
function inOrderInstead({ pattern, between }: Findings, fit: Fit, standing: Standing | undefined): Rival[] {
  if (!between || fit.start >= between.start || pattern.stated !== undefined || standing === "inside") return [];
  const where = (other: Fit): boolean => other.start >= between.start && other.faults.length <= 1;
  const [near] = search(pattern, { within: between, where }).fits;
  const start = near?.start ?? contextElsewhere(pattern, fit, between);
  if (start === undefined) return [];
  const range = { start, end: start + pattern.old.length };
  const linesLacking = pattern.worded.length - heldIn(pattern, range);
  return [{ clue: "order", range, isUnderHeading: false, hasContext: true, linesLacking, fit: near }];
}

/** How many of a pattern's worded lines stand in a range, in order, outside `used`: a longest common subsequence. */
export function heldIn(
  { worded, target }: Pick<Pattern, "worded" | "target">,
  range: Range,
  used: Range = { start: 0, end: 0 },
): number {
  /** For each length, the earliest line at which so many can end. */
  const ends: number[] = [];
  for (const { id } of worded) {
    const inRange = target.index.linesIn(id, range);
    target.budget.spend(5 * (1 + inRange.length));
    for (const line of inRange.toReversed()) {
      if (line < used.start || line >= used.end) ends[firstAtLeast(ends, line)] = line;
    }
  }
  return ends.length;
}

/** The first line of another place that has all the hunk's context, with other lines where it changes any. */
export function contextElsewhere(
  { solid, worded, hunk, target }: Pattern,
  fit: Fit,
  within: Range = { start: 0, end: Infinity },
): number | undefined {
  const { index, budget } = target;
  const context = solid.filter(({ line }) => line.kind === "context");
  const [seed, second] = worded
    .filter(({ line }) => line.kind === "context")
    .sort((a, b) => index.count(a.id) - index.count(b.id));
  if (!seed || !second) return undefined;

  const reach = (from: number, step: number): number | undefined => {
    let rank = firstAtLeast(index.solid, from);
    for (let i = context.indexOf(seed); context[i + step]; i += step) {
      const [here, next] = [context[i]?.position ?? 0, context[i + step]?.position ?? 0];
      const changes = hunk.lines.slice(Math.min(here, next), Math.max(here, next)).filter(isChange).length;
      let left = changes === 0 ? 0 : changes + LONGEST_REWRITE;
      budget.spend(10 + left);
      for (rank += step; index.ids[index.solid[rank] ?? -1] !== context[i + step]?.id; rank += step) {
        if (left-- === 0) return undefined;
      }
    }
    return index.solid[rank];
  };
  const changed = changedRange(fit);
  for (const line of index.linesIn(seed.id, within)) {
    const [start, last] = [reach(line, -1), reach(line, 1)];
    if (start !== undefined && last !== undefined && (last + 1 < changed.start || start > changed.end)) return start;
  }
  return undefined;
}
