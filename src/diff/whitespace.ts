/** Comparing texts as `diff -w` does. */

import type { Difference } from "../text/line-map.js";
import { Lines } from "../text/lines.js";
import { findDifferences } from "./differences.js";

const [TAB, LF, CR, SPACE] = [9, 10, 13, 32];

/** As `findDifferences`, but two lines are the same if they differ only in whitespace or in their ends. */
export const findDifferencesBeyondWhitespace = (before: Lines, after: Lines, deadline?: number): Difference[] =>
  findDifferences(withoutWhitespace(before), withoutWhitespace(after), deadline);

/** The same number of lines, each ending in a line feed. */
function withoutWhitespace({ bytes, isLegacy }: Lines): Lines {
  const kept = Buffer.allocUnsafe(bytes.length + 1);
  let length = 0;
  for (const byte of bytes) {
    if (byte === LF || (byte !== SPACE && (byte < TAB || byte > CR))) kept[length++] = byte;
  }
  if (bytes.length > 0 && bytes.at(-1) !== LF) kept[length++] = LF;
  return new Lines(kept.subarray(0, length), isLegacy);
}
