/** What IDEs, linters and other programs put around and into a patch. */

import { describe, expect, test } from "vitest";
import { parsePatch } from "../../../src/index.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const HUNK = "@@ -1,2 +1,2 @@\n a\n-b\n+c\n";
const section = (name) => `--- a/${name}\n+++ b/${name}\n${HUNK}`;

async function resultOf(files, patch) {
  const w = workspace(files);
  await ok(w.applyPatch({ patch }));
  return w.tree();
}

describe("a frame or a separator", () => {
  const FRAMES = [
    "---\n",
    `${"-".repeat(80)}\n`,
    `\n${"=".repeat(67)}\n`,
    "-- >8 --\n",
    "----- next file -----\n",
    "\n      ----------- end diff -----------\n\n   2) y (array_syntax)\n      ---------- begin diff ----------\n",
    `${"-".repeat(40)}\nWhat changed:\n- b is now c\n${"-".repeat(40)}\n`,
  ];

  test.each(FRAMES)("is left out after right counts: %j", async (frame) => {
    const patch = section("x") + frame + section("y") + frame;
    expect(await resultOf({ x: "a\nb\n", y: "a\nb\n" }, patch)).toEqual({ x: "a\nc\n", y: "a\nc\n" });
  });

  test.each(FRAMES)("is left out after a header with no hunk: %j", async (frame) => {
    const patch = `diff --git a/n b/n\nnew file mode 100644\n--- /dev/null\n+++ b/n\n${frame}${section("x")}`;
    expect(await resultOf({ x: "a\nb\n" }, patch)).toEqual({ n: "", x: "a\nc\n" });
  });

  test.each([
    ["a\nb\n---\nd\n", `${HUNK}----\n`, "a\nc\nd\n"],
    ["a\nb\n=====\nd\n", `${HUNK} =====\n-d\n`, "a\nc\n=====\n"],
    ["a\nTitle\n-----\n", "@@ -1,2 +1 @@\n a\n-Title\n------\n", "a\n"],
  ])("is content where the counts are too small: %j", async (before, hunk, after) => {
    expect(await resultOf({ x: before }, `--- a/x\n+++ b/x\n${hunk}`)).toEqual({ x: after });
  });
});

test.each([
  ["@@ -1,2 +1,5 @@\n a\n b\n\n\n+c\n", "a\nb\n\n\nc\n"],
  ["@@ -1,2 +1,6 @@\n a\n b\n\n+c\n\n+d\n", "a\nb\n\nc\n\nd\n"],
  ["@@ -1,2 +1,3 @@\n a\n b\n+c\n\n", "a\nb\nc\n"],
  ["@@ -1,2 +1,4 @@\n a\n b\n+c\n\n\n", "a\nb\nc\n\n"],
  ["@@ -1,2 +1,4 @@\n+c\n\n a\n b\n", "c\n\na\nb\n"],
  ["@@ -1,2 +1,5 @@\n a\n\n+c\n\n b\n", "a\n\nc\n\nb\n"],
])("empty lines that the counts show to be added are added: %j", async (hunk, after) => {
  expect(await resultOf({ x: "a\nb\n" }, `--- a/x\n+++ b/x\n${hunk}`)).toEqual({ x: after });
});

describe("a label after one space", () => {
  test.each([
    ["a/x (revision 1f0c3a7)", "b/x (date 1702518874243)", "x"],
    ["x (date 1702518874243)", "x (date 1702518874243)", "x"],
    ["x.c (before formatting)", "x.c (after formatting)", "x.c"],
    ["x (original)", "x (reformatted)", "x"],
  ])("is no part of a name: %s, %s", async (before, after, name) => {
    expect(await resultOf({ [name]: "a\nb\n" }, `--- ${before}\n+++ ${after}\n${HUNK}`)).toEqual({ [name]: "a\nc\n" });
  });

  test("unless such a file exists", async () => {
    const files = { x: "a\nb\n", "x (date 1)": "a\nb\n" };
    expect(await resultOf(files, section("x (date 1)"))).toEqual({ ...files, "x (date 1)": "a\nc\n" });
  });

  test.each([
    ["n (date 17)", "n (date 17)", "n"],
    ["/dev/null (date 17)", "b/n (date 17)", "n"],
    ["/dev/null", "b/notes (draft)", "notes (draft)"],
  ])("of a new file: %s, %s", async (before, after, name) => {
    expect(await resultOf({}, `--- ${before}\n+++ ${after}\n@@ -0,0 +1 @@\n+a\n`)).toEqual({ [name]: "a\n" });
  });
});

test.each([
  ["NUL", "x", "create", "x"],
  ["x", "nul", "delete", "x"],
  ["nul", "/dev/null", "delete", "nul"],
  ["nul", "nul", "modify", "nul"],
])("Windows' name for no file: from %s to %s is to %s %s", (before, after, operation, name) => {
  const [file] = parsePatch(`--- ${before}\n+++ ${after}\n@@\n${operation === "create" ? "+" : "-"}a\n`).files;
  expect([file.operation, file.source ?? file.target]).toEqual([operation, name]);
});

describe("an instruction that is not understood", () => {
  const bzr = `=== modified file 'x'\n--- old/x\t2026-01-05 10:00:00 +0000\n+++ new/x\t2026-01-05 10:00:01 +0000\n${HUNK}\n`;

  test.each([
    "=== renamed directory 'd' => 'e'",
    "=== added file 'empty'",
    "=== removed file 'empty'",
    "=== added symlink 'l'",
    "=== modified file 's' (properties changed: -x to +x)",
  ])("is refused: %s", async (line) => {
    for (const patch of [`${line}\n${bzr}`, `${bzr}${line}\n`])
      await refused(workspace({ x: "a\nb\n" }).applyPatch({ patch }), "unsupported");
  });

  test("bzr's rename is refused by name, and what the hint says works", async () => {
    const line = "=== renamed file 'x' => 'y'\n";
    const rest = bzr.replace(/.*\n/, "").replace("new/x", "new/y");
    const { error } = await refused(workspace({ x: "a\nb\n" }).applyPatch({ patch: line + rest }), "unsupported");
    expect(error).toContain("=== renamed file");
    const patch = `diff --git a/x b/y\nrename from x\nrename to y\n${rest}`;
    expect(await resultOf({ x: "a\nb\n" }, patch)).toEqual({ y: "a\nc\n" });
  });

  test.each([
    `--- x:before\t2026-01-05 10:00:00\n+++ x:after\t2026-01-05 10:00:01\n${HUNK}`,
    `--- expected\n+++ actual\n${HUNK}`,
    "--- Original\n+++ New\n@@ @@\n a\n-b\n+c\n\n      ----------- end diff -----------\n\nChecked all files\n",
  ])("a linter's word for a name is refused, and file_path mends it: %j", async (patch) => {
    const w = workspace({ x: "a\nb\n" });
    expect((await refused(w.applyPatch({ patch }), "missing_file")).hint).toContain("file_path");
    await ok(w.applyPatch({ patch, file_path: "x" }));
    expect(w.tree()).toEqual({ x: "a\nc\n" });
  });
});
