/** Tells a slip of the pen in a context line from a difference that means something. */

import type { Hunk } from "../../patch/model.js";
import { sharedEdges } from "../../text/similarity.js";

const SHORTEST_WORD = 4;
const FEW_LINES = 2;
const NAMES = /[\p{L}_$][\p{L}\p{N}_$]*/gu;

/** One letter is wrong, missing or extra, in a long word outside quotes. In `sizeX` the X is a word of its own. */
export function isSlip(written: string, real: string): boolean {
  const { head, tail } = sharedEdges(written, real);
  const differing = [written, real].map((text) => text.slice(head, text.length - tail));
  if (!differing.every((letters) => /^\p{L}?$/u.test(letters))) return false;
  const longer = written.length > real.length ? written : real;
  const before = longer.slice(0, head);
  if ([..."\"'`"].some((mark) => before.split(mark).length % 2 === 0)) return false;
  const nearby = longer.slice(Math.max(0, head - 40), head + 40);
  const at = Math.min(head, 40);
  return [...nearby.matchAll(/\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})/gu)].some(
    ({ index, 0: word }) => index <= at && at < index + word.length && word.length >= SHORTEST_WORD,
  );
}

/** The context line has a name that the hunk's added lines bring in: it is written as it should become. */
export function isUnmarkedEdit({ lines }: Hunk, written: string, real: string): boolean {
  const namesIn = (texts: string[]): Set<string> => new Set(texts.flatMap((text) => text.match(NAMES) ?? []));
  const old = namesIn([real, ...lines.flatMap(({ kind, text }) => (kind === "add" || text === written ? [] : text))]);
  const added = namesIn(lines.flatMap(({ kind, text }) => (kind === "add" ? text : [])));
  const own = namesIn([written]);
  const isNew = [...own].some((name) => added.has(name) && !old.has(name));
  // A long addition has many names, so there the hunk must also be seen to remove the one that the file has.
  const removed = namesIn(lines.flatMap(({ kind, text }) => (kind === "remove" ? text : [])));
  const renames = [...namesIn([real])].some((name) => !own.has(name) && removed.has(name) && !added.has(name));
  return isNew && (renames || lines.filter(({ kind }) => kind === "add").length <= FEW_LINES);
}
