/** A version of a file that a section's hunks fit, and how the file has changed since. */

import { changedRegion } from "../../diff/differences.js";
import { Drift } from "../../diff/drift.js";
import { unlessRefused } from "../../errors.js";
import { once } from "../../once.js";
import { changesNothing, type Hunk, type HunkLine, oldSide } from "../../patch/model.js";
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
    if (!verdicts || placed?.length !== verdicts.length) return undefined;
    return overlapsAmong(verdicts).size === 0 ? new EarlierVersion(target, present, placed, isGits) : undefined;
  }

  /** Whether two fits are on the same lines, in the start or the end that both versions share. That takes no diff. */
  isUnmoved(then: Fit, now: Fit): boolean {
    const shift = this.shiftOf()(then);
    if (shift === undefined) return false;
    return then.start + shift === now.start && then.end + shift === now.end;
  }

  /**
   * The hunk's fit in the present file. Undefined if it collides with what has changed.
   *
   * Each edit needs its own lines and their neighbours unchanged, and the same blocks around it. The rest of the context
   * may have changed: a hunk for line 10 is carried over although its context line 8 has been rewritten.
   */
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

  /**
   * Whether a fit of the present file is on lines that this version had somewhere else than where the hunk went.
   *
   * Say that `save_user` and `save_team` both had `flush()`, and the hunk was for the first. That line has since been
   * changed, so the hunk now fits only `save_team`. This version shows that those lines were always the other function's.
   */
  isLookAlike(then: Placed, now: Placed): boolean {
    const changed = changedRange(now.fit);
    const place = this.drift().rangeOf(then.fit);
    const holdsTheChange = place.start <= changed.start && changed.end <= place.end;
    const isInPlace = holdsTheChange && place.start < place.end;
    const staysInBlock = labelOf(then) === labelOf(now);
    if (isInPlace && staysInBlock) return false;
    // A diff may take one of two twins for the other, so their blocks' names are the better guide.
    return this.startsOf(now.fit)
      .filter((start) => start !== then.fit.start)
      .some((start) => {
        const copy = { findings: then.findings, fit: movedTo(now.fit, start) };
        if (overlap(changedRange(copy.fit), then.fit) && isInPlace) return false;
        const hasLeftItsPlace = !staysInBlock && !isInPlace;
        return labelOf(copy) === labelOf(now) || hasLeftItsPlace;
      });
  }

  /** Whether the lines that a fit changes, or those around its insertion, have all been deleted. */
  isDeleted(fit: Fit): boolean {
    const changed = changedRange(fit);
    const deletion = this.drift()
      .touching(changed)
      .find(({ newStart, newEnd }) => newStart === newEnd);
    if (!deletion) return false;
    const margin = changed.start === changed.end ? 1 : 0;
    const [start, end] = [changed.start - margin, changed.end + margin];
    return deletion.reach.start <= start && end <= deletion.reach.end;
  }

  /** The added lines follow the file's line ends, if those have changed since. */
  private carryEdit(edit: Edit): Edit | undefined {
    const moved = this.drift().carry(edit, "unchanged");
    if (!moved) return undefined;
    const [{ start, end }, { lines }] = [moved, this.present];
    const ending = lines.endNear(start);
    const keepsEnds = ending === this.target.lines.endNear(edit.start);
    return { start, end, added: keepsEnds ? edit.added : edit.added.map((line) => ({ ...line, end: ending })) };
  }

  /**
   * The blocks around a fit's first edit. For git's version it is their names, as git would merge into any of them.
   * For a remembered one it is their whole first lines, so that no hunk for `if admin:` goes under `if not admin:`.
   */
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
const LINES_PROBED = 5;
/** The runs of characters that no tolerance overlooks: not spaces, nor quotes and dashes, which may be typographic. */
const PLAIN_RUN = /[!#-&(-,.-~]{2,}/g;

/** How far some lines of `before` have moved in `after`, if the start and the end that the two share show that. */
type SureShift = (range: Range) => number | undefined;

/**
 * A cheap way to follow lines, which needs no diff and may not know. If only lines 40 to 45 have changed, those above
 * have not moved, and those below have moved by as much as the file has grown.
 */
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

/**
 * A quick look at a text's bytes, which spares a full search in a version that has nothing to do with the patch. It is
 * false if the first, the middle or the last hunk cannot land there.
 */
export function mayFit(bytes: Buffer, hunks: Hunk[]): boolean {
  const probes = new Set([hunks[0], hunks[hunks.length >> 1], hunks.at(-1)]);
  return [...probes].every((hunk) => {
    if (!hunk || changesNothing(hunk)) return true;
    const worded = oldSide(hunk).filter(({ text }) => hasWord(text));
    return worded.slice(0, LINES_PROBED).every((line) => mayHave(bytes, line));
  });
}

/** A removed line must be there as it is. A line of context may have a slip, but only of one letter. */
function mayHave(bytes: Buffer, { kind, text }: HunkLine): boolean {
  const runs = text.length < LONG_LINE && isAscii(text) ? text.match(PLAIN_RUN) : undefined;
  const [lacking, another] = (runs ?? []).filter((run) => !bytes.includes(run));
  if (lacking === undefined) return true;
  const mayBeSlip = kind === "context" && another === undefined;
  return mayBeSlip && lacking.split(/[A-Za-z]+/).every((rest) => bytes.includes(rest));
}
