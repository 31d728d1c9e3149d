/**
 * A file as the server's caller believes it to be. At first that is just what the server showed or wrote. When another
 * program changes the file, the picture stays, and the two differ in what is **unseen**. Each line that is then shown,
 * and each edit of the caller's own, goes into the picture, and the rest stays unseen.
 */

import { findDifferences } from "../../diff/differences.js";
import { encode, linesOf, tryDecode } from "../../text/encoding.js";
import { type Difference, LineMap } from "../../text/line-map.js";
import { isBlank, Lines, overlap, type Range, withoutCr } from "../../text/lines.js";

export interface Picture {
  bytes: Buffer;
  /** When nothing was unseen last, in milliseconds, and the changes that the caller has made since. */
  wholeAt: number;
  ownChanges: string[];
}

/** Lines of the file that are not as the picture has them. Where lines have only gone, the range is empty. */
export interface Unseen extends Range {
  /** What the picture has in their place. */
  was: Buffer;
}

const NOTHING = Buffer.alloc(0);

export const pictureOf = (bytes: Buffer): Picture => ({ bytes, wholeAt: Date.now(), ownChanges: [] });

/** A file's lines, as pictures are compared by them. Line ends do not count, and binary content has no lines. */
export function plainLines(bytes: Buffer): Lines {
  const text = tryDecode(bytes, "");
  return text ? linesOf({ ...text, bytes: withoutCr(text.bytes) }) : new Lines(NOTHING);
}

/** What is unseen in a file's lines, in order. Blank lines that have come or gone are left out. */
export function unseenIn(picture: Picture, lines: Lines): Unseen[] {
  const seen = plainLines(picture.bytes);
  const isSolid = ({ oldStart, oldEnd, newStart, newEnd }: Difference): boolean =>
    !seen.range(oldStart, oldEnd).every(isBlank) || !lines.range(newStart, newEnd).every(isBlank);
  return findDifferences(seen, lines)
    .filter(isSolid)
    .map(({ oldStart, oldEnd, newStart, newEnd }) => ({
      start: newStart,
      end: newEnd,
      was: seen.slice(oldStart, oldEnd),
    }));
}

/** What is left unseen once some lines have been shown. That lines have gone is shown by the two around the gap. */
export function lessShown(unseen: Unseen[], shown: Range[], lines: Lines): Unseen[] {
  const marks = new Uint8Array(lines.count);
  for (const { start, end } of shown) marks.fill(1, start, end);
  // What lies beyond the file's edges has no mark, and counts as shown.
  const isHidden = (line: number): boolean => marks[line] === 0;
  return unseen.flatMap((each): Unseen[] => {
    if (each.start === each.end) return isHidden(each.start - 1) || isHidden(each.start) ? [each] : [];
    const rest: Unseen[] = [];
    for (let line = each.start; line < each.end; line++) {
      const last = rest.at(-1);
      if (isHidden(line) && last?.end === line) last.end++;
      else if (isHidden(line)) rest.push({ start: line, end: line + 1, was: NOTHING });
    }
    return rest[0]?.start === each.start && rest[0].end === each.end ? [each] : rest;
  });
}

/** The picture, once some lines of the file's present `bytes` have been shown. */
export function afterShowing(picture: Picture | undefined, bytes: Buffer, shown: Range[]): Picture {
  if (!picture || picture.bytes.equals(bytes)) return pictureOf(bytes);
  if (shown.length === 0) return picture;
  const lines = plainLines(bytes);
  return hiding(lessShown(unseenIn(picture, lines), shown, lines), bytes, picture);
}

/** The picture, once the caller's change `id` has turned the file from `before` into `after`. */
export function afterWriting(
  picture: Picture | undefined,
  before: Buffer | undefined,
  after: Buffer,
  id: string,
): Picture {
  if (!picture || !before || picture.bytes.equals(before)) return pictureOf(after);
  const lines = plainLines(before);
  const edits = new LineMap(findDifferences(lines, plainLines(after)));
  const replaced = edits.differences.map(({ oldStart, oldEnd }) => ({ start: oldStart, end: oldEnd }));
  const left = lessShown(unseenIn(picture, lines), replaced, lines).map((each) => ({
    ...each,
    ...edits.rangeOf(each),
  }));
  const apart = left.filter((each, i) => !overlap(each, left[i - 1] ?? { start: 0, end: 0 }));
  return hiding(apart, after, { ...picture, ownChanges: [...picture.ownChanges, id] });
}

/** The picture of a file in which just these lines are unseen. */
function hiding(unseen: Unseen[], bytes: Buffer, earlier: Picture): Picture {
  const text = unseen.length > 0 ? tryDecode(bytes, "") : undefined;
  if (!text) return pictureOf(bytes);
  const lines = plainLines(bytes);
  const pieces = unseen.flatMap(({ start, was }, i) => [lines.slice(unseen[i - 1]?.end ?? 0, start), was]);
  const rest = lines.slice(unseen.at(-1)?.end ?? 0, lines.count);
  return { ...earlier, bytes: encode({ ...text, bytes: Buffer.concat([...pieces, rest]) }) };
}
