/** Rungs 4 and 5: matching a hunk's non-blank lines to the file's, with a few faults. */

import { similarity } from "../../text/similarity.js";
import { ABSENT, firstAtLeast } from "./file-index.js";
import { type Fit, fitFrom, sameEdits } from "./fit.js";
import { layOut } from "./layout.js";
import { looseKey, type Rung } from "./rungs.js";
import type { Pattern, SolidLine } from "./target.js";

const LEAST_SIMILARITY = 2 / 3;
const NO_FIT = 99;

/** The places, counted in the file's non-blank lines, at which an alignment could start. */
export function* alignmentStarts(pattern: Pattern, rung: Rung, from: number, to: number): Generator<number> {
  const { solid, target } = pattern;
  const { index } = target;
  const absent = solid.filter(({ id }) => id === ABSENT);
  if (absent.length > rung.faults || absent.some(({ line }) => line.bare)) return;

  // However the faults fall, one of these lines must be in its place.
  const seeds = solid
    .map(({ id }, offset) => ({ lines: index.linesWith(id), offset }))
    .sort((a, b) => a.lines.length - b.lines.length)
    .slice(0, Math.min(rung.faults, solid.length >> 1) + 1);
  const [lowest, highest] = [firstAtLeast(index.solid, from), firstAtLeast(index.solid, to) - solid.length];
  const seen = new Set<number>();
  for (const { lines, offset } of seeds) {
    for (const line of lines.subarray(firstAtLeast(lines, from), firstAtLeast(lines, to))) {
      target.effort.spend(20);
      const latest = firstAtLeast(index.solid, line) - offset;
      for (let start = Math.max(lowest, latest - rung.faults); start <= Math.min(latest, highest); start++) {
        if (!seen.has(start)) yield start;
        if (rung.faults > 0) seen.add(start);
      }
    }
  }
}

/** The best fits that start at the file's `start`th non-blank line: two, where tied alignments would edit differently. */
export function alignAt(pattern: Pattern, rung: Rung, start: number): Fit[] {
  const table = faultTable(pattern, rung, start);
  if (!table) return [];
  const fits = [backtrack(table, "early"), backtrack(table, "late")].flatMap(
    (skips) => toFit(pattern, rung, start, skips) ?? [],
  );
  const usable = fits.filter((fit) => !fit.doubt);
  const [first, second] = usable.length > 0 ? usable : fits;
  if (!first) return [];
  return second && !sameEdits(first, second) ? [first, second] : [first];
}

/** `table[i][k]`: the fewest faults that place the first i + 1 lines, with k lines of the file left out. */
function faultTable(pattern: Pattern, rung: Rung, start: number): number[][] | undefined {
  const { solid, target } = pattern;
  const table: number[][] = [];
  for (let i = 0; i < solid.length; i++) {
    target.effort.spend(5 * (rung.faults + 1));
    const previous = table.at(-1);
    const row: number[] = [];
    let before = NO_FIT;
    for (let k = 0; k <= rung.faults; k++) {
      before = previous ? Math.min(before + 1, previous[k] ?? NO_FIT) : k * NO_FIT;
      row.push(before > rung.faults ? NO_FIT : before + cost(pattern, i, start + i + k, before < rung.faults));
    }
    if (row.every((faults) => faults > rung.faults)) return undefined;
    table.push(row);
  }
  return table;
}

function cost({ solid, target }: Pattern, i: number, rank: number, mayFault: boolean): number {
  const { index, lines } = target;
  const idAt = (other: number): number | undefined => index.ids[index.solid[other] ?? -1];
  const [wanted, found] = [solid[i], idAt(rank)];
  if (!wanted || found === undefined) return NO_FIT;
  if (wanted.id === found) return 0;
  if (!mayFault || wanted.line.bare) return NO_FIT;
  // A line that is right for its neighbour's place was not misremembered: the lines have slid.
  const slid = (side: number): boolean =>
    solid[i + side]?.id !== idAt(rank + side) && (wanted.id === idAt(rank + side) || found === solid[i + side]?.id);
  if (slid(-1) || slid(1)) return NO_FIT;
  target.effort.spend(20);
  const [a, b] = [looseKey(wanted.line.text), looseKey(lines.at(index.solid[rank] ?? 0))];
  if (Math.min(a.length, b.length) < LEAST_SIMILARITY * Math.max(a.length, b.length)) return NO_FIT;
  // A sign that the file lacks marks a change whose prefix slipped by a space.
  if (/^[+-]/.test(a) && a[0] !== b[0]) return NO_FIT;
  target.effort.spend(Math.min(a.length, 200) * Math.min(b.length, 200) + a.length + b.length);
  return similarity(a, b) >= LEAST_SIMILARITY ? 1 : NO_FIT;
}

/** For each line, how many file lines were left out before it. Ties put those as early or as late as they can go. */
function backtrack(table: number[][], lean: "early" | "late"): number[] {
  const pick = (totals: number[]): number => {
    const least = Math.min(...totals);
    return lean === "early" ? totals.lastIndexOf(least) : totals.indexOf(least);
  };
  let skipped = pick(table.at(-1) ?? []);
  const skips = [skipped];
  for (let i = table.length - 2; i >= 0; i--) {
    const later = skipped;
    skipped = pick((table[i] ?? []).slice(0, later + 1).map((faults, k) => faults + later - k));
    skips.push(skipped);
  }
  return skips.reverse();
}

function toFit(pattern: Pattern, rung: Rung, start: number, skips: number[]): Fit | undefined {
  const { solid, hunk, target } = pattern;
  target.effort.spend(20 * hunk.lines.length);
  const anchors = solid.map((each, i) => {
    const at = target.index.solid[start + i + (skips[i] ?? 0)] ?? 0;
    return { ...each, at, misremembered: target.index.ids[at] !== each.id };
  });
  const wrong = anchors.filter((anchor) => anchor.misremembered);
  const faults = wrong.length + (skips.at(-1) ?? 0);
  if (faults > 0 && !mostlyFits(pattern, anchors, faults)) return undefined;

  const layout = layOut(pattern, anchors);
  if (!layout) return undefined;
  const fit = fitFrom(pattern, rung, layout.steps, faults);
  if (layout.doubtful) fit.doubt = "missing_line";
  if (wrong.some(({ line }) => line.kind === "remove")) fit.doubt = "removed_line";
  return fit;
}

function mostlyFits({ hunk }: Pattern, anchors: (SolidLine & { misremembered: boolean })[], faults: number): boolean {
  const right = anchors.filter((anchor) => !anchor.misremembered);
  const context = anchors.filter(({ line }) => line.kind === "context");
  const rightContext = context.filter((anchor) => !anchor.misremembered);
  const wrongContext = context.filter((anchor) => anchor.misremembered);
  if (right.length <= faults || rightContext.length < faults || rightContext.length <= wrongContext.length) {
    return false;
  }
  if (!right.some(({ line }) => /[\p{L}\p{N}]/u.test(line.text))) return false;

  // With no right line beyond it, a wrong line at the edge of a change may be an added line that lost its "+".
  const firstChange = hunk.lines.findIndex((line) => line.kind !== "context");
  const lastChange = hunk.lines.findLastIndex((line) => line.kind !== "context");
  const isBacked = (side: typeof context): boolean => side.length === 0 || side.some((anchor) => !anchor.misremembered);
  return (
    isBacked(context.filter(({ position }) => position < firstChange)) &&
    isBacked(context.filter(({ position }) => position > lastChange))
  );
}
