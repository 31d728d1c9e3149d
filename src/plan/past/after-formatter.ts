/** Looks again at the hunks that do not land, in case the file has their old lines, or their result, in another layout. */

import { Letters, lettersOf } from "../../diff/layout/letters.js";
import type { Passage, TextEdit } from "../../diff/layout/passage.js";
import { changedBy, type Reformatting, type ShownEdits } from "../../diff/layout/reformatting.js";
import { once } from "../../once.js";
import { type Hunk, type HunkLine, oldSide } from "../../patch/model.js";
import { withFilesWords } from "../../place/changed-words.js";
import { findAll } from "../../place/clues/find-all.js";
import { decideAll } from "../../place/decide/decide.js";
import type { Fact, Verdict } from "../../place/decide/verdict.js";
import { editsOf } from "../../place/match/build-fit.js";
import { type Edit, type Fit, stepsFrom } from "../../place/match/fit.js";
import { type Pattern, Target } from "../../place/match/target.js";
import { isLooser, type Tolerance } from "../../place/match/tolerance.js";
import { inFileOrder } from "../../place/splice.js";
import { toBytes } from "../../text/legacy.js";
import { Lines, overlap, type Range } from "../../text/lines.js";
import type { EarlierVersion } from "./earlier-version.js";

/** Letters that the file has more often than this say too little. */
const MOST_PLACES = 8;

/** A section on its way into a file whose syntax is known. */
export interface Reformatted {
  target: Target;
  /** It reads all of the file, so it is made only for a hunk that needs it. */
  reformatting: () => Reformatting;
  /** The hunks that take a guess will land too. */
  mayGuess: boolean;
}

/** The verdicts, in which each hunk lands whose lines have changed only in layout since the earlier version. */
export function carriedThroughLayout(verdicts: Verdict[], version: EarlierVersion, section: Reformatted): Verdict[] {
  const isOpen = (verdict: Verdict): boolean => isNotThere(verdict, "exact") && verdict.fact?.kind !== "twin";
  if (!verdicts.some(isOpen)) return verdicts;
  const hunks = version.placed
    .map(({ findings, fit }, i) => ({ verdict: verdicts[i], earlier: withFilesWords(findings.pattern, fit) }))
    .sort((a, b) => inFileOrder(a.earlier, b.earlier));
  const passages = section.reformatting().passagesFrom(
    new Letters(version.target.lines),
    hunks.map(({ earlier: { start, end, edits } }) => ({ start, end, edits: edits.map(asTextEdit) })),
    (i) => hunks[i]?.verdict !== undefined && isOpen(hunks[i].verdict),
  );
  const found = new Map(hunks.flatMap(({ verdict }, i) => (verdict && passages[i] ? [[verdict, passages[i]]] : [])));
  const fits = fitsOf(found, verdicts, section);
  return verdicts.map((verdict) => {
    const fit = fits.get(verdict);
    if (!fit) return verdict;
    const { words = [] } = hunks.find((each) => each.verdict === verdict)?.earlier ?? {};
    const fact: Fact = { kind: "merged", place: fit, gone: [], come: [], isReformatted: true };
    return { status: "lands", findings: verdict.findings, fit: { ...fit, words }, fact };
  });
}

/**
 * The verdicts, in which each hunk takes a guess whose old side differs from one place only in layout. With no earlier
 * version that place may be a sibling's. So the hunk is written anew with the file's own lines, and then judged as any
 * other, by its number, its heading and its rivals.
 */
export function offeredInLayout(verdicts: Verdict[], section: Reformatted): Verdict[] {
  const open = verdicts.filter((verdict) => isNotThere(verdict, "blank_lines") && !verdict.fact);
  if (open.length === 0) return verdicts;
  const { target, reformatting } = section;
  const places = new Map(open.map((verdict) => [verdict, placesOf(verdict, reformatting())]));
  const firsts = new Map([...places].flatMap(([verdict, [first]]) => (first ? [[verdict, first]] : [])));
  const fits = fitsOf(firsts, verdicts, section);
  if (fits.size === 0) return verdicts;

  const hunks = [...target.hunks];
  for (const [{ findings }, fit] of fits) hunks[findings.index] = rewritten(findings.pattern.hunk, fit, target.lines);
  const anew = new Target(target.name, target.lines, hunks, target.budget, false, target.hasIndexLine);
  const judged = new Map(decideAll(findAll(anew), false).map((verdict) => [verdict.findings.index, verdict]));
  return verdicts.map((verdict) => {
    const after = fits.has(verdict) ? judged.get(verdict.findings.index) : undefined;
    if (after?.status !== "lands" && after?.status !== "guess") return verdict;
    const { findings, fit } = after;
    if (!places.get(verdict)?.some(({ place }) => place.start === fit.start && place.end === fit.end)) return verdict;
    const others = after.status === "guess" ? after.doubts : [];
    return { status: "guess", findings, fit, doubts: [{ kind: "reformatted", at: fit.start }, ...others] };
  });
}

/**
 * The verdicts, in which a hunk is already applied if the file has its result in another layout. A line that it added
 * may now be spread over three, and to offer the hunk would be to offer that line again.
 */
export function appliedInLayout(
  verdicts: Verdict[],
  version: EarlierVersion | undefined,
  section: Reformatted,
): Verdict[] {
  const { target, reformatting } = section;
  const earlier = once(() => version && new Letters(version.target.lines));
  return verdicts.map((verdict): Verdict => {
    const { findings, status, fact } = verdict;
    const { adds, hasContext, reversed } = findings.pattern;
    const isOpen = (status === "guess" || status === "refused") && fact?.kind !== "sent_before";
    if (!isOpen || !adds || !hasContext) return verdict;
    const [result, old] = [oldSideOf(reversed), oldSideOf(findings.pattern)];
    const [shift, twin] = reformatting().file.find(result.letters, 2);
    // The result must be in one place. It shows nothing if it was there before, or if the old side has all its letters.
    if (shift === undefined || twin !== undefined) return verdict;
    if (old.letters.includes(result.letters) || earlier()?.letters.includes(result.letters)) return verdict;
    const shown = shownBy(reversed.hunk);
    const place = reformatting().passageAmong(result, shown, shift, everLessOf(shown))?.place;
    const fit = place && fitOn(place, [], target.lines);
    // Where the hunk would go, or its heading points, may be another place than this.
    const isElsewhere =
      fit && (status === "guess" ? !overlap(fit, verdict.fit) : findings.fits.some((each) => !overlap(fit, each)));
    const isOutside = fit && findings.isAnchored && findings.standingOf(fit) !== "inside";
    return fit && !isElsewhere && !isOutside ? { status: "already_applied", findings, fit } : verdict;
  });
}

/** A hunk whose old lines are in the file, within a tolerance, fails for some other reason than their layout. */
const isNotThere = ({ status, findings }: Verdict, tolerance: Tolerance): boolean =>
  status !== "lands" && findings.fits.every((fit) => isLooser(fit.tolerance, tolerance));

const asTextEdit = ({ start, end, added }: Edit): TextEdit => ({ start, end, added: added.map(({ text }) => text) });

/** The places that differ from a hunk's old side only in layout. There are several only if they have the same lines. */
function placesOf({ findings }: Verdict, reformatting: Reformatting): Passage[] {
  const { pattern } = findings;
  const { hunk, target } = pattern;
  const [old, { file }] = [oldSideOf(pattern), reformatting];
  const shifts = old.letters === "" ? [] : file.find(old.letters, MOST_PLACES + 1);
  if (shifts.length === 0 || shifts.length > MOST_PLACES) return [];

  // If the hunk's result stands elsewhere, the hunk may have been applied there, and this is a sibling.
  const results = pattern.adds ? file.find(oldSideOf(pattern.reversed).letters, MOST_PLACES) : [];
  const isAtAPlace = (at: number): boolean => shifts.some((shift) => shift <= at && at < shift + old.letters.length);
  if (!results.every(isAtAPlace)) return [];

  const shown = shownBy(hunk);
  const all = shifts
    .filter((shift) => !hasOnlyLongerEdge(old, file, shift))
    .flatMap((shift) => reformatting.passageAmong(old, shown, shift, everLessOf(shown)) ?? []);
  const headed = all.filter(({ place }) => findings.standingOf(fitOn(place, [], target.lines)) === "inside");
  const places = headed.length > 0 ? headed : all;
  const texts = new Set(places.map(({ place }) => target.lines.range(place.start, place.end).join("\n")));
  return texts.size === 1 ? places : [];
}

/**
 * A sibling may have a hunk's lines just as they are, but for a first or last line that says more: `listen({ port })`
 * where the hunk ends with `listen({`. The letters are there, and yet nothing shows the work of a formatter.
 */
function hasOnlyLongerEdge(old: Letters, file: Letters, shift: number): boolean {
  const { length } = old.letters;
  const linesFrom = (text: Letters, letter: number): string[] =>
    text.lines.range(text.lineOfLetter(letter), text.lineOfLetter(letter + length - 1) + 1).map((line) => line.trim());
  const [quoted, real] = [linesFrom(old, 0).join("\n"), linesFrom(file, shift).join("\n")];
  return real.includes(quoted) && lettersOf(real).length > length;
}

const oldSideOf = ({ old, target }: Pattern): Letters =>
  new Letters(new Lines(toBytes(old.map(({ text }) => `${text}\n`).join("")), target.lines.isLegacy));

/** A hunk's edits, counted in its own old side. */
const shownBy = (hunk: Hunk): ShownEdits => ({
  start: 0,
  end: oldSide(hunk).length,
  edits: editsOf(stepsFrom(hunk.lines, 0)).map(asTextEdit),
});

/**
 * All of a hunk's lines, and then ever fewer at each end. A bracket or a docstring that the formatter has changed may open
 * in the context and close beyond it, and then that part of the context cannot be put back. Lines that are only added
 * keep one line beside them, which is all that shows how they join it.
 */
function everLessOf(shown: ShownEdits): Range[] {
  const [{ start, end, edits }, changed] = [shown, changedBy(shown)];
  const marginsFor = (edit: Range | undefined): number[] => [Infinity, 2, 1, edit && edit.start < edit.end ? 0 : 1];
  const starts = new Set(marginsFor(edits[0]).map((margin) => Math.max(start, changed.start - margin)));
  const ends = new Set(marginsFor(edits.at(-1)).map((margin) => Math.min(end, changed.end + margin)));
  return [...starts].flatMap((from) => [...ends].map((to) => ({ start: from, end: to })));
}

/** A fit for each hunk that has a passage, if they can all be written along with the hunks that land as they are. */
function fitsOf(
  passages: Map<Verdict, Passage>,
  verdicts: Verdict[],
  { target, reformatting, mayGuess }: Reformatted,
): Map<Verdict, Fit> {
  if (passages.size === 0) return new Map();
  const others = verdicts.flatMap((verdict) => {
    const willLand = verdict.status === "lands" || (verdict.status === "guess" && mayGuess);
    return willLand && !passages.has(verdict) ? verdict.fit.edits.map(asTextEdit) : [];
  });
  const edits = reformatting().editsFor([...passages.values()], others) ?? [];
  return new Map(
    [...passages].flatMap(([verdict, { place }], i) =>
      edits[i]?.length ? [[verdict, fitOn(place, edits[i], target.lines)]] : [],
    ),
  );
}

function fitOn({ start, end }: Range, edits: TextEdit[], lines: Lines): Fit {
  const withEnds = (edit: TextEdit): Edit => ({
    ...edit,
    added: edit.added.map((text) => ({ kind: "add", text, end: lines.endNear(edit.start) })),
  });
  return { tolerance: "whitespace", faults: [], origin: start, start, end, edits: edits.map(withEnds) };
}

/** The hunk that makes a fit's edits, under the header of `hunk`. */
function rewritten(hunk: Hunk, { start, end, edits }: Fit, file: Lines): Hunk {
  const quoted = (kind: HunkLine["kind"], from: number, to: number): HunkLine[] =>
    file.range(from, to).map((text, i) => ({ kind, text, end: file.endNear(from + i) }));
  const lines = edits.flatMap((edit, i) => [
    ...quoted("context", edits[i - 1]?.end ?? start, edit.start),
    ...quoted("remove", edit.start, edit.end),
    ...edit.added,
  ]);
  return { ...hunk, lines: [...lines, ...quoted("context", edits.at(-1)?.end ?? start, end)] };
}
