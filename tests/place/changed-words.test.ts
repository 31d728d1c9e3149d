// Where a removed line differs from the file's, only what the hunk changes is written.
import { describe, expect, test } from "vitest";
import { applyToText } from "../../src/index.js";
import { ok, refused, warningsOf, workspace } from "../support/workspace.js";

const framed = (lines, end = "\n") => ["start()", ...lines, "stop()", ""].join(end);
const hunk = (removed, added) =>
  ["@@", " start()", ...removed.map((text) => `-${text}`), ...added.map((text) => `+${text}`), " stop()", ""].join(
    "\n",
  );

test.each([
  ["a curly quote", "say('L’heure', 5)", "say('L'heure', 5)", "say('L'heure', 9)", "say('L’heure', 9)", ["kept"]],
  ["tabs", "nails\t40\tA", "nails   40  A", "nails   55  A", "nails\t55\tA", []],
  ["tabs around a long new cell", "7\tfig\t3", "7 fig 3", "7 watermelon 4", "7\twatermelon\t4", []],
  ["spaces in a Chinese sentence", "用 Go 写的程序", "用Go写的程序", "用Go写的工具", "用 Go 写的工具", []],
  ["two spaces", "log('a  b', 1)", "log('a b', 1)", "log('a b', 2)", "log('a  b', 2)", []],
  ["a no-break space", "wait 5\u00a0min here", "wait 5 min here", "wait 6 min here", "wait 6\u00a0min here", ["kept"]],
  ["no space beside Chinese", "端口是8080。", "端口是 8080。", "端口是 9090。", "端口是9090。", []],
  ["a combining accent", "cafe\u0301 = 1", "caf\u00e9 = 1", "caf\u00e9 = 2", "cafe\u0301 = 2", ["kept"]],
  [
    "nothing of words that the hunk changes",
    "pages 1–2 here",
    "pages 1-2 here",
    "pages 1 to 2 here",
    "pages 1 to 2 here",
    [],
  ],
  ["nothing where quotes come or go", "say “a” now", 'say "a" now', 'say "a" "b" now', 'say "a" "b" now', []],
])("it keeps %s", (_, real, quoted, wanted, result, kinds) => {
  for (const end of ["\n", "\r\n"]) {
    const applied = applyToText(framed([`\t${real}`], end), hunk([`\t${quoted}`], [`\t${wanted}`]));
    expect([applied.text, warningsOf(applied)]).toEqual([framed([`\t${result}`], end), kinds]);
  }
});

test("a string never gets one quote mark from each side", () => {
  const { text } = applyToText(
    framed(['report_to(user, "a long bad")']),
    hunk(["report_to(user, 'a long day')"], ["report_to(user, 'a long way')"]),
    { guess: true },
  );
  expect(text).toBe(framed(["report_to(user, 'a long way')"]));
});

test("lines pair by likeness, though they swap places", () => {
  const patch = hunk(["nails 40 A", "hinges 12 B"], ["hinges 13 B", "nails 41 A"]);
  expect(applyToText(framed(["nails\t40\tA", "hinges  12  B"]), patch).text).toBe(
    framed(["hinges  13  B", "nails\t41\tA"]),
  );
});

test("the warning names what was kept, and what a line without a pair repeats", () => {
  const patch = hunk(["say('L'heure', 5)"], ["say('L'heure', 9)", "if late: warn(L'heure)"]);
  const [{ message }] = applyToText(framed(["say('L’heure', 5)"]), patch).warnings;
  expect(message).toMatch(/keeps "’" \(U\+2019\) where the hunk has "'".*quote the line exactly.*written as it is/);
});

test("the warning tells of a word that goes into another line", () => {
  const patch = hunk(["it's late and", "we must be going home"], ["it's late and we must be going home"]);
  const [{ message }] = applyToText(framed(["it’s late and", "we must be going home"]), patch).warnings;
  expect(message).toContain(`with "'" where the file had "’"`);
});

test("a masked password stays, is not told, and comes through a revert", async () => {
  const url = (password, port) =>
    `url = postgres://orchard:${password}@db.test:${port}/orchard_staging?sslmode=require`;
  const w = workspace({ "db.ini": framed([url("plum42", 1)]) });
  const call = { file_path: "db.ini", patch: hunk([url("***", 1)], [url("***", 2)]) };
  const { warnings } = await ok(w.applyPatch({ ...call, guess: true }));
  expect(w.read("db.ini")).toBe(framed([url("plum42", 2)]));
  expect(warnings.find(({ kind }) => kind === "kept").message).toContain('keeps its secret where the hunk has "***"');
  await ok(w.revertPatch(call));
  expect(w.read("db.ini")).toBe(framed([url("plum42", 1)]));
});

describe("after a teammate has edited the line", () => {
  const LINE = 'return fail("a cart holds at most %d items, not %d", most, n)';
  async function sent(theirs, added) {
    const w = workspace({ "cart.go": framed([LINE]) });
    await ok(w.readLines({ file_path: "cart.go" }));
    w.write("cart.go", framed([theirs]));
    return { w, ...(await refused(w.applyPatch({ file_path: "cart.go", patch: hunk([LINE], added) }), "not_found")) };
  }

  test("the offer has both edits", async () => {
    const { w, offer } = await sent(LINE.replace("fail", "stop"), [LINE.replace("items", "things")]);
    await ok(w.applyPatch({ preview_id: offer.preview_id }));
    expect(w.read("cart.go")).toBe(framed([LINE.replace("fail", "stop").replace("items", "things")]));
  });

  test.each([
    ["changes the same word", LINE.replace("items", "goods"), [LINE.replace("items", "things")]],
    ["inserts at the same point", LINE.replace("n)", "n, a)"), [LINE.replace("n)", "n, b)")]],
    ["removes the line", LINE.replace("items", "goods"), []],
  ])("there is no offer for a hunk that %s", async (_, theirs, added) => {
    const { offer, error } = await sent(theirs, added);
    expect([offer, error]).toEqual([undefined, expect.stringContaining("changed since")]);
  });
});
