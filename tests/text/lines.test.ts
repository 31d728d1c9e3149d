import { expect, test } from "vitest";
import { Lines } from "../../src/text/lines.js";

const linesIn = (text) => {
  const lines = new Lines(Buffer.from(text));
  return Array.from({ length: lines.count }, (_, i) => lines.at(i) + lines.endOf(i));
};

test("only LF and CRLF end a line, and no line follows the last", () => {
  expect(linesIn("")).toEqual([]);
  expect(linesIn("\n")).toEqual(["\n"]);
  expect(linesIn("a")).toEqual(["a"]);
  expect(linesIn("a\rb\r\n\né\u2028c")).toEqual(["a\rb\r\n", "\n", "é\u2028c"]);
});

test.each([65_534, 65_535, 65_536, 65_537])("lines are found on either side of byte 65,536: %i", (length) => {
  for (const rest of [[], ["\n"], ["é\n", "b"]]) {
    const lines = [`${"a".repeat(length)}\n`, ...rest];
    expect(linesIn(lines.join(""))).toEqual(lines);
  }
});

test("a text may be all line ends", () => {
  expect(linesIn("\n".repeat(70_000))).toEqual(Array(70_000).fill("\n"));
});
