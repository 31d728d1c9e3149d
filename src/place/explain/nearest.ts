/**
 * Where a hunk that does not fit comes closest. Its writer will copy those lines, so a look-alike is worse than
 * nothing.
 *
 * A hunk that shows the first line of its function is sought only there. Any other is sought under its heading, and
 * then in the whole file. In each scope this tries a rough alignment, and then the line that is most like the hunk's
 * longest.
 */

import { nameOf } from "../../structure/openers.js";
import type { Range } from "../../text/lines.js";
import { sharedEdges, similarity } from "../../text/similarity.js";
import type { Findings } from "../clues/findings.js";
import { alignments, heldIn, LEEWAYS, LONGEST_DETOUR, rarestFirst } from "../match/align.js";
import { holdsAChange } from "../match/faults.js";
import type { Pattern } from "../match/target.js";
import { looseKey } from "../match/tolerance.js";

/** Alignments start from this many of the hunk's rarest lines, and from none that is in more places than this. */
const [MOST_SEEDS, MOST_PLACES] = [20, 200];
/** A place may have this many lines more or fewer at its top. */
export const DRIFT = 4;
/** Of a long hunk, this many lines are enough to tell where it starts. */
const LINES_ALIGNED = 200;
const LINES_COMPARED = 10_000;
/** Two lines that are this similar are one that has been edited. */
export const ALIKE = 0.6;

/** The line at which the hunk would most nearly start, in `within` if that is given. Undefined if nothing is much like it. */
export function nearestStart(findings: Findings, within?: Range): number | undefined {
  const { pattern } = findings;
  const { target, old } = pattern;
  const expected = within?.start ?? findings.numberedLines.at(-1) ?? findings.heading?.regions[0]?.start ?? 0;
  const opener = within ? undefined : byOwnOpener(pattern);
  const everywhere = { start: 0, end: target.lines.count };
  const scopes = within ? [within] : [opener ?? findings.underHeading?.within ?? [], everywhere].flat();
  for (const scope of scopes) {
    const aligned = byAlignment(pattern, expected, scope);
    // Lines as common as a closing brace prove little: a line that is nearly there is the better guide.
    const isSure = aligned !== undefined && (within !== undefined || isMuchLike(pattern, aligned));
    const start = isSure ? aligned : bySimilarity(pattern, expected, scope);
    const keepsOpener = start !== undefined && start <= (opener?.start ?? start) + DRIFT;
    if (keepsOpener && (isSure || isMuchLike(pattern, start))) {
      return Math.max(0, Math.min(start, target.lines.count - Math.min(old.length, 3)));
    }
    if (opener) return opener.start;
  }
  return undefined;
}

/** A hunk that shows the first line of its function is for that function, however much a sibling resembles it. */
function byOwnOpener(pattern: Pattern): Range | undefined {
  const { index } = pattern.target;
  const opener = pattern.worded.findLast(
    ({ id, position, line }) =>
      index.count(id) === 1 && nameOf(line.text) !== undefined && holdsAChange(pattern, position),
  );
  const line = opener && index.linesWith(opener.id)[0];
  return line === undefined ? undefined : { start: line, end: line + pattern.old.length + LONGEST_DETOUR };
}

/** The share of the hunk's worded lines that are at a place, or very nearly. */
export function likenessAt(pattern: Pattern, start: number): number {
  const { worded, old, target } = pattern;
  const range = { start: Math.max(0, start - DRIFT), end: start + old.length + DRIFT };
  const held = heldIn(pattern, range) / Math.max(1, worded.length);
  if (held >= 1 / 2) return held;
  const sample = worded.slice(0, LONGEST_DETOUR).map(({ line }) => looseKey(line.text));
  const present = target.lines.range(range.start, Math.min(range.end, start + 2 * LONGEST_DETOUR)).map(looseKey);
  const near = sample.filter((text) => present.some((line) => similarity(text, line) >= ALIKE));
  return Math.max(held, near.length / Math.max(1, sample.length));
}

/** One line in common is chance, unless the hunk has hardly more. */
function isMuchLike(pattern: Pattern, start: number): boolean {
  const likeness = likenessAt(pattern, start);
  const linesInCommon = likeness * pattern.worded.length;
  return likeness >= 1 / 2 || (likeness >= 1 / 3 && linesInCommon >= 2);
}

/**
 * The start of the best rough alignment in `scope`, and of equals the nearest to `expected`. Each matched line implies
 * a start, and the middle one's is taken. A rare line counts for more, and one out of step for less.
 */
function byAlignment(pattern: Pattern, expected: number, scope: Range): number | undefined {
  const { hunk, target } = pattern;
  const [solid, { index }] = [pattern.solid.slice(0, LINES_ALIGNED), target];
  const isTelling = ({ length }: Int32Array): boolean => length > 0 && length <= MOST_PLACES;
  const seeds = rarestFirst(pattern, solid).filter(({ id }) => isTelling(index.linesIn(id, scope)));
  let best: { start: number; score: number } | undefined;
  for (const ranks of alignments({ solid, hunk, target }, seeds.slice(0, MOST_SEEDS), scope, LEEWAYS.rough)) {
    const matches = solid.flatMap(({ id, offset }, i) => {
      const line = index.solid[ranks[i] ?? -1];
      return line !== undefined && line >= scope.start && line < scope.end ? { id, origin: line - offset } : [];
    });
    const start = matches[(matches.length - 1) >> 1]?.origin ?? expected;
    let score = -Math.abs(start - expected) * 1e-12;
    for (const { id, origin } of matches)
      score += Math.max(0, 1 - Math.abs(origin - start) / DRIFT) / Math.sqrt(index.count(id));
    if (!best || score > best.score) best = { start, score };
  }
  return best?.start;
}

/**
 * The start that follows from the line which is most like the hunk's longest. Only the ten that share most at their two
 * ends are compared in full.
 */
function bySimilarity({ old, target }: Pattern, expected: number, scope: Range): number | undefined {
  const keys = old.map((line) => looseKey(line.text));
  const wanted = keys.reduce((longest, key) => (key.length > longest.length ? key : longest), "");
  if (wanted === "") return undefined;
  const from = Math.max(scope.start, Math.min(expected - LINES_COMPARED / 2, scope.end - LINES_COMPARED));
  const shortlist = target.lines
    .range(from, Math.min(scope.end, from + LINES_COMPARED))
    .map((text, i) => {
      const key = looseKey(text);
      const { head, tail } = sharedEdges(wanted, key);
      return { line: from + i, key, shared: head + tail };
    })
    .filter(({ shared }) => shared >= 2)
    .sort((a, b) => b.shared - a.shared || Math.abs(a.line - expected) - Math.abs(b.line - expected))
    .slice(0, 10)
    .map(({ line, key }) => ({ line, score: similarity(wanted, key) }));
  const [best] = shortlist.sort((a, b) => b.score - a.score);
  return best && best.line - keys.indexOf(wanted);
}
