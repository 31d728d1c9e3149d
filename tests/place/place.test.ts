// What a case in cases/ cannot show: options, generated files, and git's own patches.
import { describe, expect, test } from "vitest";
import { applyToText, parsePatch, reversePatch } from "../../src/index.js";
import { envelope, folder, git, numbered } from "../support/folders.js";

describe("strict", () => {
  test("allows only exact lines and right counts", () => {
    expect(applyToText("a \nb\n", "@@\n a\n-b\n+B\n", { strict: true }).cause).toBe("not_found");
    expect(applyToText("a\nb\n", "@@ -1,5 +1,2 @@\n a\n-b\n+B\n", { strict: true }).cause).toBe("malformed");
  });

  test("adds a true duplicate", () => {
    expect(applyToText("a\nx\n", "@@ -1 +1,2 @@\n a\n+x\n", { strict: true }).text).toBe("a\nx\nx\n");
  });
});

describe("a crowd of places", () => {
  test("is narrowed like a few", () => {
    const fileWith = (mine) => `${"x\n".repeat(300)}[mine]\n${mine}\n[other]\n${"x\n".repeat(300)}z\n`;
    expect(applyToText(fileWith("x"), envelope("*** Update File: x\n@@ [mine]\n-x\n+y\n")).text).toBe(fileWith("y"));
  });

  test("is searched again at the hunk's number", () => {
    const text = "x\n".repeat(300);
    expect(applyToText(text, "@@ -200 +200 @@\n-x \n+y\n").text).toBe(`${text.slice(0, 398)}y\n${text.slice(400)}`);
  });

  test("does not hide the function that a hunk shows", () => {
    const sibling = (_, i) => `def f${i}():
    open(door)
    greet(guest)
    ring(bell)
    close(door)
`;
    const patch = `@@
 def f80():
     open(door)
     greet(host)
-    ring(bell)
+    knock()
     close(door)
`;
    const { warnings } = applyToText(Array.from({ length: 99 }, sibling).join(""), patch, { guess: true });
    expect(warnings[0].message).toContain("in f80");
  });
});

test("a line is not put back by guessing", () => {
  const removal = parsePatch(envelope("*** Update File: x\n@@\n-b\n"));
  expect(applyToText("a\nc\n", reversePatch(removal)).cause).toBe("ambiguous");
});

test("a heading that was cut at a control character is still git's", () => {
  expect(applyToText("x\ry\n<a>\n<a>\n\n", "@@ -3,2 +3,3 @@ x\n <a>\n \n+new\n").text).toBe("x\ry\n<a>\n<a>\n\nnew\n");
});

describe("git's hashes", () => {
  const gitDiff = (before, after) =>
    git(folder({ before, after }), ["diff", "--no-index", "-U0", "before", "after"]).text;
  const withoutIndex = (patch) => patch.replace(/^index.*\n/m, "");

  test("settle the line ends of lines without context", () => {
    const [before, after] = ["a\r\nb\r\n", "a\r\nnew\nb\r\n"];
    const patch = gitDiff(before, after);
    expect(applyToText(before, patch).text).toBe(after);
    expect(applyToText(before, withoutIndex(patch)).text).toBe("a\r\nnew\r\nb\r\n");
  });

  test("let a true duplicate be added, once", () => {
    const [before, after] = ["a\nb\n", "a\nb\nb\n"];
    const patch = gitDiff(before, after).replace("-2,0 +3", "-1,0 +2");
    expect([applyToText(before, patch).text, applyToText(after, patch).cause]).toEqual([after, "already_applied"]);
    expect(applyToText(before, withoutIndex(patch)).cause).toBe("already_applied");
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
