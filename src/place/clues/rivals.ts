/**
 * The places that only a clue points to. The one that was meant may have changed, so that the hunk fits a sibling
 * better.
 *
 *     file                hunk
 *     def front():        @@ def front():
 *         open(door)           open(door)
 *         wait()          -    ring(bell)
 *     def back():         +    knock()
 *         open(door)
 *         ring(bell)
 *
 * The search finds only `back`. But the heading points to `front`, which still holds half of the hunk, so that is a
 * rival.
 */

import { isChange } from "../../patch/model.js";
import { EVERYWHERE, overlap, type Range } from "../../text/lines.js";
import { alignments, heldIn, LEEWAYS, rarestFirst } from "../match/align.js";
import { changedRange, type Fit, isBetter } from "../match/fit.js";
import { search } from "../match/search.js";
import type { Pattern, SolidLine } from "../match/target.js";
import { isLooser } from "../match/tolerance.js";
import type { Candidate, Findings } from "./findings.js";
import type { Standing } from "./headings.js";

/** A place to which a clue points, and which holds much of the hunk. */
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

/**
 * The other places to which the heading, the number or the order points, and which hold much of the hunk's old side or
 * of its new. Under a heading that takes half of its worded lines. Numbers are often wrong, so there it takes three
 * quarters or all but one, unless the chosen fit has faults itself.
 */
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

/**
 * A hunk with no other clue fits above the hunk before it, while its context stands below that one too. Hunks mostly
 * come in order, so the lower place was likely meant, and has changed.
 */
function inOrderInstead({ pattern, between }: Findings, fit: Fit, standing: Standing | undefined): Rival[] {
  const hasOtherClue = pattern.stated !== undefined || standing === "inside";
  if (!between || fit.start >= between.start || hasOtherClue) return [];
  const where = (other: Fit): boolean => other.start >= between.start && other.faults.length <= 1;
  const [near] = search(pattern, { within: between, where }).fits;
  const start = near?.start ?? contextElsewhere(pattern, fit, between);
  if (start === undefined) return [];
  const range = { start, end: start + pattern.old.length };
  const linesLacking = pattern.worded.length - heldIn(pattern, range);
  return [{ clue: "order", range, isUnderHeading: false, hasContext: true, linesLacking, fit: near }];
}

/**
 * The first line of another place that has all the hunk's context, with other lines where it changes any. That takes
 * two worded lines of context, since one may be anywhere.
 */
export function contextElsewhere(pattern: Pattern, fit: Fit, within = EVERYWHERE): number | undefined {
  const { solid, worded, hunk, target } = pattern;
  const isContext = ({ line }: SolidLine): boolean => line.kind === "context";
  const [context, changed] = [{ solid: solid.filter(isContext), hunk, target }, changedRange(fit)];
  const seeds = rarestFirst(pattern, worded.filter(isContext));
  for (const ranks of seeds.length < 2 ? [] : alignments(context, seeds.slice(0, 1), within, LEEWAYS.atChanges)) {
    const [start = 0, last = 0] = [ranks[0], ranks.at(-1)].map((rank = 0) => target.index.solid[rank]);
    if (last + 1 < changed.start || start > changed.end) return start;
  }
  return undefined;
}
