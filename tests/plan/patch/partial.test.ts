/** In a partial patch, steps that depend on each other stand or fall together. */

import { expect, test } from "vitest";
import { creation, deletion, envelope, renaming } from "../../support/folders.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const FILES = { a: "old\n", b: "old\n", "d/x": "old\n" };
const change = (name) => `--- a/${name}\n+++ b/${name}\n@@ -1 +1 @@\n-old\n+new\n`;
const wrongDeletion = (name) => `--- a/${name}\n+++ /dev/null\n@@ -1 +0,0 @@\n-never there\n`;
const move = (from, to) => envelope(`*** Update File: ${from}\n*** Move to: ${to}\n`);

test.each([
  ["a deletion and the rename onto it", deletion("a") + move("gone", "a"), "missing_file"],
  ["a rename and the one onto it", move("a", "c") + move("gone", "a"), "missing_file"],
  ["git's renames", renaming("a", "c") + renaming("gone", "a"), "missing_file"],
  ["a whole chain", deletion("b") + move("a", "b") + move("gone", "a"), "missing_file"],
  ["a file that gives way to a folder", deletion("a") + move("gone", "a/x"), "missing_file"],
  ["a folder that gives way to a file", deletion("d/x") + move("gone", "d"), "missing_file"],
  ["a folder that cannot give way", wrongDeletion("d/x") + creation("d"), "not_found"],
  ["a rename and the edit that follows", move("a", "b") + change("b"), "file_exists"],
  [
    "a copy and the deletion of its source",
    renaming("a", "b").replaceAll("rename", "copy") + deletion("a"),
    "file_exists",
  ],
])("%s are both rejected, and the rest lands", async (_, steps, cause) => {
  const w = workspace(FILES);
  const { error } = await refused(w.applyPatch({ patch: steps + creation("n"), partial: true }), cause);
  expect(error).toContain("held back");
  expect(w.tree()).toEqual({ ...FILES, n: "new\n" });
});

test("a new file does not overwrite one whose deletion failed, even by a guess", async () => {
  const w = workspace(FILES);
  await refused(w.applyPatch({ patch: wrongDeletion("a") + creation("a"), partial: true, guess: true }), "not_found");
  expect(w.tree()).toEqual(FILES);
});

test("the rejected patch holds both steps", async () => {
  const w = workspace(FILES);
  const { rejected_patch, applied } = await w.applyPatch({ patch: deletion("a") + move("late", "a"), partial: true });
  expect(applied).toBe(false);
  w.write("late", "late\n");
  await ok(w.applyPatch({ patch: rejected_patch }));
  expect(w.tree()).toEqual({ ...FILES, a: "late\n" });
});

test.each([
  ["another step fails", deletion("a") + move("b", "a") + change("gone"), { a: "old\n", "d/x": "old\n" }],
  ["a deletion is done already", deletion("n") + creation("n"), { ...FILES, n: "new\n" }],
  ["an edit is for the file that was to go", change("a") + wrongDeletion("a"), { ...FILES, a: "new\n" }],
])("steps still land where %s", async (_, patch, after) => {
  const w = workspace(FILES);
  await w.applyPatch({ patch, partial: true });
  expect(w.tree()).toEqual(after);
});
