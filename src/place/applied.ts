/** Nothing is added twice: a hunk's new side is sought with the same search as its old side. */

import { type Hunk, type HunkLine, isChange, sidesAgree, tally } from "../patch/model.js";
import { isBlank } from "../text/lines.js";
import { ABSENT } from "./find/file-index.js";
import type { Fit } from "./find/fit.js";
import { EXACT, looseKey } from "./find/rungs.js";
import { looseFitAt, search } from "./find/search.js";
import type { Pattern } from "./find/target.js";
import { changesBytes } from "./splice.js";
import { type Survey, underHeading } from "./survey.js";

/** The place at which the hunk has already been applied, if there is one. `afterApplied`: so has an earlier one. */
export function findApplied(survey: Survey, afterApplied: boolean): Fit | undefined {
  const { pattern, chosen, fits, crowded } = survey;
  if (chosen && pattern.old.length === 0) return insertedAlready(pattern, chosen, afterApplied);
  if (chosen) return appliedInstead(survey, chosen);
  const [first] = fits;
  if (!first || pattern.old.length === 0) return appliedWithoutOldSide(survey);
  const reversed = pattern.reversed();
  const covered = crowded ? [] : fits.map((fit) => covering(reversed, fit));
  return (covered.every(Boolean) ? covered[0] : undefined) ?? atStatedLine(survey, reversed);
}

function appliedInstead(survey: Survey, fit: Fit): Fit | undefined {
  const { pattern } = survey;
  const pinned = fit.rung === EXACT && fit.start === pattern.stated;
  if (pinned && pattern.target.strict) return undefined;
  if (changesOnlyWhitespace(pattern)) {
    if (!changesBytes(pattern.target.lines, fit)) return fit;
    return fit.rung === EXACT ? undefined : respaced(pattern, fit);
  }
  const hasNewSide = pattern.adds || pattern.hasContext;
  if (!hasNewSide || (pinned && !grows(pattern.hunk))) return undefined;
  const reversed = pattern.reversed();

  if (pinned) {
    const found = [fit.start, reversed.stated ?? fit.start].map((start) => looseFitAt(reversed, start, 2));
    return found.find((other) => other && covers(other, fit));
  }
  return (
    covering(reversed, fit) ??
    atStatedLine(survey, reversed) ??
    fitsBetter(survey, reversed, fit) ??
    (leavesATrace(pattern) ? underHeading(reversed, [fit]) : undefined)
  );
}

/** Only a longer new side can cover an old side that fits exactly. */
function grows(hunk: Hunk): boolean {
  const { added, removed } = tally([hunk]);
  return added > removed;
}

const covers = (outer: Fit, inner: Fit): boolean => outer.start <= inner.start && outer.end >= inner.end;

/** The new side, as good as the old and over all that the old matched. Trailing spaces count for neither. */
function covering(reversed: Pattern, fit: Fit): Fit | undefined {
  const margin = 2 * reversed.old.length + fit.rung.faults;
  const within = { start: Math.max(0, fit.start - margin), end: fit.end + margin };
  for (let level = 1; level <= Math.max(2, fit.rung.level); level++) {
    const found = search(reversed, { within, level }).fits.find(
      (other) => covers(other, fit) && other.faults <= fit.faults,
    );
    if (found) return found;
  }
  return undefined;
}

function atStatedLine({ pattern, fits, chosen }: Survey, reversed: Pattern): Fit | undefined {
  const { stated } = pattern;
  if (stated === undefined || !leavesATrace(pattern)) return undefined;
  if ([chosen, ...fits].some((fit) => fit?.start === stated)) return undefined;
  const found = looseFitAt(reversed, reversed.stated ?? stated) ?? looseFitAt(reversed, stated);
  return found && !(chosen && covers(chosen, found)) ? found : undefined;
}

function fitsBetter({ pattern, changesFrom }: Survey, reversed: Pattern, fit: Fit): Fit | undefined {
  if (!pattern.adds && !(fit.faults > 0 && leavesATrace(pattern))) return undefined;
  const level = fit.faults > 1 ? fit.rung.level : fit.rung.level - 1;
  const isBetter = (other: Fit): boolean => other.rung.level < fit.rung.level || other.faults < fit.faults;
  return search(reversed, { changesFrom, level }).fits.find((other) => isBetter(other) && !covers(fit, other));
}

/** The hunk is refused either way, so the new side must be convincing, or the reason given would mislead. */
function appliedWithoutOldSide(survey: Survey): Fit | undefined {
  const { pattern, changesFrom } = survey;
  const isAbsent = ({ kind, text }: HunkLine): boolean => kind === "add" && pattern.target.index.idOf(text) === ABSENT;
  if (pattern.adds ? pattern.hunk.lines.some(isAbsent) : !pattern.hasContext) return undefined;
  const reversed = pattern.reversed();
  const stated = atStatedLine(survey, reversed);
  if (stated || pattern.old.length === 0) return stated;
  const { fits } = search(reversed, { changesFrom, level: pattern.adds ? 5 : 4 });
  if (leavesATrace(pattern)) return fits.length === 1 || reversed.solid.length >= 3 ? fits[0] : undefined;
  const [{ lines }, { target }] = [pattern.hunk, pattern];
  const reachesEdges = (fit: Fit): boolean =>
    (lines[0]?.kind === "context" || fit.start === 0) &&
    (lines.at(-1)?.kind === "context" || fit.end === target.lines.count);
  return fits.find(reachesEdges);
}

/** With no context, the added lines are sought just where they would go, which earlier hunks may have moved. */
function insertedAlready(pattern: Pattern, fit: Fit, afterApplied: boolean): Fit | undefined {
  const { lines, strict } = pattern.target;
  if (lines.count === 0 || (strict && fit.start === pattern.stated)) return undefined;
  const reversed = pattern.reversed();
  const appended = pattern.stated === undefined && fit.start === lines.count;
  const here = looseFitAt(reversed, appended ? lines.count - reversed.old.length : fit.start, 2);
  return here ?? (afterApplied && reversed.stated !== undefined ? looseFitAt(reversed, reversed.stated, 2) : undefined);
}

/** The file already has the new spacing, and only by ignoring it does the old side fit. */
function respaced(pattern: Pattern, fit: Fit): Fit | undefined {
  const sameText = sidesAgree(pattern.hunk, (before, after) => before.text === after.text);
  return sameText ? undefined : looseFitAt(pattern.reversed(), fit.start, 1);
}

const changesOnlyWhitespace = ({ hunk }: Pattern): boolean =>
  sidesAgree(hunk, (before, after) => looseKey(before.text) === looseKey(after.text));

/** Whether the new side shows that the hunk was applied: it adds lines, or closes up context around its removals. */
const leavesATrace = ({ adds, hunk }: Pattern): boolean => adds || isEnclosed(hunk);

function isEnclosed({ lines }: Hunk): boolean {
  const solid = lines.filter((line) => isChange(line) || !isBlank(line.text));
  return solid[0]?.kind === "context" && solid.at(-1)?.kind === "context";
}
