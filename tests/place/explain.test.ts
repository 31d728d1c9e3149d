import { describe, expect, test } from "vitest";
import { numbered } from "../support/folders.js";
import { apply, lines } from "./tables.js";

const TWINS = "def f():|  go()|  stop()|def g():|  go()|  stop()";
const missOf = (file, hunks) => {
  const {
    hint,
    hunks: [report],
  } = apply(file, hunks);
  return { hint, ...report };
};

describe("the reason is the one that matters most", () => {
  test("a removed line that is nowhere, before a fault in the context", () => {
    expect(missOf("one|two|three|four", "@@| one| too| three|-nothing like it| four").reason).toMatch(
      /"nothing like it" is nowhere/,
    );
  });

  test("a removed text that stands inside a longer line is not called missing", () => {
    const { reason, nearest } = missOf("import os|max = 10", "@@|-x = 1|+x = 2");
    expect(reason).toBe('The removed line "x = 1" is no whole line of the file, only a part of line 2.');
    expect(nearest.text).toContain("max = 10");
  });

  test("a heading's rival is not the place where the hunk fits", () => {
    const file = "def f():|  load()|  check()|  keep()|def g():|  load()|  check()|  save()";
    const { reason, candidates } = missOf(file, "@@ -30,3 +30,2 @@ def f():|   load()|   check()|-  save()");
    expect([reason, candidates]).toEqual([expect.stringMatching(/points to line 2, .* fit at line 6/), [2, 6]]);
  });

  test("invented code has no nearest lines, and the hint does not ask for them", () => {
    const miss = missOf(numbered(30), "@@| def orbit():|-    return moon");
    expect([miss.nearest, miss.reason, miss.hint]).toEqual([
      undefined,
      expect.stringContaining("Nothing in the file"),
      expect.stringContaining("Read the file"),
    ]);
  });

  test("a function that is there is shown, however well a sibling fits", () => {
    const file = `def keep():|  load()|  check()|  save()|${"pass|".repeat(20)}def drop():|  other()`;
    expect(missOf(file, "@@| def drop():|   load()|-  check()|   save()").nearest.text).toContain(
      "def drop():\n  other()",
    );
  });

  test("a function's first line is not called missing because its next sibling fits", () => {
    const file =
      "web:|  image: a|  ports:|    - 80|  restart: always|db:|  image: b|  ports:|    - 90|  restart: never";
    const { difference } = missOf(file, "@@| web:|   ports:|     - 90|-  restart: never");
    expect(difference).toMatchObject({ line: 2, expected: undefined, found: "  image: a" });
  });

  test("the nearest lines reach the hunk's end, past lines that it lacks", () => {
    const file = `start here|then this|${"filler|".repeat(12)}nearly the target|last of all`;
    expect(missOf(file, "@@| start here| then this|-gone| last of all").nearest.text).toContain("last of all");
  });

  test("lines that an earlier section made are called so", () => {
    const section = (hunk) => `--- x|+++ x|@@|${hunk}`;
    expect(missOf("a|b|c", `${section(" a|-b|+B| c")}|${section(" a|-b|+Z| c")}`).reason).toContain("earlier sections");
  });

  test("a file with CR line ends", () => {
    expect(missOf("a\rb\rc", "@@| a|-b").reason).toContain("CR alone");
  });
});

describe("a hint works when it is followed to the letter", () => {
  test.each([0, 1])("choosing place %i by its line", (i) => {
    const hunk = "   go()|-  stop()|+  run()";
    const { hint, places } = missOf(TWINS, `@@|${hunk}`);
    expect(places.map(({ within }) => within)).toEqual(["f", "g"]);
    const header = /"(@@.*@@)"/.exec(hint)[1].replaceAll("N", places[i].line);
    expect(apply(TWINS, `${header}|${hunk}`).text.split("\n").indexOf("  run()")).toBe(2 + 3 * i);
  });

  test("confirming the one place, which is not ambiguous", () => {
    const { status, candidates, reason, hint } = missOf("a|b|c|d|e", "@@ -1 +1 @@|-e|+E");
    expect([status, candidates]).toEqual(["not_found", undefined]);
    const header = /"(@@.*@@)"/.exec(hint)[1].replaceAll("N", /fits only at line (\d+)/.exec(reason)[1]);
    expect(apply("a|b|c|d|e", `${header}|-e|+E`).text).toBe(lines("a|b|c|d|E"));
  });

  test("giving added lines their context", () => {
    expect(missOf("a|b", "@@ -1,0 +1 @@|+x").hint).toContain('a bare "@@", then the lines that the new ones follow');
    expect(apply("a|b", "@@| a|+x").text).toBe(lines("a|x|b"));
  });

  test("copying the nearest lines", () => {
    const { hint, nearest } = missOf("one|two|count = 1|three", "@@| one| two|-total = 9|+count = 2| three");
    expect(hint).toContain("nearest");
    const mended = nearest.text
      .split("\n")
      .map((line) => (line.startsWith("count") ? `-${line}|+count = 2` : ` ${line}`));
    expect(apply("one|two|count = 1|three", `@@|${mended.join("|")}`).text).toBe(lines("one|two|count = 2|three"));
  });

  test("the advice for several hunks says which is for which", () => {
    const { hint } = apply("one|two|count = 1|three", "@@| def orbit():|-  moon()|@@| one| two|-total = 9| three");
    expect(hint).toMatch(/^Where a hunk has no nearest lines, read the file .* Correct the hunk's old lines/);
  });

  test("giving a list item its space", () => {
    expect(missOf("- one|- two", "@@|- one|+- more").hint).toContain("put a space before it");
    expect(apply("- one|- two", "@@| - one|+- more").text).toBe(lines("- one|- more|- two"));
  });

  test("choosing the twin of a place that has changed", () => {
    const [file, hunk] = [TWINS.replace("stop", "wait"), "   go()|-  stop()"];
    const { hint, places } = missOf(file, `@@ def f():|${hunk}`);
    const header = /"(@@.*@@)"/.exec(hint)[1].replaceAll("N", places[1].line);
    expect(apply(file, `${header}|${hunk}`).text).toBe(lines("def f():|  go()|  wait()|def g():|  go()"));
  });

  test("naming the function as the file does", () => {
    expect(missOf("def f():|  go()", "@@ def h():|-  go()|+  run()").hint).toContain("name it as the file does");
    expect(apply("def f():|  go()", "@@ def f():|-  go()|+  run()").success).toBe(true);
  });

  test("adding a true duplicate with strict", () => {
    expect(missOf("a|x", "@@| a|+x").hint).toContain("give its exact line and set strict");
    expect(apply("a|x", "@@ -1 +1,2 @@| a|+x", { strict: true }).text).toBe(lines("a|x|x"));
  });
});
