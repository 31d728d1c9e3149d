/**
 * A file as the server's caller believes it to be. At first that is just what the server showed or wrote. When another
 * program changes the file, the caller's belief stays, and the two differ in what is **unseen**. Each line that is then
 * shown, and each edit of the caller's own, goes into the picture, and the rest stays unseen.
 *
 * A picture is kept as the file's last known bytes and the unseen places in them. So showing and writing only adjust
 * those places, and a later look need only find what has changed since the last.
 */

import { findDifferences } from "../../diff/differences.js";
import { once } from "../../once.js";
import { linesOf, tryDecode } from "../../text/encoding.js";
import { type Difference, LineMap } from "../../text/line-map.js";
import { isBlank, Lines, overlap, type Range, withoutCr } from "../../text/lines.js";

/** Lines of the file that are not as the caller believes. Where lines have only gone, the range is empty. */
export interface Unseen extends Range {
  /** What the caller believes to be in their place. */
  was: Buffer;
}

/** The last moment at which nothing was unseen. */
interface WholeSight {
  /** In milliseconds. */
  time: number;
  bytes: Buffer;
  /** The changes that the caller has made since. */
  ownChanges: string[];
  /** Nothing has been shown or written since, so those bytes are still just what the caller believes. */
  isBelieved: boolean;
}

const NOTHING = Buffer.alloc(0);

/** A file's lines, as pictures are compared by them. Line ends do not count, and binary content has no lines. */
export function plainLines(bytes: Buffer): Lines {
  const text = tryDecode(bytes, "");
  return text ? linesOf({ ...text, bytes: withoutCr(text.bytes) }) : new Lines(NOTHING);
}

export class Picture {
  /** `unseen` is in order. */
  private constructor(
    readonly bytes: Buffer,
    readonly lines: () => Lines,
    readonly unseen: Unseen[],
    readonly whole: WholeSight,
  ) {}

  /** The picture of a caller who has all of these bytes. */
  static of(bytes: Buffer): Picture {
    return new Picture(
      bytes,
      once(() => plainLines(bytes)),
      [],
      { time: Date.now(), bytes, ownChanges: [], isBelieved: true },
    );
  }

  /** The same belief, once the file is found to hold `bytes`. Blank lines that have come or gone are not unseen. */
  against(bytes: Buffer): Picture {
    if (bytes.equals(this.bytes) && this.unseen.length > 0) return this;
    // Two diffs need not pair repeated lines alike, so they would not always show that all is as it was.
    if (this.whole.isBelieved && bytes.equals(this.whole.bytes)) return Picture.of(bytes);
    const [old, now] = [this.lines(), plainLines(bytes)];
    const unseen: Unseen[] = [];
    for (const { touched, changed, was, is } of placesOf(this.unseen, findDifferences(old, now))) {
      if (!changed) for (const each of touched) unseen.push(shifted(each, is.start - was.start));
      else if (touched.length > 0) {
        // A change may take an unseen one back, so the place is compared with what is believed of it.
        const pieces = touched.flatMap((each, i) => [
          old.slice(touched[i - 1]?.end ?? was.start, each.start),
          each.was,
        ]);
        const believed = new Lines(Buffer.concat([...pieces, old.slice(touched.at(-1)?.end ?? 0, was.end)]));
        const present = new Lines(now.slice(is.start, is.end));
        for (const each of unseenBetween(believed, present)) unseen.push(shifted(each, is.start));
      } else if (hasText(old, was) || hasText(now, is)) unseen.push({ ...is, was: old.slice(was.start, was.end) });
    }
    return this.next(bytes, () => now, unseen);
  }

  /** Once some of its lines have been shown. That lines have gone is shown by the two around the gap. */
  afterShowing(shown: Range[]): Picture {
    if (shown.length === 0 || this.unseen.length === 0) return this;
    return this.next(this.bytes, this.lines, lessShown(this.unseen, shown, this.lines().count), { isBelieved: false });
  }

  /** Once the caller's change `id` has turned the file into `bytes`. `edits` are its differences, if they are known. */
  afterWriting(bytes: Buffer, id: string, edits?: Difference[]): Picture {
    if (this.unseen.length === 0) return Picture.of(bytes);
    const lines = once(() => plainLines(bytes));
    const map = new LineMap(edits ?? findDifferences(this.lines(), lines()));
    const replaced = map.differences.map(({ oldStart, oldEnd }) => ({ start: oldStart, end: oldEnd }));
    const left = lessShown(this.unseen, replaced, this.lines().count).map((each) => ({
      ...each,
      ...map.rangeOf(each),
    }));
    const apart = left.filter((each, i) => !overlap(each, left[i - 1] ?? { start: 0, end: 0 }));
    return this.next(bytes, lines, apart, { ownChanges: [...this.whole.ownChanges, id], isBelieved: false });
  }

  private next(bytes: Buffer, lines: () => Lines, unseen: Unseen[], since: Partial<WholeSight> = {}): Picture {
    return unseen.length > 0 ? new Picture(bytes, lines, unseen, { ...this.whole, ...since }) : Picture.of(bytes);
  }
}

export const shifted = <Each extends Range>(range: Each, by: number): Each => ({
  ...range,
  start: range.start + by,
  end: range.end + by,
});

/** Unseen ranges and new differences that overlap or touch. `was` are their lines in the old text, and `is` in the new. */
interface Place {
  touched: Unseen[];
  changed: boolean;
  was: Range;
  is: Range;
}

/** Both lists are in order, and count their lines in the same old text. */
function placesOf(unseen: Unseen[], differences: Difference[]): Place[] {
  const places: Place[] = [];
  let [i, j, growth] = [0, 0, 0];
  for (;;) {
    const [old, difference] = [unseen[i], differences[j]];
    const isOldNext = old !== undefined && (difference === undefined || old.start <= difference.oldStart);
    const next = isOldNext ? old : difference && { start: difference.oldStart, end: difference.oldEnd };
    if (!next) return places;
    let place = places.at(-1);
    if (!place || next.start > place.was.end) {
      const { start } = next;
      place = { touched: [], changed: false, was: { start, end: start }, is: { start: start + growth, end: 0 } };
      places.push(place);
    }
    if (isOldNext) {
      place.touched.push(old);
      i++;
    } else if (difference) {
      place.changed = true;
      growth = difference.newEnd - difference.oldEnd;
      j++;
    }
    place.was.end = Math.max(place.was.end, next.end);
    place.is.end = place.was.end + growth;
  }
}

function hasText(lines: Lines, { start, end }: Range): boolean {
  for (let line = start; line < end; line++) if (!isBlank(lines.at(line))) return true;
  return false;
}

function unseenBetween(believed: Lines, lines: Lines): Unseen[] {
  return findDifferences(believed, lines).flatMap(({ oldStart, oldEnd, newStart: start, newEnd: end }) => {
    const isSolid = hasText(believed, { start: oldStart, end: oldEnd }) || hasText(lines, { start, end });
    return isSolid ? { start, end, was: believed.slice(oldStart, oldEnd) } : [];
  });
}

/** `count` is that of the file's lines. */
function lessShown(unseen: Unseen[], shown: Range[], count: number): Unseen[] {
  const marks = new Uint8Array(count);
  for (const { start, end } of shown) marks.fill(1, start, end);
  // What lies beyond the file's edges has no mark, and counts as shown.
  const isHidden = (line: number): boolean => marks[line] === 0;
  const rest: Unseen[] = [];
  for (const each of unseen) {
    const { start, end } = each;
    const isWhollyHidden =
      start === end ? isHidden(start - 1) || isHidden(start) : !marks.subarray(start, end).includes(1);
    if (isWhollyHidden) rest.push(each);
    else for (const run of hiddenRuns(each, isHidden)) rest.push(run);
  }
  return rest;
}

function hiddenRuns({ start, end }: Range, isHidden: (line: number) => boolean): Unseen[] {
  const runs: Unseen[] = [];
  for (let line = start; line < end; line++) {
    const last = runs.at(-1);
    if (isHidden(line) && last?.end === line) last.end++;
    else if (isHidden(line)) runs.push({ start: line, end: line + 1, was: NOTHING });
  }
  return runs;
}
