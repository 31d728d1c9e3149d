import { expect, test } from "vitest";
import { findDifferences } from "../../src/diff/differences.js";
import { Lines } from "../../src/text/lines.js";

const linesOf = (texts) => new Lines(Buffer.from(texts.map((text) => `${text}\n`).join("")));
const numbered = Array.from({ length: 1024 }, (_, i) => `line ${i}`);

test.each([0, 255, 256, 511, 767, 768, 1023])("finds the one change in a long file, at line %i", (at) => {
  expect(findDifferences(linesOf(numbered), linesOf(numbered.toSpliced(at, 1, "a", "b")))).toEqual([
    { oldStart: at, oldEnd: at + 1, newStart: at, newEnd: at + 2 },
  ]);
});

test("a line that is added to a long run of its twins comes last", () => {
  const twins = (count) => linesOf(Array(count).fill("x"));
  expect(findDifferences(twins(600), twins(601))).toEqual([{ oldStart: 600, oldEnd: 600, newStart: 600, newEnd: 601 }]);
});
