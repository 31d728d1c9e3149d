import { isBlank, overlap, type Range } from "../text/lines.js";
import { type Fit, fitAt } from "./find/fit.js";
import { EXACT } from "./find/rungs.js";
import { type Found, looseFitAt, search } from "./find/search.js";
import type { Pattern } from "./find/target.js";

/** A heading that more lines than this share says little. */
const FEW_HEADINGS = 8;

/** What is known of one hunk's place. Each hunk is surveyed alone, and then the others help it choose. */
export interface Survey extends Found {
  pattern: Pattern;
  /** The place, once there is no doubt of it. */
  chosen?: Fit;
  /** An envelope's anchor lets no change start above this line. */
  changesFrom: number;
  /** Nothing may choose among the fits. */
  contested?: boolean;
}

export function survey(pattern: Pattern): Survey {
  const { hunk, target, stated } = pattern;
  const anchors = hunk.enveloped ? target.headings.locate(hunk.headings) : undefined;
  const changesFrom = anchors?.[0] ?? 0;
  const result = (fits: Fit[], chosen?: Fit): Survey => ({ pattern, changesFrom, fits, crowded: false, chosen });
  if (anchors?.length === 0) return result([]);

  if (pattern.old.length === 0) {
    const fits = insertionPoints(pattern, anchors).flatMap((line) => fitAt(pattern, EXACT, line) ?? []);
    const certain = target.lines.count === 0 || (stated === undefined ? hunk.enveloped : target.strict);
    return result(fits, certain && fits.length === 1 ? fits[0] : undefined);
  }

  const candidate = stated === undefined ? undefined : looseFitAt(pattern, stated);
  const atStated = candidate && candidate.end > changesFrom ? candidate : undefined;
  if (atStated?.rung === EXACT) return result([atStated], atStated);

  const { fits, crowded, doubtful } = searchToEnd(pattern) ?? search(pattern, { changesFrom });
  const [best] = fits;
  const rival = best && (atStated ?? underHeading(pattern, fits));
  if (rival && best && best.rung.level < rival.rung.level) {
    return { ...result([...fits, rival].sort((a, b) => a.start - b.start)), contested: true };
  }
  const only = best && fits.length === 1 && !crowded && isTelling(pattern, best, changesFrom) ? best : undefined;
  return { pattern, changesFrom, fits, crowded, doubtful, chosen: isBareNumbered(pattern) ? atStated : only };
}

/** `*** End of File` picks the place at the end. It binds where the hunk only appends lines. */
function searchToEnd(pattern: Pattern): Found | undefined {
  const { hunk, target, old } = pattern;
  if (!hunk.atEnd) return undefined;
  const end = (target.index.solid.at(-1) ?? -1) + 1;
  const first = target.index.solid.at(-pattern.solid.length) ?? 0;
  const within = { start: Math.max(0, first - (old.length - pattern.solid.length)), end: target.lines.count };
  const fits = search(pattern, { within }).fits.filter((fit) => fit.end >= end);
  const appends = hunk.lines.at(-1)?.kind === "add" && old.every((line) => line.kind === "context");
  return fits.length > 0 || appends ? { fits, crowded: false } : undefined;
}

/** Where `sought` is in the block that its heading names, if all of `fits` lie outside that block. */
export function underHeading(sought: Pattern, fits: Fit[]): Fit | undefined {
  const { hunk, target } = sought;
  const lines = target.headings.locate(hunk.headings) ?? [];
  const blocks = lines.length > FEW_HEADINGS ? [] : lines.map((line) => target.headings.blockOf(line));
  if (blocks.some((block) => fits.some((fit) => overlap(block, fit)))) return undefined;
  const inBlock = (block: Range): Fit[] => {
    const within = { start: block.start, end: Math.min(target.lines.count, block.end + sought.old.length) };
    return search(sought, { within, level: 4 }).fits.filter((fit) => overlap(block, fit));
  };
  return blocks.flatMap(inBlock)[0];
}

/** That a file has just one blank line does not make it the one meant. */
const isTelling = ({ old, target }: Pattern, fit: Fit, anchor: number): boolean =>
  old.some((line) => line.kind === "remove" || !isBlank(line.text)) ||
  fit.end === target.lines.count ||
  (anchor > 0 && fit.start === anchor + 1);

/** A `-U0` hunk. Its few lines prove too little, so its number must be right, or off as the others' are. */
export const isBareNumbered = ({ stated, hasContext }: Pattern): boolean => stated !== undefined && !hasContext;

/** Where a hunk that only adds lines, and has no context, could go. */
function insertionPoints({ hunk, stated, target }: Pattern, anchors: number[] | undefined): number[] {
  const { count } = target.lines;
  if (count === 0) return [0];
  if (stated !== undefined) return hunk.miscounted ? [] : [stated];
  if (!hunk.enveloped) return [0, count];
  if (hunk.headings.length === 0 || hunk.atEnd) return [count];
  const innermostIsThere = target.headings.locate(hunk.headings.slice(-1)) !== undefined;
  return innermostIsThere ? (anchors ?? []).map((line) => line + 1) : [];
}
