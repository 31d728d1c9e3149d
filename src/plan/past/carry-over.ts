/**
 * Corrects the verdicts that the text alone gave, by the version that the hunks were written for. Throughout, `then` is a
 * hunk in its place in that version, and `verdict` is what the present text says of it.
 *
 * git's version is certain, since the patch names it. A remembered one is only likely: the caller may have read the file
 * again with another tool, and written the hunk for the present text. So several rules here hold for only one of the two.
 */

import { withFilesWords } from "../../place/changed-words.js";
import { type Fact, refusedFor, type Verdict } from "../../place/decide/verdict.js";
import { changedRange, type DifferingWords, type Fit } from "../../place/match/fit.js";
import { search } from "../../place/match/search.js";
import { hasWord, isBlank } from "../../text/lines.js";
import { type EarlierVersion, labelOf, type Placed } from "./earlier-version.js";

/** `verdicts` must be those of the same hunks that `version` has placed, in their order. */
export function withEarlierVersion(verdicts: Verdict[], version: EarlierVersion): Verdict[] {
  return verdicts.map((verdict, i) => {
    const then = version.placed[i];
    return then ? reconsider(verdict, then, version) : verdict;
  });
}

/** A hunk either carries over, as in a merge, or it collides: its lines or their neighbours have changed since. */
function reconsider(verdict: Verdict, then: Placed, version: EarlierVersion): Verdict {
  const { findings, status, fit } = verdict;
  if (status === "lands" && version.isUnmoved(then.fit, fit)) return verdict;
  // The hunk's result may be in the file by chance. Say that it adds `flush()` after `write(x)`, and another function
  // always had those two lines. So the result settles the matter only where the earlier version lacked it. Elsewhere the
  // hunk is carried over if it can be, and counts as applied only if it collides.
  if (status === "already_applied" && version.originOf(fit) === undefined) return verdict;
  const carried = version.carry(then, findings);
  return carried ? whenCarried(verdict, carried, then, version) : whenColliding(verdict, then, version);
}

/**
 * A hunk that carries over lands. But it is only offered if the lines that it adds have been added since. And if the
 * version is a remembered one, which the hunk need not have been written for, a twin refuses it.
 */
function whenCarried(verdict: Verdict, carried: Fit, then: Placed, version: EarlierVersion): Verdict {
  const { findings, status, fit } = verdict;
  const gained = gainedLines(then, version);
  if (gained) return { status: "guess", findings, fit: carried, doubts: [], fact: gained };

  const startsThere = (other: Fit): boolean => !version.isGits && other.origin === carried.origin;
  const isThere = (other: Fit): boolean => changesTheSame(other, carried) || startsThere(other);
  if (status === "lands" && isThere(fit)) return verdict;
  if (!version.isGits) {
    const byText = status === "already_applied" ? undefined : fit;
    const elsewhere = byText && !isThere(byText) ? byText : undefined;
    if (wasWrittenForPresent(verdict, elsewhere, then, version)) return verdict;
    // Say that `save_user` has been copied to `save_team` since, and the hunk fits both. The caller may have made that
    // copy, and mean it. So a place that is new is a twin, and so is any other on which the text would land the hunk.
    const isNew = (other: Fit): boolean => other.tolerance !== "guess" && version.originOf(other) === undefined;
    const others = findings.fits.filter((other) => !isThere(other) && isNew(other));
    if (status === "lands") others.push(fit);
    if (others.length > 0) return refusedFor(findings, { kind: "twin", own: carried, others });
  }
  const { gone, come } = version.changesIn(then.fit);
  const texts = come.map((line) => findings.pattern.target.lines.at(line));
  return {
    status: "lands",
    findings,
    fit: carried,
    fact: {
      kind: "merged",
      place: version.drift().rangeOf(then.fit),
      gone: gone.filter(isSolid),
      come: texts.filter(isSolid),
    },
  };
}

/** A hunk that collides is placed by its text, but not on lines that are known to be others than it was written for. */
function whenColliding(verdict: Verdict, then: Placed, version: EarlierVersion): Verdict {
  if (verdict.status === "already_applied") return verdict;
  const { findings, status, fit } = verdict;
  const namesake = fitInOwnFunction(verdict, then, version);
  if (namesake && fit) return refusedFor(findings, { kind: "twin", own: namesake, others: [fit] });

  // Say that the hunk's function has been deleted, and it now fits a sibling that was always there. With git's version
  // that is surely wrong. With a remembered one the caller may know, and mean the sibling, so that is offered.
  const places = status === "refused" ? [fit ?? [], findings.fits].flat() : [fit];
  if (places.every((each) => version.isLookAlike(then, { findings, fit: each }))) {
    const fact = collisionOf(then, version);
    return status === "lands" && !version.isGits
      ? { status: "guess", findings, fit, doubts: [], fact }
      : refusedFor(findings, fact);
  }
  if (status === "guess" && overwritesNewWords(verdict, then)) return refusedFor(findings, collisionOf(then, version));
  const gained = gainedLines(then, version);
  return gained && status !== "refused" ? { status: "guess", findings, fit, doubts: [], fact: gained } : verdict;
}

/**
 * Whether the hunk would replace words that have been changed since it was written. Say that it turns `items` into
 * `things`, and someone has made that `goods`. An offer would take back their edit, so there is none.
 */
function overwritesNewWords(now: Placed, then: Placed): boolean {
  const differingIn = ({ findings, fit }: Placed): DifferingWords[] =>
    withFilesWords(findings.pattern, fit).words ?? [];
  const keyOf = ({ removed, start, end, text }: DifferingWords): string => JSON.stringify([removed, start, end, text]);
  // Words that differed in the earlier version too were only misquoted.
  const misquoted = new Set(differingIn(then).map(keyOf));
  const isNew = (words: DifferingWords): boolean => !misquoted.has(keyOf(words)) && !isBlank(words.was + words.text);
  return differingIn(now).some((words) => !words.isKept && isNew(words));
}

/**
 * Where a hunk that collides would land in another function than it was written for, this is its fit in the function
 * that still has the name.
 *
 * Say that `load` has been copied to `fetch`, and then edited. A diff may read that as `load` renamed to `fetch`, with a
 * new `load` beside it. The hunk fits `fetch` better, and yet may be meant for `load`, so the two are twins.
 */
function fitInOwnFunction(verdict: Verdict, then: Placed, version: EarlierVersion): Fit | undefined {
  const { findings, status, fit } = verdict;
  if (status !== "lands" || labelOf(verdict) === labelOf(then)) return undefined;
  if (!version.isGits && wasWrittenForPresent(verdict, fit, then, version)) return undefined;
  const where = (other: Fit): boolean => labelOf({ findings, fit: other }) === labelOf(then);
  return search(findings.pattern, { where }).fits[0];
}

const isSolid = (text: string): boolean => !isBlank(text);

const changesTheSame = (a: Fit, b: Fit): boolean =>
  a.edits.length === b.edits.length &&
  a.edits.every(({ start, end }, i) => start === b.edits[i]?.start && end === b.edits[i]?.end);

/**
 * Whether the hunk's number or heading holds only in the present file, and there for another place than the old one.
 *
 * Say that it is numbered for line 40. The remembered version has its lines at 12, and the file has them at 12 and at 40.
 * Then its author has seen the file as it is. The same goes for a heading that names a function which is new.
 */
function wasWrittenForPresent(
  { findings }: Verdict,
  elsewhere: Fit | undefined,
  then: Placed,
  version: EarlierVersion,
): boolean {
  const [was, is] = [then.findings.candidateFor(then.fit), elsewhere && findings.candidateFor(elsewhere)];
  const { stated, target } = findings.pattern;
  const statesALine = stated !== undefined && stated < target.lines.count;
  const pointsToNewLines = statesALine && version.drift().originOf(stated) === undefined;
  const hasNewHeading = then.findings.heading?.missing !== undefined && findings.heading?.missing === undefined;
  const numberHoldsNow = is?.isStated === true || pointsToNewLines;
  const headingHoldsNow = is?.standing === "inside" || hasNewHeading;
  const isNumberedForPresent = numberHoldsNow && !was.isStated;
  const isHeadedForPresent = headingHoldsNow && was.standing !== "inside";
  return isNumberedForPresent || isHeadedForPresent;
}

/**
 * The fact that the hunk's context has gained all the lines that it adds, if it has.
 *
 * Say that it adds `import os` below `import re`, and someone has added `import os` two lines further down. A merge
 * would be clean, and leave the line there twice. Lines that the context had before, and bare brackets, do not count.
 */
function gainedLines({ fit }: Placed, version: EarlierVersion): Fact | undefined {
  const { before, after } = version.drift();
  const { gone, come } = version.changesIn(fit);
  const had = new Set(
    [...gone, ...fit.edits.flatMap(({ start, end }) => before.range(start, end))].map((text) => text.trim()),
  );
  const added = fit.edits.flatMap((edit) => edit.added.map(({ text }) => text.trim()));
  const gained = new Map(come.map((line) => [after.at(line).trim(), line]));
  const lines = added.filter((text) => hasWord(text) && !had.has(text)).map((text) => gained.get(text));
  return lines[0] === undefined || lines.includes(undefined) ? undefined : { kind: "added_since", line: lines[0] };
}

/** What has become of the lines that a hunk was written for. */
function collisionOf({ fit }: Placed, version: EarlierVersion): Fact {
  const drift = version.drift();
  const changed = drift.rangeOf(changedRange(fit));
  const above = changedRange(fit).start - fit.start;
  const place = { start: Math.max(drift.rangeOf(fit).start, changed.start - above), end: changed.end };
  return { kind: "collides", place, isDeleted: version.isDeleted(fit) };
}
