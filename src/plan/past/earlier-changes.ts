/**
 * What the history knows of the changes to one file: where each made a hunk, and whether that still shows.
 *
 * A hunk is known by its **effect**, a sum of the hashes of its lines that is the same wherever it lands. The history's
 * index has the effects of each change as fingerprints, so a record is read only if it may hold the hunk. Its **trace**
 * is then the place where it made the hunk, followed through all that has happened to the file since.
 */

import { type DifferenceWithReach, Drift, differencesBetween } from "../../diff/drift.js";
import { once } from "../../once.js";
import { type Hunk, type HunkLine, isChange } from "../../patch/model.js";
import type { Landing } from "../../place/placement.js";
import { linesOf, tryDecode } from "../../text/encoding.js";
import { effectOfLine, fingerprintOf, type NetEffect, netEffectOf } from "../../text/hashes.js";
import {
  EVERYWHERE,
  hasWord,
  isBlank,
  type Lines,
  overlap,
  overlapOrTouch,
  type Range,
  spanOf,
  withoutCr,
} from "../../text/lines.js";
import { append, firstAtLeast } from "../../text/lists.js";
import { hashOf } from "../../workspace/disk.js";
import type { ChangeLookup, ChangeToFile, History } from "../../workspace/history/history.js";
import { isRevert } from "../../workspace/history/record.js";

/** How far back a file's changes are looked at: by their fingerprints, and by their contents where they have none. */
const RECENT = 1000;
const RECENT_WITHOUT_FINGERPRINTS = 10;
/** Of many changes with one fingerprint, only the latest are read. */
const MOST_READ = 20;

/** Where a change still shows in the present text. */
interface Trace {
  changeId: string;
  place: Range;
  /** The place with the lines that have been put right above or below it since. */
  grownPlace: Range;
  /** The lines there are no longer just as the change left them. */
  isEdited: boolean;
}

const signedEffectOf = ({ kind, text }: Pick<HunkLine, "kind" | "text">): NetEffect =>
  (kind === "add" ? effectOfLine(text) : -effectOfLine(text)) | 0;

/** What a hunk does to its file's lines, wherever it lands. */
export function effectOf({ lines }: Hunk): NetEffect {
  let effect = 0;
  for (const line of lines) {
    if (isChange(line)) effect = (effect + signedEffectOf(line)) | 0;
  }
  return effect;
}

/** What the history's index keeps of the hunks that a change has made. */
export function fingerprintsOf(landings: Landing[]): string[] {
  const effects = new Set<NetEffect>();
  for (const { hunk, placed } of landings) {
    effects.add(effectOf(hunk));
    if (placed !== hunk) effects.add(effectOf(placed));
  }
  return Array.from(effects, fingerprintOf);
}

export class EarlierChanges {
  private readonly entries = once(() => this.index(this.file, RECENT));
  private readonly read = new Map<string, EarlierChange | undefined>();
  private readonly fingerprints = once(() =>
    this.entries().map(({ fingerprints }) => fingerprints && new Set(fingerprints)),
  );
  private readonly touches: ChangeToFile[] = [];
  private readonly unread = once(
    (): Iterator<ChangeToFile, undefined> => this.history.touching(this.file, this.entries()),
  );
  private readonly presentHash = once(() => hashOf(this.bytes));

  /** `bytes` are what the file holds now. */
  constructor(
    private readonly history: History,
    private readonly index: ChangeLookup,
    private readonly file: string,
    private readonly bytes: Buffer,
  ) {}

  /** The latest changes that have a fingerprint, or may have it. Newest first. */
  touchesWith(fingerprint: string): Iterable<ChangeToFile> {
    return this.history.touching(this.file, this.entriesWith(fingerprint));
  }

  /**
   * The changes that have a fingerprint, or may have it, and have not been taken back. Newest first.
   * `reverse` is the fingerprint of an edit that would take one back. No record is read unless some change is in question.
   */
  *standingWith(fingerprint: string, reverse?: string): Generator<EarlierChange> {
    const inQuestion = this.entriesWith(fingerprint);
    const oldest = inQuestion.at(-1);
    if (!oldest) return;
    // A change may have been taken back by other means, such as `git checkout`. That shows in the hashes: the file as
    // the change found it is the file as it is now, or as a later change found it.
    const putBack = new Set([this.presentHash()]);
    for (const touch of this.touchesBackTo(oldest.id)) {
      const { record, reverted, entry, fingerprints } = touch;
      const found = entry.before?.hash ?? "";
      const [isInQuestion, isPutBack] = [inQuestion.some(({ id }) => id === record.id), putBack.has(found)];
      if (!isRevert(record)) putBack.add(found);
      if (reverted) continue;
      // Once the edit is known to have been taken back, no older change that made it can still show.
      const madeItAndWasPutBack = isInQuestion && isPutBack && fingerprints !== undefined;
      const madeItsReverse = !isInQuestion && reverse !== undefined && fingerprints?.includes(reverse);
      if (madeItAndWasPutBack || madeItsReverse) return;
      const change = isInQuestion && !isPutBack ? this.changeOf(touch) : undefined;
      if (change) yield change;
    }
  }

  /**
   * The places where a change has made a hunk, and where that still shows. `edits` are where the hunk would go now. If
   * the newest change that made it there no longer shows, it has been taken back by hand, and no older one is read.
   */
  *tracesOf(hunk: Hunk, edits: Range[] = []): Generator<Trace & { change: EarlierChange; origin: Range }> {
    const effect = effectOf(hunk);
    if (effect === 0) return;
    for (const change of this.standingWith(fingerprintOf(effect), fingerprintOf(-effect))) {
      let isTakenBack = false;
      for (const run of change.runsOf(hunk, effect)) {
        const trace = change.traceOf(run);
        const origin = { start: run[0]?.reach.start ?? 0, end: run.at(-1)?.reach.end ?? 0 };
        if (trace) yield { ...trace, change, origin };
        else isTakenBack ||= edits.some((edit) => overlapOrTouch(edit, change.placeOf(run)));
      }
      if (isTakenBack) return;
    }
  }

  /** The changes down to the one with the id `oldest`. A record is read once, however many hunks ask. */
  private *touchesBackTo(oldest: string): Generator<ChangeToFile> {
    for (let i = 0; this.touches[i - 1]?.record.id !== oldest; i++) {
      const touch = this.touches[i] ?? this.unread().next().value;
      if (!touch) return;
      this.touches[i] = touch;
      if (touch.record.id < oldest) return;
      yield touch;
    }
  }

  private entriesWith(fingerprint: string): ReturnType<ChangeLookup> {
    return this.entries()
      .filter((_, i) => this.fingerprints()[i]?.has(fingerprint) ?? i < RECENT_WITHOUT_FINGERPRINTS)
      .slice(0, MOST_READ);
  }

  private changeOf(touch: ChangeToFile): EarlierChange | undefined {
    const { id } = touch.record;
    if (!this.read.has(id)) {
      const { before, after } = this.history.sidesOf(touch);
      const [old, fresh, now] = [before?.bytes ?? Buffer.alloc(0), after?.bytes, this.bytes].map(linesIn);
      this.read.set(id, old && fresh && now && new EarlierChange(touch, old, fresh, now));
    }
    return this.read.get(id);
  }
}

/** One change to the file, with the texts before and after it. */
export class EarlierChange {
  readonly differences = once(() => differencesBetween(this.before, this.after));
  private readonly since = once(() => new Drift(this.after, this.present, ""));
  /** The differences that do more than indent lines or add blank ones, each with its place among all. */
  private readonly effects = once(() =>
    this.differences().flatMap(({ oldStart, oldEnd, newStart, newEnd }, index) => {
      const effect = netEffectOf(this.before.range(oldStart, oldEnd), this.after.range(newStart, newEnd));
      return effect === 0 ? [] : { effect, index };
    }),
  );
  private readonly indexesOfEffects = once(() => this.effects().map(({ index }) => index));
  /** By the effect of one line, the differences that add or remove such a line. */
  private readonly holders = once(() => {
    const holders = new Map<NetEffect, number[]>();
    for (const [index, { oldStart, oldEnd, newStart, newEnd }] of this.differences().entries()) {
      const removed = this.before.range(oldStart, oldEnd).map((text) => signedEffectOf({ kind: "remove", text }));
      const added = this.after.range(newStart, newEnd).map((text) => signedEffectOf({ kind: "add", text }));
      for (const effect of new Set([...removed, ...added])) append(holders, effect, [index]);
    }
    return holders;
  });

  constructor(
    readonly touch: ChangeToFile,
    readonly before: Lines,
    readonly after: Lines,
    private readonly present: Lines,
  ) {}

  /** The runs of its differences that do just what a hunk does. One hunk may have become several differences. */
  runsOf(hunk: Hunk, effect: NetEffect): DifferenceWithReach[][] {
    const changed = hunk.lines.filter(isChange);
    const runs = this.nearRarestOf(changed).flatMap((stretch) => this.runsIn(stretch, effect));
    if (runs.length > 0 || !this.touch.fingerprints) return runs;
    // The change is known to hold the hunk. A diff may have joined it with its neighbour.
    const worded = changed.find(({ text }) => hasWord(text));
    const holders = worded ? this.holders().get(signedEffectOf(worded)) : undefined;
    return (holders ?? []).map((index) => this.differences().slice(index, index + 1));
  }

  /**
   * The stretches of `effects` in which a run can lie. It holds every line that the hunk does not merely move, so also
   * the rarest of those. And it has no more differences than the hunk has changed lines.
   */
  private nearRarestOf(changed: HunkLine[]): Range[] {
    const own = new Set(changed.map(signedEffectOf));
    const lists = [...own].filter((each) => !own.has(-each | 0)).map((each) => this.holders().get(each) ?? []);
    const [rarest] = lists.sort((a, b) => a.length - b.length);
    if (!rarest) return [EVERYWHERE];
    const stretches: Range[] = [];
    for (const index of rarest) {
      const at = firstAtLeast(this.indexesOfEffects(), index);
      const [stretch, last] = [{ start: Math.max(0, at - changed.length), end: at + changed.length }, stretches.at(-1)];
      if (last && overlap(last, stretch)) last.end = stretch.end;
      else stretches.push(stretch);
    }
    return stretches;
  }

  /** Effects add up. So a run ends wherever the sum so far is `effect` more than it was at some earlier difference. */
  private runsIn({ start, end }: Range, effect: NetEffect): DifferenceWithReach[][] {
    const runs: DifferenceWithReach[][] = [];
    const firstWithSum = new Map<NetEffect, number>();
    let sum = 0;
    for (const each of this.effects().slice(start, end)) {
      firstWithSum.set(sum, each.index);
      sum = (sum + each.effect) | 0;
      const first = firstWithSum.get((sum - effect) | 0);
      if (first !== undefined) runs.push(this.differences().slice(first, each.index + 1));
    }
    return runs;
  }

  /** The lines of the present text that stand where a run of its differences was made. */
  placeOf(run: DifferenceWithReach[]): Range {
    return this.since().rangeOf({ start: run[0]?.newStart ?? 0, end: run.at(-1)?.newEnd ?? 0 });
  }

  /**
   * Where a run of its differences still shows. It does if the place is as the change left it. If the place has been
   * edited, only the number of its lines is asked, since comparing the text would mistake the work of a formatter.
   *
   * Say that the change added `charge(x, 10)`. If someone makes that `charge(x, 12)`, the place still has a line more
   * than it had, and the change shows. If they delete the line, it does not. A removal shows while there are fewer.
   */
  traceOf(run: DifferenceWithReach[]): Trace | undefined {
    const [first, last, since] = [run[0], run.at(-1), this.since()];
    if (!first || !last) return undefined;
    const made = { start: first.newStart, end: last.newEnd };
    const reach = {
      start: made.start - (first.oldStart - first.reach.start),
      end: made.end + (last.reach.end - last.oldEnd),
    };
    const nearby = since.touching(reach);
    // A removal leaves no lines that a later difference could overlap, so there it is enough to touch the gap.
    const gaps = run.flatMap(({ newStart, newEnd }) => (newStart === newEnd ? { start: newStart, end: newEnd } : []));
    const changesIt = (later: DifferenceWithReach): boolean =>
      overlap(later.reach, made) || gaps.some((gap) => overlapOrTouch(later.reach, gap));
    const isEdited = nearby.some(changesIt);
    const growth = growthOf(run, this.before, this.after);
    const left = growth + growthOf(nearby, this.after, this.present);
    const keepsItsSign = growth * left > 0;
    if (isEdited && !keepsItsSign) return undefined;
    const place = since.rangeOf(reach);
    const grownPlace = nearby.map(({ newStart, newEnd }) => ({ start: newStart, end: newEnd })).reduce(spanOf, place);
    return { changeId: this.touch.record.id, place, grownPlace, isEdited };
  }
}

/** How many lines some differences add, less those that they remove. Blank lines do not count. */
function growthOf(differences: DifferenceWithReach[], before: Lines, after: Lines): number {
  const solid = (lines: Lines, start: number, end: number): number =>
    lines.range(start, end).filter((text) => !isBlank(text)).length;
  return differences.reduce(
    (sum, each) => sum + solid(after, each.newStart, each.newEnd) - solid(before, each.oldStart, each.oldEnd),
    0,
  );
}

function linesIn(bytes: Buffer | undefined): Lines | undefined {
  const text = bytes && tryDecode(bytes, "");
  return text && linesOf({ ...text, bytes: withoutCr(text.bytes) });
}
