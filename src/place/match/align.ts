/**
 * The one aligner. It lays a hunk's solid lines on the file's, where they do not match one for one.
 *
 * It seeds and extends: from a rare line that both have, it follows the matches up and down, and at each mismatch tries
 * the ways to get back in step that its `Leeway` allows. Each way has a cost, and the cheapest path to the hunk's edge
 * wins. File lines are counted by **rank**, among those that are not blank.
 *
 *     hunk        file        rank
 *     open()      open()      0       the seed
 *     reed()      read()      1       a mismatch: the way back passes one line of each
 *     parse()     parse()     2
 *                 log()       3       another: it passes one line of the file
 *     close()     close()     4
 *
 * That alignment is `[0, undefined, 2, 4]`. It says nothing of whether the hunk may land, which is for `faults.ts`.
 */

import { isChange } from "../../patch/model.js";
import { commentWords } from "../../structure/openers.js";
import { hasWord, type Range } from "../../text/lines.js";
import { firstAtLeast } from "../../text/lists.js";
import { similarity } from "../../text/similarity.js";
import { ABSENT } from "./line-index.js";
import type { Pattern, SolidLine } from "./target.js";
import { looseKey } from "./tolerance.js";

/** For each solid line of the hunk, the rank of the file line that it matches. */
export type Alignment = (number | undefined)[];

/** How many lines of the hunk a fit may pass at once, and how many of the file. */
const MOST_PASSED = 3;
const LONGEST_GAP = 40;
/** How many places are tried for the line after a `...`. */
const ELISION_TRIES = 4;
const ALIKE = 0.5;
/** How many lines of each a rough alignment may pass at once. */
export const LONGEST_DETOUR = 20;
/** How many more lines than were removed may stand between two runs of context. */
const LONGEST_REWRITE = 8;

/**
 * What a line costs that is `alike` to the file's in its place, `differing` from it, or `lacking` in the file, and what
 * a `gap` of the file's lines costs. These only rank the alignments of one place. A line that the file has nearby is
 * better matched than given up.
 */
const COST = { alike: 1, differing: 1.5, gap: 0.9, gapLine: 0.05, gapOutOfBlock: 1, lacking: 3, lackingBrace: 1.1 };

const ELISION = /^(?:\.{3}|…)(?: [a-z ]+ ?(?:\.{3}|…))?$/i;

/** Models write these for context that they skip. */
export const isElision = (text: string): boolean =>
  text.length < 100 && ELISION.test(commentWords(text) ?? text.trim());

/** The hunk's solid line `at` matches the file's line of rank `rank`. */
interface Match {
  at: number;
  rank: number;
}

/** A way to go on from a mismatch: to a later match, or with no `next`, by giving up the rest. */
interface Way {
  cost: number;
  next?: Match;
}

/** A way to the end of the hunk: where a run of matches starts, and the path from its end on. */
interface Path {
  cost: number;
  run?: Match;
  rest?: Path;
}

/** The lines to align: a pattern's, or some of them. */
type Sought = Pick<Pattern, "solid" | "hunk" | "target">;

/** How often, in each direction, the hunk and the file may fall out of step, and how they may get back. */
interface Leeway {
  breaks: number;
  waysBack(sought: Sought, mismatch: Match, step: number): Iterable<Way>;
}

export const LEEWAYS = {
  /** Every line matches. */
  none: { breaks: 0, waysBack: () => [] },
  /** A few faults, as in a fit that may land or be offered. */
  close: { breaks: 3, waysBack: closeWays },
  /** Any lines at all, but only where the hunk changes some. */
  atChanges: { breaks: 1000, waysBack: pastRewrite },
  /** Any faults, for the place that a refusal shows. */
  rough: { breaks: 1000, waysBack: shortestDetour },
} satisfies Record<string, Leeway>;

/** The best alignment through each place in `range` of each of the `seeds`, which are solid lines of the hunk. */
export function* alignments(sought: Sought, seeds: SolidLine[], range: Range, leeway: Leeway): Generator<Alignment> {
  const { index, budget } = sought.target;
  const seen = new Set<string>();
  for (const solidLine of seeds) {
    const at = sought.solid.indexOf(solidLine);
    for (const line of index.linesIn(solidLine.id, range)) {
      budget.spend(20);
      const seed = { at, rank: firstAtLeast(index.solid, line) };
      const alignment = seen.has(`${at} ${seed.rank}`) ? undefined : alignFrom(sought, seed, leeway);
      if (!alignment) continue;
      // Lines beyond a long gap may belong to another place, which needs a seed of its own.
      for (const [i, rank = Infinity] of leeway.breaks > 0 ? alignment.entries() : []) {
        if (Math.abs(rank - i - (seed.rank - at)) <= MOST_PASSED) seen.add(`${i} ${rank}`);
      }
      yield alignment;
    }
  }
}

/** Those of a pattern's lines that the file has, the rarest first. */
export const rarestFirst = ({ target: { index } }: Sought, lines: SolidLine[]): SolidLine[] =>
  lines.filter(({ id }) => id !== ABSENT).sort((a, b) => index.count(a.id) - index.count(b.id));

/**
 * Lines of which a fit must match one, however its faults fall. With `isWhole` it may have no faults, so the rarest
 * line is enough. Otherwise the rarest removed line will do, since that must be there. So will the four rarest worded
 * lines, of which a fit can hardly miss all. Of those two choices, this takes the one with fewer places to try.
 */
export function seedsOf(pattern: Pattern, isWhole: boolean): SolidLine[] {
  const { solid, worded, target } = pattern;
  const count = ({ id }: SolidLine): number => target.index.count(id);
  const removed = solid.filter(({ line }) => line.kind === "remove");
  const misquoted = removed.filter(({ id }) => id === ABSENT).length;
  const cannotBeWhole = isWhole && solid.some(({ id }) => id === ABSENT);
  if (misquoted > 1 || cannotBeWhole) return [];

  const anyOf = rarestFirst(pattern, worded).slice(0, MOST_PASSED + 1);
  const [needed] = rarestFirst(pattern, isWhole || misquoted > 0 ? solid : removed);
  const placesOfAny = anyOf.reduce((sum, line) => sum + count(line), 0);
  const suffices = needed && (isWhole || count(needed) <= placesOfAny);
  return suffices ? [needed] : anyOf;
}

/** Extends a seed to the hunk's top and to its bottom. Undefined if the leeway gives out on either way. */
function alignFrom(sought: Sought, seed: Match, leeway: Leeway): Alignment | undefined {
  const alignment: Alignment = sought.solid.map(() => undefined);
  for (const step of [-1, 1]) {
    let path = extend(sought, seed, step, leeway, Infinity);
    if (!path) return undefined;
    for (; path?.run; path = path.rest) {
      for (let { at, rank } = path.run; matches(sought, at, rank); at += step, rank += step) alignment[at] = rank;
    }
  }
  return alignment;
}

function matches({ solid, target: { index } }: Sought, at: number, rank: number): boolean {
  const line = index.solid[rank];
  return line !== undefined && solid[at]?.id === index.ids[line];
}

/** The cheapest path from a match to the hunk's top (`step` -1) or bottom (1), if any costs less than `limit`. */
function extend(
  sought: Sought,
  run: Match,
  step: number,
  { breaks, waysBack }: Leeway,
  limit: number,
): Path | undefined {
  let { at, rank } = run;
  for (; matches(sought, at, rank); at += step) rank += step;
  sought.target.budget.spend(5 + Math.abs(at - run.at));
  if (!sought.solid[at]) return { cost: 0, run };
  if (breaks === 0) return undefined;

  let best: Path | undefined;
  for (const { cost, next } of waysBack(sought, { at, rank }, step)) {
    const left = (best?.cost ?? limit) - cost;
    if (left <= 0) continue;
    const rest = next ? extend(sought, next, step, { breaks: breaks - 1, waysBack }, left) : { cost: 0 };
    if (rest && rest.cost < left) best = { cost: cost + rest.cost, run, rest };
  }
  return best;
}

/** To the next line of context, if the hunk changes lines before that, and the file has not many more in their place. */
function pastRewrite(sought: Sought, { at, rank }: Match, step: number): Way[] {
  const [last, wanted] = [sought.solid[at - step], sought.solid[at]];
  if (!last || !wanted) return [];
  const between = sought.hunk.lines.slice(
    Math.min(last.position, wanted.position),
    Math.max(last.position, wanted.position),
  );
  const changes = between.filter(isChange).length;
  const [gap = Infinity] = distancesTo(sought, wanted.id, rank, step, true);
  return changes > 0 && gap <= changes + LONGEST_REWRITE ? [{ cost: 0, next: { at, rank: rank + gap * step } }] : [];
}

/** To the match that passes the fewest lines. A bracket is everywhere, so it counts only close by. */
function shortestDetour(sought: Sought, { at, rank }: Match, step: number): Way[] {
  let best: Way = { cost: Infinity };
  for (let passed = 0; passed < Math.min(best.cost, LONGEST_DETOUR); passed++) {
    const wanted = sought.solid[at + passed * step];
    if (!wanted) break;
    sought.target.budget.spend(20);
    const [gap = Infinity] = distancesTo(sought, wanted.id, rank, step, false);
    const longest = hasWord(wanted.line.text) ? LONGEST_DETOUR : passed + MOST_PASSED;
    if (gap <= longest && passed + gap < best.cost)
      best = { cost: passed + gap, next: { at: at + passed * step, rank: rank + gap * step } };
  }
  return [{ ...best, cost: 0 }];
}

/** Past a few lines of the hunk and some of the file, or by giving up the last few lines. */
function* closeWays(sought: Sought, { at, rank }: Match, step: number): Generator<Way> {
  const { solid, target } = sought;
  let givenUp = 0;
  let elides = false;
  for (let passed = 0; passed <= MOST_PASSED; passed++) {
    const next = at + passed * step;
    const wanted = solid[next];
    if (!wanted) return yield { cost: givenUp };

    // The wanted line may stand just as far on in the file, or wherever the file has it next.
    const inPlace = passed > 0 && matches(sought, next, rank + passed * step) ? [passed] : [];
    for (const gap of new Set([...inPlace, ...distancesTo(sought, wanted.id, rank, step, elides)])) {
      const paired = Math.min(passed, gap);
      const extra = elides || gap <= passed ? 0 : gapCost(sought, rank, (gap - passed) * step);
      const cost = paired * COST.differing + (passed - paired) * COST.lacking + extra;
      yield { cost, next: { at: next, rank: rank + gap * step } };
    }
    target.budget.spend(20);
    // A removed line must be there, unless the file lacks it altogether: then it may be misquoted.
    if (wanted.line.kind === "remove" && wanted.id !== ABSENT) return;
    elides ||= isElision(wanted.line.text);
    // Words can be given up only close to the hunk's edge, so only there is their cost worked out.
    if (!hasWord(wanted.line.text)) givenUp += COST.lackingBrace;
    else if (!solid[at + MOST_PASSED * step])
      givenUp += isAlike(sought, next, rank + passed * step) ? COST.alike : COST.lacking;
  }
}

/** For leaving out lines of the file from `rank` on, upwards if `distance` is negative. */
function gapCost({ target: { blocks, index } }: Sought, rank: number, distance: number): number {
  const [one, other] = [index.solid[rank] ?? 0, index.solid[rank + distance] ?? 0];
  const leavesBlock =
    Math.abs(distance) > MOST_PASSED && blocks.endsBetween(Math.min(one, other), Math.max(one, other));
  return COST.gap + Math.abs(distance) * COST.gapLine + (leavesBlock ? COST.gapOutOfBlock : 0);
}

/** Whether a solid line of the hunk and a line of the file may be taken for one, though they differ. */
export function isAlike({ solid, target }: Sought, at: number, rank: number): boolean {
  const line = target.index.solid[rank];
  if (line === undefined) return false;
  const [written, real] = [looseKey(solid[at]?.line.text ?? ""), looseKey(target.lines.at(line))];
  target.budget.spend((Math.min(written.length, 200) * Math.min(real.length, 200)) / 8);
  return similarity(written, real) >= ALIKE;
}

/**
 * How many lines lie between `rank` and the next line with this id. With `far`, that is given for the next few, at any
 * distance.
 */
function distancesTo({ target: { index } }: Sought, id: number, rank: number, step: number, far: boolean): number[] {
  const line = index.solid[rank];
  if (line === undefined) return [];
  const lines = index.linesWith(id);
  const tries = far ? ELISION_TRIES : 1;
  const first = firstAtLeast(lines, step > 0 ? line : line + 1);
  const nearest = step > 0 ? lines.subarray(first, first + tries) : lines.subarray(Math.max(0, first - tries), first);
  const distances = Array.from(nearest, (each) => Math.abs(firstAtLeast(index.solid, each) - rank));
  return distances.filter((distance) => far || distance <= LONGEST_GAP).sort((a, b) => a - b);
}

/**
 * How many of a pattern's worded lines any alignment could match in a range, outside `used`. That is their longest
 * common subsequence, found as Hunt and Szymanski do, from the places of each line.
 */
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
