import fc from "fast-check";
import { expect, test } from "vitest";
import { Picture } from "../../../src/plan/past/picture.js";
import { runs } from "../../support/seeds.js";

/** No line is blank, since blank lines that come and go are taken as seen. */
const text = fc
  .array(fc.constantFrom("a", "b", "c", "d", "e", "f"), { maxLength: 14 })
  .map((lines) => Buffer.from(lines.map((line) => `${line}\n`).join("")));

function believedIn(picture) {
  const [lines, { unseen }] = [picture.lines(), picture];
  const pieces = unseen.flatMap(({ start, was }, i) => [lines.slice(unseen[i - 1]?.end ?? 0, start), was]);
  return Buffer.concat([...pieces, lines.slice(unseen.at(-1)?.end ?? 0, lines.count)]).toString();
}

test("however often others change a file, its picture still holds what the caller saw", () => {
  const property = fc.property(text, fc.array(text, { minLength: 1, maxLength: 4 }), (seen, later) => {
    const picture = later.reduce((each, bytes) => each.against(bytes), Picture.of(seen));
    expect(believedIn(picture)).toBe(seen.toString());
  });
  fc.assert(property, runs(500));
});

test("an edit that is taken back leaves nothing unseen, and another stays so", () => {
  const [seen, both, one] = ["a\nb\nc\nd\n", "A\nb\nc\nD\n", "a\nb\nc\nD\n"].map((each) => Buffer.from(each));
  expect(Picture.of(seen).against(both).against(one).unseen).toMatchObject([{ start: 3, end: 4 }]);
  expect(Picture.of(seen).against(both).against(seen).unseen).toEqual([]);
  const partlyShown = Picture.of(seen)
    .against(both)
    .afterShowing([{ start: 0, end: 1 }]);
  expect(partlyShown.against(seen).unseen).toMatchObject([{ start: 0, end: 1 }]);
});
