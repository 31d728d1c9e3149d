/** Gives a hunk that does not land another chance, where the file has its old lines in another layout. */

import { Letters, lettersOf } from "../../diff/layout/letters.js";
import type { Passage, TextEdit } from "../../diff/layout/passage.js";
import { changedBy, Reformatting, type ShownEdits, type Syntax } from "../../diff/layout/reformatting.js";
import type { Hunk, HunkLine } from "../../patch/model.js";
import { withFilesWords } from "../../place/changed-words.js";
import { findAll } from "../../place/clues/find-all.js";
import { decideAll } from "../../place/decide/decide.js";
import type { Fact, Verdict } from "../../place/decide/verdict.js";
import { editsOf } from "../../place/match/build-fit.js";
import { type Edit, type Fit, stepsFrom } from "../../place/match/fit.js";
import { Target } from "../../place/match/target.js";
import { isLooser, type Tolerance } from "../../place/match/tolerance.js";
import { inFileOrder } from "../../place/splice.js";
import { toBytes } from "../../text/legacy.js";
import { Lines, type Range } from "../../text/lines.js";
import type { EarlierVersion } from "./earlier-version.js";

/** Letters that the file has more often than this say too little. */
const MOST_PLACES = 8;

/** A section on its way into a file whose syntax is known. */
export interface Reformatted {
  target: Target;
  syntax: Syntax;
  /** The hunks that take a guess will land too. */
  mayGuess: boolean;
}

/** The verdicts, in which each hunk lands whose lines have changed only in layout since the earlier version. */
export function carriedThroughLayout(verdicts: Verdict[], version: EarlierVersion, section: Reformatted): Verdict[] {
  const isOpen = (verdict: Verdict): boolean => isNotThere(verdict, "exact") && verdict.fact?.kind !== "twin";
  if (!verdicts.some(isOpen)) return verdicts;
  const { target, syntax } = section;
  const reformatting = new Reformatting(target.lines, target.name, syntax);
  const hunks = version.placed
    .map(({ findings, fit }, i) => ({ verdict: verdicts[i], earlier: withFilesWords(findings.pattern, fit) }))
    .sort((a, b) => inFileOrder(a.earlier, b.earlier));
  const passages = reformatting.passagesFrom(
    new Letters(version.target.lines),
    hunks.map(({ earlier: { start, end, edits } }) => ({ start, end, edits: edits.map(asTextEdit) })),
    (i) => hunks[i]?.verdict !== undefined && isOpen(hunks[i].verdict),
  );
  const found = new Map(hunks.flatMap(({ verdict }, i) => (verdict && passages[i] ? [[verdict, passages[i]]] : [])));
  const fits = fitsOf(found, verdicts, reformatting, section);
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
  const { target, syntax } = section;
  const reformatting = new Reformatting(target.lines, target.name, syntax);
  const places = new Map(open.map((verdict) => [verdict, placesOf(verdict, reformatting)]));
  const firsts = new Map([...places].flatMap(([verdict, [first]]) => (first ? [[verdict, first]] : [])));
  const fits = fitsOf(firsts, verdicts, reformatting, section);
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

/** A hunk whose old lines are in the file, within a tolerance, fails for some other reason than their layout. */
const isNotThere = ({ status, findings }: Verdict, tolerance: Tolerance): boolean =>
  status !== "lands" && findings.fits.every((fit) => isLooser(fit.tolerance, tolerance));

const asTextEdit = ({ start, end, added }: Edit): TextEdit => ({ start, end, added: added.map(({ text }) => text) });

/** The places that differ from a hunk's old side only in layout. There are several only if they have the same lines. */
function placesOf({ findings }: Verdict, reformatting: Reformatting): Passage[] {
  const { hunk, old: oldSide, target } = findings.pattern;
  const { file } = reformatting;
  const old = new Letters(new Lines(toBytes(oldSide.map(({ text }) => `${text}\n`).join("")), target.lines.isLegacy));
  const shifts = old.letters === "" ? [] : file.find(old.letters, MOST_PLACES + 1);
  if (shifts.length === 0 || shifts.length > MOST_PLACES) return [];

  // If the hunk's result stands elsewhere, the hunk may have been applied there, and this is a sibling.
  const result = lettersOf(hunk.lines.flatMap(({ kind, text }) => (kind === "remove" ? [] : text)).join(""));
  const isAtAPlace = (at: number): boolean => shifts.some((shift) => shift <= at && at < shift + old.letters.length);
  if (hunk.lines.some(({ kind }) => kind === "add") && !file.find(result, MOST_PLACES).every(isAtAPlace)) return [];

  const shown = { start: 0, end: oldSide.length, edits: editsOf(stepsFrom(hunk.lines, 0)).map(asTextEdit) };
  const all = shifts.flatMap((shift) => reformatting.passageAmong(old, shown, shift, everLessOf(shown)) ?? []);
  const headed = all.filter(({ place }) => findings.standingOf(fitOn(place, [], target.lines)) === "inside");
  const places = headed.length > 0 ? headed : all;
  const texts = new Set(places.map(({ place }) => target.lines.range(place.start, place.end).join("\n")));
  return texts.size === 1 ? places : [];
}

/**
 * All of a hunk's lines, and then ever fewer at each end, down to one beside its edits. A bracket that the formatter has
 * added may open in the context and close beyond it, and then that part of the context cannot be put back.
 */
function everLessOf(shown: ShownEdits): Range[] {
  const [{ start, end }, { start: first, end: last }] = [shown, changedBy(shown)];
  const starts = new Set([start, Math.max(start, first - 2), Math.max(start, first - 1)]);
  const ends = new Set([end, Math.min(end, last + 2), Math.min(end, last + 1)]);
  return [...starts].flatMap((from) => [...ends].map((to) => ({ start: from, end: to })));
}

/** A fit for each hunk that has a passage, if they can all be written along with the hunks that land as they are. */
function fitsOf(
  passages: Map<Verdict, Passage>,
  verdicts: Verdict[],
  reformatting: Reformatting,
  { target, mayGuess }: Reformatted,
): Map<Verdict, Fit> {
  if (passages.size === 0) return new Map();
  const others = verdicts.flatMap((verdict) => {
    const willLand = verdict.status === "lands" || (verdict.status === "guess" && mayGuess);
    return willLand && !passages.has(verdict) ? verdict.fit.edits.map(asTextEdit) : [];
  });
  const edits = reformatting.editsFor([...passages.values()], others) ?? [];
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
