import { expect, test } from "vitest";
import { countLines, diffFiles } from "../../src/diff/files.js";
import { DiffBudget } from "../../src/diff/hunks.js";
import { formatPatch } from "../../src/patch/format.js";
import { tally } from "../../src/patch/model.js";
import { numbered } from "../support/folders.js";

const side = (text) => ({ name: "a", bytes: Buffer.from(text), mode: 0o644 });
const [before, after] = [
  side(numbered(40)),
  side(numbered(41).replace("line 5\n", "five\ncinq\n").replace("line 20\n", "")),
];

test("hunks that are built on demand are the same hunks", () => {
  const budget = new DiffBudget();
  budget.spend(1_000_000, 0);
  const [lazy, plain] = [diffFiles({ before, after }, { budget }), diffFiles({ before, after })];
  expect(Object.getOwnPropertyDescriptor(lazy.hunks[0], "lines").get).toBeDefined();
  expect(formatPatch({ files: [lazy] })).toBe(formatPatch({ files: [plain] }));
});

test("a diff that no string could hold is refused", () => {
  const budget = new DiffBudget();
  budget.spend(0, 384 * 2 ** 20);
  expect(() => diffFiles({ before, after }, { budget })).toThrow("larger than 384 MiB");
});

test.each([{ before, after }, { before }, { after }])("counting agrees with the diff", (pair) => {
  expect(countLines([pair])).toEqual(tally(diffFiles(pair).hunks));
});
