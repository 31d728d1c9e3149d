/** A version of a file that a section's hunks fit, and how the file has changed since. */

import { changedRegion } from "../../diff/differences.js";
import { Drift } from "../../diff/drift.js";
import { unlessRefused } from "../../errors.js";
import { once } from "../../once.js";
import type { Hunk } from "../../patch/model.js";
import { findAll } from "../../place/clues/find-all.js";
import type { Findings } from "../../place/clues/findings.js";
import { decideAll, overlapsAmong } from "../../place/decide/decide.js";
import { blocksAround, changedRange, type Edit, type Fit, movedTo } from "../../place/match/fit.js";
import { SearchBudget, Target } from "../../place/match/target.js";
import { depthIn } from "../../structure/blocks.js";
import { nameOf } from "../../structure/openers.js";
import { isAscii } from "../../text/legacy.js";
import { hasWord, isBlank, Lines, overlap, type Range, withoutCr } from "../../text/lines.js";

/** A hunk in its place, in one version. */
export interface Placed {
  findings: Findings;
  fit: Fit;
}

export class EarlierVersion {
  /** Line ends do not count: git keeps LF for a file that is checked out with CRLF. */
  readonly drift = once(() => {
    const [before, after] = [this.target.lines, this.present.lines];
    return new Drift(withLf(before), withLf(after), this.present.name);
  });
  private readonly shiftOf = once(() => sureShift(this.target.lines, this.present.lines, this.present.name));
  private readonly trimmed = once(() => this.target.lines.range(0, Infinity).map((text) => text.trim()));

  private constructor(
    readonly target: Target,
    private readonly present: Target,
    /** One for each hunk that changes anything, in order. */
    readonly placed: Placed[],
    /** It is the version that the patch names. Otherwise it is merely remembered. */
    readonly isGits: boolean,
  ) {}

  /** Undefined unless every hunk lands on `lines` without a guess, and on git's version exactly. */
  static fitting(lines: Lines, present: Target, isGits: boolean): EarlierVersion | undefined {
    const target = new Target(present.name, lines, present.hunks, new SearchBudget(), isGits);
    const verdicts = unlessRefused(() => decideAll(findAll(target), isGits));
    const placed = verdicts?.flatMap((verdict) => (verdict.status === "lands" ? verdict : []));
    const isWhole = verdicts && placed?.length === verdicts.length && overlapsAmong(verdicts).size === 0;
    return isWhole ? new EarlierVersion(target, present, placed, isGits) : undefined;
  }

  /** Whether two fits are on the same lines, in the start or the end that both versions share. That takes no diff. */
  isUnmoved(then: Fit, now: Fit): boolean {
    const shift = this.shiftOf()(then);
    return shift !== undefined && then.start + shift === now.start && then.end + shift === now.end;
  }

  /** The hunk's fit in the present file. Undefined if it collides with what has changed. */
  carry({ findings, fit }: Placed, now: Findings): Fit | undefined {
    const drift = this.drift();
    const edits = fit.edits.flatMap((edit) => this.carryEdit(edit) ?? []);
    if (edits.length < fit.edits.length) return undefined;
    const staysInItsBlocks = (edit: Edit, i: number): boolean =>
      this.blocksOf(findings, { ...fit, edits: [edit] }) === this.blocksOf(now, { ...fit, edits: edits.slice(i) });
    if (!fit.edits.every(staysInItsBlocks)) return undefined;

    // The fit ends where its context has changed, since the hunk shows nothing of the lines that are there now.
    const [changed, moved] = [changedRange(fit), changedRange({ ...fit, edits })];
    const above = drift.likelyTouching({ start: fit.start, end: changed.start }).at(-1)?.oldEnd ?? fit.start;
    const below = drift.likelyTouching({ start: changed.end, end: fit.end })[0]?.oldStart ?? fit.end;
    const start = moved.start - (changed.start - Math.max(above, fit.start));
    const end = moved.end + Math.min(below, fit.end) - changed.end;
    return { ...fit, faults: [], origin: drift.rangeOf(fit).start, start, end, edits };
  }

  /** The lines that have gone from a fit's range since, and the numbers of those that have come into it. */
  changesIn(fit: Fit): { gone: string[]; come: number[] } {
    const { before } = this.drift();
    const inside = this.drift()
      .touching(fit)
      .filter(({ oldStart, oldEnd }) => overlap({ start: oldStart, end: oldEnd }, fit));
    return {
      gone: inside.flatMap(({ oldStart, oldEnd }) =>
        before.range(Math.max(oldStart, fit.start), Math.min(oldEnd, fit.end)),
      ),
      come: inside.flatMap(({ newStart, newEnd }) => Array.from({ length: newEnd - newStart }, (_, i) => newStart + i)),
    };
  }

  /** Where a range of the present file stood in this version, if it stood there line for line. */
  originOf({ start, end }: Range): number | undefined {
    const drift = this.drift();
    const first = drift.originOf(start);
    for (let line = start + 1; first !== undefined && line < end; line++) {
      if (drift.originOf(line) !== first + line - start) return undefined;
    }
    return first;
  }

  /** Whether a fit of the present file is on lines that this version had somewhere else than where the hunk went. */
  isLookAlike(then: Placed, now: Placed): boolean {
    const changed = changedRange(now.fit);
    const place = this.drift().rangeOf(then.fit);
    const isInPlace = place.start < place.end && place.start <= changed.start && changed.end <= place.end;
    const staysInBlock = labelOf(then) === labelOf(now);
    if (isInPlace && staysInBlock) return false;
    // A diff may take one of two twins for the other, so their blocks' names are the better guide.
    return this.startsOf(now.fit)
      .filter((start) => start !== then.fit.start)
      .some((start) => {
        const copy = { findings: then.findings, fit: movedTo(now.fit, start) };
        if (overlap(changedRange(copy.fit), then.fit) && isInPlace) return false;
        return labelOf(copy) === labelOf(now) || (!staysInBlock && !isInPlace);
      });
  }

  /** Whether the lines that a fit changes, or those around its insertion, have all been deleted. */
  isDeleted(fit: Fit): boolean {
    const changed = changedRange(fit);
    const deletion = this.drift()
      .touching(changed)
      .find(({ newStart, newEnd }) => newStart === newEnd);
    const margin = Number(changed.start === changed.end);
    return !!deletion && deletion.reach.start <= changed.start - margin && changed.end + margin <= deletion.reach.end;
  }

  private carryEdit(edit: Edit): Edit | undefined {
    const moved = this.drift().carry(edit, "unchanged");
    if (!moved) return undefined;
    const [{ start, end }, { lines }] = [moved, this.present];
    const ending = lines.endNear(start);
    const keepsEnds = ending === this.target.lines.endNear(edit.start);
    return { start, end, added: keepsEnds ? edit.added : edit.added.map((line) => ({ ...line, end: ending })) };
  }

  /** The blocks around a fit's first edit: for git's version their names, and else the whole lines that open them. */
  private blocksOf({ pattern }: Findings, fit: Fit): string {
    const { blocks, lines } = pattern.target;
    const openers = blocksAround(pattern, fit);
    return this.isGits ? blocks.label(openers) : openers.map((line) => lines.at(line).trim()).join("\n");
  }

  /** Every line of this version at which the lines of a present fit stood: by their text, or as the diff has it. */
  private startsOf(fit: Fit): number[] {
    const wanted = this.present.lines.range(fit.start, fit.end).map((text) => text.trim());
    const key = wanted.findIndex(hasWord);
    const old = this.trimmed();
    const starts: number[] = [];
    for (let at = key < 0 ? -1 : old.indexOf(wanted[key] ?? ""); at >= 0; at = old.indexOf(wanted[key] ?? "", at + 1)) {
      if (wanted.every((text, i) => old[at - key + i] === text)) starts.push(at - key);
    }
    const { start, end } = changedRange(fit);
    const beside = { start: Math.max(fit.start, start - 1), end: Math.min(fit.end, end + 1) };
    const isTelling = !this.present.lines.range(beside.start, beside.end).every(isBlank);
    const traced = isTelling ? this.originOf(beside) : undefined;
    return traced === undefined ? starts : [...starts, traced - (beside.start - fit.start)];
  }
}

/** The name of the function or section in which a hunk makes its first change. */
export const labelOf = ({ findings: { pattern }, fit }: Placed): string =>
  pattern.target.blocks.label(blocksAround(pattern, fit));

function withLf(lines: Lines): Lines {
  const bytes = withoutCr(lines.bytes);
  return bytes === lines.bytes ? lines : new Lines(bytes, lines.isLegacy);
}

/** More changed lines than this are not looked through for the start of a function. */
const FEW_LINES = 100;
const LONG_LINE = 500;
/** The runs of characters that no tolerance overlooks: not spaces, nor quotes and dashes, which may be typographic. */
const PLAIN_RUN = /[!#-&(-,.-~]{2,}/g;

/** How far some lines of `before` have moved in `after`, if the start and the end that the two share show that. */
type SureShift = (range: Range) => number | undefined;

/** A cheap way to follow lines, which needs no diff and may not know. */
export function sureShift(before: Lines, after: Lines, fileName: string): SureShift {
  const region = once(() => changedRegion(before, after));
  // Below a line that opens a block, equal lines may be those of another function.
  const keepsOpeners = once(() => {
    const { oldStart, oldEnd } = region();
    const opens = (text: string): boolean => depthIn(fileName, text) < 0 || nameOf(text) !== undefined;
    return oldEnd - oldStart <= FEW_LINES && !before.range(oldStart, oldEnd).some(opens);
  });
  return ({ start, end }) => {
    if (end <= region().oldStart) return 0;
    return start >= region().oldEnd && keepsOpeners() ? after.count - before.count : undefined;
  };
}

/** False if a text lacks a line that the first or the last hunk removes, so that the hunks cannot all land on it. */
export function mayFit(bytes: Buffer, hunks: Hunk[]): boolean {
  return [hunks[0], hunks.at(-1)].every((hunk) => {
    const removed = hunk?.lines.find(({ kind }) => kind === "remove")?.text ?? "";
    const runs = removed.length < LONG_LINE && isAscii(removed) ? removed.match(PLAIN_RUN) : undefined;
    return (runs ?? []).every((run) => bytes.includes(run));
  });
}
