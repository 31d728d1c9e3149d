import { describe, expect, test } from "vitest";
import { applyToText, parsePatch, reversePatch } from "../../src/index.js";
import { numbered } from "../support/folders.js";
import { apply, lands, lines, patchOf, refuses } from "./tables.js";

describe("the rungs", () => {
  lands([
    ["moved lines", "n|a|b|c", "@@ -40,3 +40,3 @@| a|-b|+B| c", "n|a|B|c"],
    ["trailing whitespace, which context keeps", "a |b\t|c", "@@| a|-b|+B| c  ", "a |B|c"],
    ["typography and Unicode form", "“a” – e\u0301|b", '@@| "a" - é|-b|+B', "“a” – e\u0301|B"],
    ["a better rung beats a lookalike", "a |b|x|a|b", "@@| a|-b|+B", "a |b|x|a|B"],
    ["a blank left out", "a||b|c", "@@| a| b|-c|+C", "a||b|C"],
    ["a blank too many", "a|b|c", "@@| a| | b|-c|+C", "a|b|C"],
    ["a context line left out", "one|two|three|four|five", "@@| one| three| four|-five|+5", "one|two|three|four|5"],
    ["a context line misremembered", "first|second|third|x", "@@| first| secund| third|-x|+y", "first|second|third|y"],
  ]);
  refuses("not_found", [
    ["a removed line differs slightly", "one|two|count = 1|three", "@@| one| two|-count = 2|+z| three"],
    ["a missing line between removed lines", "one|two|x|gap|y|three", "@@| one| two|-x|-y|+z| three"],
    ["a missing line where lines are added", "one|two|gap|three|four", "@@| one| two|+z| three| four"],
    ["a forgotten +", "one|two|three|four", "@@| one| two|+new| newer| three| four"],
    ["a forgotten + that resembles the next line", "one|two|six|import a", "@@| one| two| six|+import b| import c"],
    [
      "a forgotten + in a list of like lines",
      "k1 = 0|k2 = 0|k3 = 0|k4 = 0|k5 = 0",
      "@@| k1 = 0| k2 = 0| k3 = 0|+k8 = 0| k9 = 0| k4 = 0",
    ],
    ["a sign that slipped by a space", "one|x = f(1)|two|three", "@@| one| -x = f(1)|+x = f(2)| two| three"],
    ["most of the context is wrong", "alpha|beta|x|gamma", "@@| alphas| betas|-x|+y| gamma"],
    [
      "the right context has another removed line",
      "get one|a|b|n = 1|c|z|get two|get ones|a|b|n = 2|c",
      "@@| get one| a| b|-n = 2|+n = 3| c",
    ],
  ]);
  test("strict allows only the first", () => {
    expect(apply("a |b", "@@| a|-b|+B", { strict: true }).cause).toBe("not_found");
    expect(apply("a|b", "@@ -1,5 +1,2 @@| a|-b|+B", { strict: true }).cause).toBe("malformed");
  });
});

describe("added lines follow the file's indentation", () => {
  lands([
    ["lost", "    if a:|        b", "@@| if a:|     b|+    c", "    if a:|        b|        c"],
    ["gained", "if a:|  b", "@@|     if a:|       b|+      c|+", "if a:|  b|  c|"],
    ["spaces for tabs", "f {|\tg|}", "@@| f {|     g|+    if {|+        h|+    }| }", "f {|\tg|\tif {|\t\th|\t}|}"],
    ["tabs for spaces", "f {|    g|}", "@@| f {| \tg|+\t\th| }", "f {|    g|        h|}"],
    [
      "context that lost its prefix",
      "def f():|    a|    b",
      "@@|def f():|    a|+    x|    b",
      "def f():|    a|    x|    b",
    ],
    ["all context lost its prefix", "    a|    b", "@@|    a|+    x|    b", "    a|    x|    b"],
    ["a shift by one", "    a|    b", "@@|    a|+   x|    b", "    a|    x|    b"],
    ["no one shift, but nothing added", "  a|      b|  c", "@@| a|-b| c", "  a|  c"],
  ]);
  refuses("not_found", [
    ["no one mapping", "a:|    b:|      c", "@@| a:|   b:|     c|+    d"],
    ["a shift past the margin", "a|b", "@@|     a|+  x|     b"],
  ]);
});

describe("lines without a prefix", () => {
  lands([
    ["an empty one among added lines is added", "a|b", "@@| a|+x||+y| b", "a|x||y|b"],
    ["unless the file has it", "a||b", "@@| a|+x||+y| b", "a|x||y|b"],
    ["or the counts say so", "a||b", "@@ -1 +1,4 @@| a|+x||+y", "a|x||y||b"],
  ]);
  refuses("not_found", [
    ["one that the file lacks", "a|b", "@@| a|+x|y|+z| b"],
    ["one at the very end", "a|b", "@@| a|+x|y()"],
  ]);
});

const TWINS = "def f():|  a|  b|def g():|  a|  b|end";

describe("several places", () => {
  lands([
    ["the stated line", TWINS, "@@ -5,2 +5 @@|   a|-  b", "def f():|  a|  b|def g():|  a|end"],
    ["the heading", TWINS, "@@ def f():|   a|-  b", "def f():|  a|def g():|  a|  b|end"],
    ["the start of a heading", TWINS, "*@@ def g|   a|-  b", "def f():|  a|  b|def g():|  a|end"],
    ["the order of the hunks", TWINS, "@@|-def g():|+def h():|@@|   a|-  b", "def f():|  a|  b|def h():|  a|end"],
    [
      "two like hunks for two places",
      TWINS,
      "@@|   a|-  b|+  1|@@|   a|-  b|+  2",
      "def f():|  a|  1|def g():|  a|  2|end",
    ],
    [
      "the shared offset",
      TWINS,
      "@@ -12,2 +12 @@|   a|-  b|@@ -17 +16 @@|-end|+fin",
      "def f():|  a|def g():|  a|  b|fin",
    ],
    ["the end of the file", "x|y|x", "*@@|-x|+z|*** End of File", "x|y|z"],
  ]);
  refuses("ambiguous", [
    ["loose under its heading, exact elsewhere", TWINS.replace("b", "b "), "@@ def f():|   a|-  b"],
    ["the file's only blank line", "a||b", "*@@||+c"],
    ["an append after a hunk that only quotes", TWINS, "*@@| def f():|@@|+  c"],
    ["no evidence", TWINS, "@@|   a|-  b"],
    ["a line number that is only near", TWINS, "@@ -4,2 +4 @@|   a|-  b"],
    ["loose at the stated line, exact elsewhere", "a |b|x|a|b", "@@ -1,2 +1,2 @@| a|-b|+B"],
    ["a heading against an offset", TWINS, "@@ -12,2 +12 @@ def g():|   a|-  b|@@ -17 +16 @@|-end|+fin"],
  ]);
  refuses("not_found", [
    ["an anchor binds", "a|b|def f():|c", "*@@ def f():| a|-b|+B"],
    ["so does the end of the file", "}|x", "*@@| }|+y|*** End of File"],
  ]);
  refuses("overlap", [
    ["one line changed twice", "a|b|c", "@@| a|-b|+1|@@|-b|+2| c"],
    ["two insertions at one point", "a|b", "@@| a|+1|@@|+2| b"],
  ]);
  lands([["shared context, in any order", "a|b|c", "@@| b|-c|+C|@@|-a|+A| b", "A|b|C"]]);

  test("a crowd of places is narrowed like a few", () => {
    const file = `${"x|".repeat(300)}[mine]|x|[other]|${"x|".repeat(300)}z`;
    expect(apply(file, "*@@ [mine]|-x|+y").text).toBe(lines(file.replace("[mine]|x", "[mine]|y")));
  });
});

describe("hunks without context", () => {
  lands([
    ["an insertion at its line", "a|b", "@@ -1,0 +2 @@|+x", "a|x|b"],
    ["at the others' offset", "n|a|b|c", "@@ -1 +1 @@|-a|+A|@@ -2,0 +3 @@|+x|@@ -3 +4 @@|-c|+C", "n|A|b|x|C"],
    ["though its new line number has that text", "a|b|c|d", "@@ -1,0 +2 @@|+x|@@ -2,0 +4 @@|+d", "a|x|b|d|c|d"],
    ["after an envelope's anchor", "[a]|1|[b]|2", "*@@ [b]|+0", "[a]|1|[b]|0|2"],
    ["at the end of an envelope's file", "a", "*@@|+b", "a|b"],
  ]);
  refuses("ambiguous", [
    ["an insertion with no number", "a|b", "@@|+x"],
    ["an insertion with wrong counts", "a|b", "@@ -1,2 +1,3 @@|+x"],
    ["an anchor that repeats", "a|a", "*@@ a|+x"],
  ]);
  refuses("not_found", [
    ["a wrong line, and no other hunk", "n|a|b", "@@ -1 +1 @@|-a|+A"],
    ["an insertion past the end", "a", "@@ -5,0 +6 @@|+x"],
    ["an anchor that is absent", "a", "*@@ nowhere|+x"],
  ]);
});

describe("nothing is added twice", () => {
  refuses("already_applied", [
    ["a replacement", "a|B|c", "@@| a|-b|+B| c"],
    ["an append", "a|b|x", "@@ -1,2 +1,3 @@| a| b|+x"],
    ["a prepend", "x|a|b", "@@ -1,2 +1,3 @@|+x| a| b"],
    ["a removal", "a|c", "@@| a|-b| c"],
    ["a removal that has a twin elsewhere", "a|c|z|a|b|c", "@@ -1,3 +1,2 @@| a|-b| c"],
    ["an addition that has a twin elsewhere", "a|x|b|z|a|b", "@@ -1,2 +1,3 @@| a|+x| b"],
    ["an addition whose trailing space was trimmed", "a|x", "@@| a|+x "],
    ["an edit under its anchor, with a twin below", TWINS.replace("b", "c"), "*@@ def f():|-  b|+  c"],
    ["a shifted addition", "  a|  x", "@@| a|+x"],
    ["an insertion without context", "a|x|b", "@@ -1,0 +2 @@|+x"],
    ["an envelope's append", "a|b", "*@@|+b"],
    ["a re-indentation", "  a", "@@|-a|+  a"],
    ["a trimmed line", "a", "@@|-a |+a"],
  ]);
  lands([
    ["a change of whitespace alone", "a  |b", "@@|-a |+a| b", "a|b"],
    ["a new side that is only part of the old", "x|a|b ", "@@| x|-a|-b|+a", "x|a"],
  ]);
  test("nor is a line put back by guessing", () => {
    expect(applyToText("a\nc\n", reversePatch(parsePatch(patchOf("*@@|-b")))).cause).toBe("ambiguous");
  });
  test("strict adds a true duplicate", () => {
    expect(apply("a|x", "@@ -1 +1,2 @@| a|+x", { strict: true }).text).toBe(lines("a|x|x"));
  });
});

describe("a patch that stops on a changed line", () => {
  const cut = "@@ -1 +1 @@\n-a\n+A\n@@ -2,2 +2,2 @@\n-b\n+B";
  test("lands if only blank context is missing", () => expect(applyToText("a\nb\n\n", cut).text).toBe("A\nB\n\n"));
  test("is otherwise cut off", () => expect(applyToText("a\nb\nc\n", cut).cause).toBe("truncated"));
});

describe("a miss is explained", () => {
  test("with the real lines and the difference", () => {
    const { hunks } = applyToText(
      numbered(50),
      "@@\n line 19\n-line twenty\n+x\n line 21\n@@\n line 30\n lines thirty to forty\n-line 31\n",
    );
    expect(hunks).toMatchObject([
      {
        hunk: 1,
        nearest: { line: 17, text: numbered(24).slice(numbered(16).length, -1) },
        difference: { line: 20, marked: "line [-twenty-]{+20+}" },
      },
      { hunk: 2, reason: expect.stringContaining('has no "+"'), difference: { line: 31 } },
    ]);
  });

  test("when no line of it is in the file", () => {
    const { hunks } = applyToText(`${numbered(40)}total = price * count\n`, "@@\n-total = price * amount\n+x\n");
    expect(hunks[0].difference).toMatchObject({ line: 41, found: "total = price * count" });
  });

  test("in a line of megabytes", () => {
    const long = "x".repeat(2_000_000);
    const { hunks } = applyToText(`${long} a ${long}\n`, `@@\n-${long} b ${long}\n+y\n`);
    expect(hunks[0].difference.marked).toContain("[-b-]{+a+}");
    expect(JSON.stringify(hunks).length).toBeLessThan(2000);
  });

  test("among 100,000 identical lines", () => {
    const { cause, hunks } = applyToText("x\n".repeat(100_000), "@@\n x\n-x\n+y\n x\n");
    expect([cause, hunks[0].candidates.slice(0, 3)]).toEqual(["ambiguous", [1, 2, 3]]);
  });
});

test.each([
  [Buffer.from("a\n"), "@@\n-a\n+b\n"],
  ["a\n", undefined],
])("applyToText blames a wrong type on the call", (text, patch) => {
  expect(applyToText(text, patch)).toMatchObject({ success: false, cause: "bad_argument" });
});
