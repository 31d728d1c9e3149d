/**
 * Aligns a hunk's solid lines with the file's, where they do not match one for one.
 * It seeds and extends: from a rare line that both have, it follows the matches up and down, and at each mismatch
 * tries the few ways to get back in step. File lines are counted by rank, among those that are not blank.
 */

import { commentWords } from "../../structure/openers.js";
import { hasWord, type Range } from "../../text/lines.js";
import { firstAtLeast } from "../../text/lists.js";
import { similarity } from "../../text/similarity.js";
import { ABSENT } from "./line-index.js";
import type { Pattern, SolidLine } from "./pattern.js";
import { looseKey } from "./tolerance.js";

/** For each solid line of the hunk, the rank of the file line that it matches. */
export type Alignment = (number | undefined)[];

/** In each direction: how often the two may fall out of step, and how many lines of each may be passed at once. */
const MOST_BREAKS = 3;
const MOST_PASSED = 3;
const LONGEST_GAP = 40;
/** How many places are tried for the line after a `...`. */
const ELISION_TRIES = 4;
const ALIKE = 0.5;

/** These only rank the alignments of one place. A line that the file has nearby is better matched than given up. */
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

/** A way to the end of the hunk: where each run of matches starts. */
interface Path {
  cost: number;
  runs: Match[];
}

/** The best alignment through each seed in `range`. With `whole`, only those in which every line matches. */
export function* alignments(pattern: Pattern, range: Range, whole: boolean): Generator<Alignment> {
  const { index, budget } = pattern.target;
  const seen = new Set<string>();
  for (const at of seedsOf(pattern, whole)) {
    for (const line of index.linesIn(pattern.solid[at]?.id ?? ABSENT, range)) {
      budget.spend(20);
      const seed = { at, rank: firstAtLeast(index.solid, line) };
      if (seen.has(`${at} ${seed.rank}`)) continue;
      const alignment = alignFrom(pattern, seed, whole ? 0 : MOST_BREAKS);
      if (!alignment) continue;
      // Lines beyond a long gap may belong to another place, which needs a seed of its own.
      for (const [i, rank = Infinity] of whole ? [] : alignment.entries()) {
        if (Math.abs(rank - i - (seed.rank - at)) <= MOST_PASSED) seen.add(`${i} ${rank}`);
      }
      yield alignment;
    }
  }
}

/** Lines of which one must be matched, however the faults fall. */
function seedsOf(pattern: Pattern, whole: boolean): number[] {
  const { solid, worded, target } = pattern;
  const count = ({ id }: SolidLine): number => target.index.count(id);
  const rarestOf = (lines: SolidLine[]): SolidLine[] =>
    lines.filter(({ id }) => id !== ABSENT).sort((a, b) => count(a) - count(b));
  const removed = solid.filter(({ line }) => line.kind === "remove");
  const misquoted = removed.filter(({ id }) => id === ABSENT).length;
  if (misquoted > 1 || (whole && solid.some(({ id }) => id === ABSENT))) return [];

  const anyOf = rarestOf(worded).slice(0, MOST_PASSED + 1);
  const [needed] = rarestOf(whole || misquoted > 0 ? solid : removed);
  const suffices = needed && (whole || count(needed) <= anyOf.reduce((sum, line) => sum + count(line), 0));
  return (suffices ? [needed] : anyOf).map((line) => solid.indexOf(line));
}

function alignFrom(pattern: Pattern, seed: Match, breaks: number): Alignment | undefined {
  const up = extend(pattern, seed, -1, breaks, Infinity);
  const down = up && extend(pattern, seed, 1, breaks, Infinity);
  if (!up || !down) return undefined;
  const alignment: Alignment = pattern.solid.map(() => undefined);
  for (const [step, { runs }] of [[-1, up] as const, [1, down] as const]) {
    for (const run of runs) {
      for (let { at, rank } = run; matches(pattern, at, rank); at += step, rank += step) alignment[at] = rank;
    }
  }
  return alignment;
}

function matches({ solid, target: { index } }: Pattern, at: number, rank: number): boolean {
  const line = index.solid[rank];
  return line !== undefined && solid[at]?.id === index.ids[line];
}

/** The cheapest path from a match to the hunk's top (`step` -1) or bottom (1), if any costs less than `limit`. */
function extend(pattern: Pattern, from: Match, step: number, breaks: number, limit: number): Path | undefined {
  let { at, rank } = from;
  for (; matches(pattern, at, rank); at += step) rank += step;
  pattern.target.budget.spend(5 + Math.abs(at - from.at));
  if (!pattern.solid[at]) return { cost: 0, runs: [from] };
  if (breaks === 0) return undefined;

  let best: Path | undefined;
  for (const { cost, next } of waysBack(pattern, { at, rank }, step)) {
    const left = (best?.cost ?? limit) - cost;
    const rest = left > 0 && (next ? extend(pattern, next, step, breaks - 1, left) : { cost: 0, runs: [] });
    if (rest && rest.cost < left) best = { cost: cost + rest.cost, runs: [from, ...rest.runs] };
  }
  return best;
}

/** The ways to go on from a mismatch: to a later match, or by giving up the last few lines. */
function* waysBack(pattern: Pattern, { at, rank }: Match, step: number): Generator<{ cost: number; next?: Match }> {
  const { solid, target } = pattern;
  let givenUp = 0;
  let elides = false;
  for (let passed = 0; passed <= MOST_PASSED; passed++) {
    const next = at + passed * step;
    const wanted = solid[next];
    if (!wanted) return yield { cost: givenUp };

    const inPlace = passed > 0 && matches(pattern, next, rank + passed * step) ? [passed] : [];
    for (const gap of new Set([...inPlace, ...distancesTo(pattern, wanted.id, rank, step, elides)])) {
      const paired = Math.min(passed, gap);
      const extra = elides || gap <= passed ? 0 : gapCost(pattern, rank, (gap - passed) * step);
      const cost = paired * COST.differing + (passed - paired) * COST.lacking + extra;
      yield { cost, next: { at: next, rank: rank + gap * step } };
    }
    target.budget.spend(20);
    // A removed line must be there, unless the file lacks it altogether: then it may be misquoted.
    if (wanted.line.kind === "remove" && wanted.id !== ABSENT) return;
    elides ||= isElision(wanted.line.text);
    if (!hasWord(wanted.line.text)) givenUp += COST.lackingBrace;
    else if (!solid[at + MOST_PASSED * step])
      givenUp += isAlike(pattern, next, rank + passed * step) ? COST.alike : COST.lacking;
  }
}

/** For leaving out lines of the file from `rank` on, upwards if `distance` is negative. */
function gapCost({ target: { blocks, index } }: Pattern, rank: number, distance: number): number {
  const [one, other] = [index.solid[rank] ?? 0, index.solid[rank + distance] ?? 0];
  const leavesBlock =
    Math.abs(distance) > MOST_PASSED && blocks.endsBetween(Math.min(one, other), Math.max(one, other));
  return COST.gap + Math.abs(distance) * COST.gapLine + (leavesBlock ? COST.gapOutOfBlock : 0);
}

/** Whether a solid line of the hunk and a line of the file may be taken for one, though they differ. */
export function isAlike({ solid, target }: Pattern, at: number, rank: number): boolean {
  const line = target.index.solid[rank];
  if (line === undefined) return false;
  const [written, real] = [looseKey(solid[at]?.line.text ?? ""), looseKey(target.lines.at(line))];
  target.budget.spend((Math.min(written.length, 200) * Math.min(real.length, 200)) / 8);
  return similarity(written, real) >= ALIKE;
}

/** How many lines lie between `rank` and the next line with this id. */
function distancesTo({ target: { index } }: Pattern, id: number, rank: number, step: number, far: boolean): number[] {
  const line = index.solid[rank];
  if (line === undefined) return [];
  const lines = index.linesWith(id);
  const tries = far ? ELISION_TRIES : 1;
  const first = firstAtLeast(lines, step > 0 ? line : line + 1);
  const nearest = step > 0 ? lines.subarray(first, first + tries) : lines.subarray(Math.max(0, first - tries), first);
  const distances = Array.from(nearest, (each) => Math.abs(firstAtLeast(index.solid, each) - rank));
  return distances.filter((distance) => far || distance <= LONGEST_GAP).sort((a, b) => a - b);
}
