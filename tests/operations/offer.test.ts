import { describe, expect, test } from "vitest";
import { creation, deletion, edit, envelope, numbered, renaming } from "../support/folders.js";
import { ok, refused, warningsOf, workspace } from "../support/workspace.js";

const TEXT = "def feed(cat):\n    fill(bowl, grams=40)\n    call(cat)\n    wait()\n    rinse(bowl)\n";
const FED = TEXT.replace("wait()", "pet(cat)");
const head = (name) => `--- a/${name}\n+++ b/${name}\n`;
const LOOSE = `${head("x.py")}@@\n     fill(bowl, grams=50)\n     call(cat)\n-    wait()\n+    pet(cat)\n     rinse(bowl)\n`;

describe("an offer", () => {
  test("writes nothing, says what it guesses and where, and is accepted by its id", async () => {
    const w = workspace({ "x.py": TEXT });
    const { offer } = await refused(w.applyPatch({ patch: LOOSE }), "not_found");
    expect(w.read("x.py")).toBe(TEXT);
    expect(offer.guesses).toEqual([
      'Hunk 1 of x.py would land at line 4, in feed, but it has the context line "fill(bowl, grams=50)" where line 2 is "fill(bowl, grams=40)".',
    ]);
    expect(offer.diff).toContain("+    pet(cat)");
    await ok(w.applyPatch({ preview_id: offer.preview_id }));
    expect(w.read("x.py")).toBe(FED);
  });

  test.each(["applyPatch", "validatePatch"])("warns of the syntax error that it would add, in %s", async (tool) => {
    const result = await workspace({ "x.py": TEXT })[tool]({ patch: LOOSE.replace("pet(cat)", "pet(cat") });
    expect(result.warnings).toEqual([
      { kind: "syntax", message: expect.stringMatching(/^If the offer is accepted: x\.py:\d/) },
    ]);
  });

  test("sends whoever turns it down to the file, since its place may be wrong", async () => {
    const { hint } = await workspace({ "x.py": TEXT }).applyPatch({ patch: LOOSE });
    expect(hint).toMatch(/If not: The nearest lines may be other code .* read the file/);
  });

  test("goes stale with its file", async () => {
    const w = workspace({ "x.py": TEXT });
    const { offer } = await w.validatePatch({ patch: LOOSE });
    w.write("x.py", `${TEXT}more\n`);
    await refused(w.applyPatch({ preview_id: offer.preview_id }), "stale_revision");
  });

  test.each([
    ["another hunk fails", { patch: `${LOOSE}@@\n-absent\n+x\n` }],
    ["under strict", { patch: LOOSE, strict: true, guess: true }],
    ["under partial", { patch: LOOSE, partial: true }],
  ])("is not made when %s", async (_, args) => {
    const w = workspace({ "x.py": TEXT });
    expect((await refused(w.applyPatch(args), "not_found")).offer).toBeUndefined();
    expect(w.read("x.py")).toBe(TEXT);
  });

  test("is accepted in advance by the call or the workspace, and the call has the last word", async () => {
    const w = workspace({ "x.py": TEXT }, { guess: true });
    await refused(w.applyPatch({ patch: LOOSE, guess: false }), "not_found");
    expect(warningsOf(await ok(w.applyPatch({ patch: LOOSE })))).toEqual(["guess"]);
    expect(w.read("x.py")).toBe(FED);
  });

  test("is made for a revert too", async () => {
    const w = workspace({ "x.py": FED });
    const { offer } = await refused(w.revertPatch({ patch: LOOSE }), "not_found");
    await ok(w.applyPatch({ preview_id: offer.preview_id }));
    expect(w.read("x.py")).toBe(TEXT);
  });

  test("lands the rest of a patch that is partly applied, but no guess lands nothing", async () => {
    const w = workspace({ a: numbered(5), made: "new\n" });
    const patch = creation("made") + edit("a", 3, "three");
    await ok(
      w.applyPatch({ preview_id: (await refused(w.applyPatch({ patch }), "already_applied")).offer.preview_id }),
    );
    expect(w.read("a")).toContain("three");
    expect((await refused(w.applyPatch({ patch, guess: true }), "already_applied")).offer).toBeUndefined();
  });
});

describe("amending", () => {
  const MISS = "@@\n line 19\n-never there\n+twenty\n line 21\n";
  const MENDED = MISS.replace("never there", "line 20");
  const TEN = "@@\n line 9\n-line 10\n+ten\n line 11\n";
  const BOTH = numbered(30).replace("line 10", "ten").replace("line 20", "twenty");
  const amended = async (w, patch, mended) => {
    const { amend_id } = await w.applyPatch({ patch });
    return w.applyPatch({ amend_id, patch: mended });
  };

  test.each([
    ["with their header", head("a") + MENDED],
    ["without, where one file failed", MENDED],
    ["with the hunks that fit sent again too", head("a") + TEN + MENDED + creation("b")],
  ])("mended hunks land with the rest, as one change: %s", async (_, mended) => {
    const w = workspace({ a: numbered(30) });
    const { change_id } = await ok(amended(w, head("a") + TEN + MISS + creation("b"), mended));
    expect(w.tree()).toEqual({ a: BOTH, b: "new\n" });
    await ok(w.revertPatch({ change_id }));
    expect(w.tree()).toEqual({ a: numbered(30) });
  });

  test("a mended hunk's number is for the file as it is on disk", async () => {
    const w = workspace({ a: "top\nx\nx\nx\n" });
    await ok(amended(w, `${head("a")}@@\n top\n+new\n@@\n-x\n+y\n`, "@@ -3 +3 @@\n-x\n+y\n"));
    expect(w.read("a")).toBe("top\nnew\nx\ny\nx\n");
  });

  test("a section that failed whole is replaced, and a rename is kept", async () => {
    const w = workspace({ a: numbered(30), gone: "x\n" });
    await ok(amended(w, renaming("a", "b") + TEN + MISS + deletion("goner"), head("b") + MENDED + deletion("gone")));
    expect(w.tree()).toEqual({ b: BOTH });
  });

  test("a renamed file's hunks may be mended under its old name", async () => {
    const w = workspace({ a: numbered(30) });
    await ok(amended(w, renaming("a", "b") + TEN + MISS, head("a") + MENDED));
    expect(w.tree()).toEqual({ b: BOTH });
  });

  test("a file that failed and is not sent again is named", async () => {
    const w = workspace({ a: numbered(30), b: "b\n" });
    const { warnings } = await ok(amended(w, head("a") + TEN + MISS + head("b") + MISS, head("a") + MENDED));
    expect(warnings).toEqual([{ kind: "dropped", message: "What failed in b was not sent again, and is left out." }]);
  });

  test("one hunk for two that failed has no place in the order", async () => {
    const w = workspace({ a: "x\nmiddle\nx\n" });
    await refused(amended(w, `${head("a")}@@\n-one\n@@\n-middle\n+m\n@@\n-two\n`, "@@\n-x\n"), "ambiguous");
  });

  test("an empty patch drops the failed hunks, and the quoting hunks that led to them", async () => {
    const w = workspace({ a: numbered(30) });
    await ok(amended(w, envelope(`*** Update File: a\n@@\n line 18\n${MISS}${TEN}`), ""));
    expect(w.read("a")).toBe(numbered(30).replace("line 10", "ten"));
  });

  describe("below a quoting hunk", () => {
    const twins = (a, b, z) => `def a():\n    x = ${a}\n    go()\n\ndef b():\n    x = ${b}\n    go()\n\nz = ${z}\n`;
    const quoting = (name) => `@@\n def ${name}():\n`;
    const [WRONG, LAST] = ["@@\n-    yyy = 7\n+    x = 2\n", "@@\n-z = 1\n+z = 2\n"];
    const set = (value, header = "@@") => `${header}\n-    x = 1\n+    x = ${value}\n`;

    test.each([
      [quoting("b") + WRONG, set(2), twins(1, 2, 2)],
      [quoting("b") + WRONG, quoting("b") + set(2) + LAST, twins(1, 2, 2)],
      [quoting("b") + WRONG, quoting("a") + set(2), twins(2, 1, 2)],
      [quoting("b") + WRONG, set(2, "@@ -2 +2 @@"), twins(2, 1, 2)],
      [quoting("b") + WRONG, set(2, "@@ def a():"), twins(2, 1, 2)],
      [quoting("a") + WRONG + quoting("b") + WRONG, set(2) + set(3), twins(2, 3, 2)],
      [quoting("a") + WRONG + quoting("b") + WRONG, quoting("b") + set(3), twins(1, 3, 2)],
    ])("%j is mended by %j", async (failing, mended, after) => {
      const w = workspace({ "a.py": twins(1, 1, 1) });
      await ok(amended(w, head("a.py") + failing + LAST, mended));
      expect(w.read("a.py")).toBe(after);
    });
  });

  test("there is no id where nothing fits, and an unknown one asks for the whole patch", async () => {
    const w = workspace({ a: numbered(30) });
    expect((await w.applyPatch({ patch: head("a") + MISS })).amend_id).toBeUndefined();
    expect((await refused(w.applyPatch({ amend_id: "nothing", patch: "" }), "unknown_id")).hint).toContain(
      "whole patch",
    );
  });
});

test("rejected_patch is numbered for the file as it now is", async () => {
  const w = workspace({ a: "top\nx\nx\n" });
  const patch = `${head("a")}@@ -1 +1,2 @@\n top\n+new\n@@ -3 +4 @@\n-wrong\n+y\n${head("a")}@@ -1 +1,2 @@\n+first\n top\n`;
  const { rejected_patch } = await w.applyPatch({ patch, partial: true });
  expect(rejected_patch).toContain("@@ -5 +5 @@");
  await ok(w.applyPatch({ patch: rejected_patch.replace("wrong", "x") }));
  expect(w.read("a")).toBe("first\ntop\nnew\nx\ny\n");
});

describe("a revert by patch is the exact inverse of what landed", () => {
  test.each([
    ["a removed line with other spacing", "a\nb  =  1 \nc\n", "@@\n a\n-b = 1\n+b = 2\n c\n"],
    ["an empty line that was added", "a\nz\n", "@@\n a\n+b\n\n+c\n z\n"],
    ["a result that has a twin", "x\nnew\ny\nold\n", "@@\n-old\n+new\n"],
    ["a removal with no context and no number", "a\nb\nc\n", "@@\n-b\n"],
  ])("%s", async (_, before, hunk) => {
    const w = workspace({ a: before });
    await ok(w.applyPatch({ patch: head("a") + hunk }));
    await ok(w.revertPatch({ patch: head("a") + hunk }));
    expect(w.read("a")).toBe(before);
  });

  test("it takes no twin for the lines, once those have changed or been reverted", async () => {
    const twins = (first) => `def f():\n  go()\n  return ${first}\ndef g():\n  go()\n  return 2\n`;
    const [w, patch] = [workspace({ a: twins(1) }), `${head("a")}@@\n   go()\n-  return 1\n+  return 2\n`];
    await ok(w.applyPatch({ patch }));
    await ok(w.revertPatch({ patch }));
    await refused(w.revertPatch({ patch }), "already_applied");
    w.write("a", twins(7));
    await refused(w.revertPatch({ patch }), "not_found");
  });

  test("with no history, a removal goes back by its old number", async () => {
    const w = workspace({ a: "a\nc\nd\n" });
    await ok(w.revertPatch({ patch: `${head("a")}@@ -2,1 +2,0 @@\n-b\n` }));
    expect(w.read("a")).toBe("a\nb\nc\nd\n");
  });
});

test("a revert that is sent again is not told to set an argument that it lacks", async () => {
  const { hint } = await refused(
    workspace({ a: "a\nb\nc\n" }).revertPatch({ patch: `${head("a")}@@\n a\n-b\n+B\n c\n` }),
    "already_applied",
  );
  expect(hint).toBe("Leave out the hunks that are already in the file.");
});
