/** Carries the edits of an undo, or line edits, through a formatter. They come with no context, but with their whole text. */

import { bomLength, encode, linesOf, textOf, tryDecode } from "../../text/encoding.js";
import { toBytes } from "../../text/legacy.js";
import { Lines } from "../../text/lines.js";
import { findDifferences } from "../differences.js";
import { Drift } from "../drift.js";
import { merge } from "../merge.js";
import { Letters, lettersOf } from "./letters.js";
import type { TextEdit } from "./passage.js";
import { Reformatting, type ShownEdits, type Syntax } from "./reformatting.js";

/** A file as it was and as it is. */
interface Versions {
  old: Lines;
  present: Lines;
  name: string;
  syntax: Syntax;
}

/** The two ways of an edit into the present text. */
interface PlainRules<Edit extends TextEdit> {
  /** Whether it collides with a difference, and so must be carried by its layout. */
  collides(edit: Edit): boolean;
  /** The edits of the present text for those that do not. Undefined if they cannot be made after all. */
  carry(edits: Edit[]): TextEdit[] | undefined;
}

/**
 * Edits with at most this many lines between them are taken together. The second number is tried if the first fails:
 * it asks more lines to be unchanged, but gets past a pair of new brackets that holds several edits.
 */
const GAPS = [2, 12];

/** The edits of the present text that make `edits`, which are in order. Undefined unless all of them can be made. */
export function carryThroughLayout<Edit extends TextEdit>(
  { old, present, name, syntax }: Versions,
  edits: Edit[],
  plain: PlainRules<Edit>,
): TextEdit[] | undefined {
  if (!edits.some(plain.collides)) return undefined;
  const [oldLetters, reformatting] = [new Letters(old), new Reformatting(present, name, syntax)];
  for (const gap of GAPS) {
    const groups = groupsOf(edits, gap);
    const collides = groups.map((group) => group.edits.some(plain.collides));
    const passages = reformatting.passagesFrom(oldLetters, groups, (i) => collides[i] === true);
    if (passages.some((passage, i) => collides[i] && !passage)) continue;
    const others = plain.carry(groups.flatMap((group, i) => (collides[i] ? [] : group.edits)));
    const found = passages.filter((passage) => passage !== undefined);
    const carried = others && reformatting.editsFor(found, others);
    if (carried) return [...others, ...carried.flat()].sort((a, b) => a.start - b.start || a.end - b.end);
  }
  return undefined;
}

function groupsOf<Edit extends TextEdit>(edits: Edit[], gap: number): ShownEdits<Edit>[] {
  const groups: ShownEdits<Edit>[] = [];
  for (const edit of edits) {
    const last = groups.at(-1);
    if (last && edit.start - last.end <= gap) {
      last.edits.push(edit);
      last.end = edit.end;
    } else groups.push({ start: edit.start, end: edit.end, edits: [edit] });
  }
  return groups;
}

/** Whether the contents of two files differ only in layout. No grammar is asked unless they have the same letters. */
export function differOnlyInLayout(a: Buffer, b: Buffer, syntax: Syntax): boolean {
  const [one, other] = [tryDecode(a, ""), tryDecode(b, "")];
  if (!one || !other || lettersOf(textOf(one)) !== lettersOf(textOf(other))) return false;
  return syntax.differOnlyInLayout(linesOf(one), linesOf(other));
}

/**
 * The merge of an undo whose lines a formatter has touched: `ours`, with what `theirs` changes in `base`. All three are
 * the contents of files. Undefined if that is a conflict all the same.
 */
export function mergeThroughLayout(
  base: Buffer,
  ours: Buffer,
  theirs: Buffer,
  name: string,
  syntax: Syntax,
): Buffer | undefined {
  const [a, b, c] = [base, ours, theirs].map((bytes) => tryDecode(bytes, ""));
  if (!a || !b || !c || a.encoding !== b.encoding || a.encoding !== c.encoding) return undefined;
  const merged = mergeLines({ old: linesOf(a), present: linesOf(b), name, syntax }, linesOf(c));
  if (merged) return encode({ ...b, bytes: Buffer.concat([b.bytes.subarray(0, bomLength(b)), merged]) });
  // The change may have been undone already, before the formatter ran.
  return differOnlyInLayout(ours, theirs, syntax) ? ours : undefined;
}

function mergeLines(versions: Versions, wanted: Lines): Buffer | undefined {
  const { old, present, name } = versions;
  const [drift, edits] = [new Drift(old, present, name), editsBetween(old, wanted)];
  const carried = carryThroughLayout(versions, edits, {
    collides: (edit) => !drift.carry(edit, "unchanged"),
    carry: (plain) => {
      const merged = merge(old.bytes, present.bytes, bytesWith(old, plain), name);
      return "bytes" in merged ? editsBetween(present, new Lines(merged.bytes, present.isLegacy)) : undefined;
    },
  });
  return carried && !edits.some((edit) => isBackElsewhere(edit, versions)) ? bytesWith(present, carried) : undefined;
}

/** Whether someone has put back, at another place, the lines that an edit brings back. They must not be there twice. */
function isBackElsewhere({ start, end, added }: TextEdit, { old, present }: Versions): boolean {
  const letters = start === end ? lettersOf(added.join("")) : "";
  const countIn = ({ bytes }: Lines): number => lettersOf(bytes.toString()).split(letters).length;
  return /\w/.test(letters) && countIn(present) > countIn(old);
}

const editsBetween = (before: Lines, after: Lines): TextEdit[] =>
  findDifferences(before, after).map(({ oldStart, oldEnd, newStart, newEnd }) => ({
    start: oldStart,
    end: oldEnd,
    added: after.range(newStart, newEnd),
  }));

/** New lines take the ends of their neighbours, and a text that has no final newline gets none. */
function bytesWith(lines: Lines, edits: TextEdit[]): Buffer {
  const missing = lines.count > 0 && lines.endOf(lines.count - 1) === "" ? lines.endNear(lines.count - 1) : "";
  const ended = new Lines(Buffer.concat([lines.bytes, Buffer.from(missing)]));
  const pieces = edits.flatMap(({ start, added }, i) => [
    ended.slice(edits[i - 1]?.end ?? 0, start),
    toBytes(added.map((text) => text + lines.endNear(start)).join("")),
  ]);
  const bytes = Buffer.concat([...pieces, ended.slice(edits.at(-1)?.end ?? 0, ended.count)]);
  return bytes.subarray(0, Math.max(0, bytes.length - missing.length));
}
