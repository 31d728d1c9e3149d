/** What git can say of whole files: renames, copies and deletions, of text and binary files alike. */

import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { creation, deletion, edit, envelope, folder, git, numbered, renaming } from "../../support/folders.js";
import { HAS_MODES } from "../../support/system.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const TEXT = numbered(9);
const PICTURE = "PNG\0\n1\n2\n3\n4\n5\n6\n";

/** git's diff between two sets of files. */
function gitDiff(before, after, flags) {
  const repository = folder();
  git(repository, ["init"]);
  const trees = [before, after].map((files) => {
    git(repository, ["--work-tree", folder(files), "add", "-A"]);
    return git(repository, ["write-tree"]).text.trim();
  });
  return git(repository, ["diff", ...flags, ...trees]).text;
}

test("git's diff of any reshuffle lands, and is reverted, undone and redone", async () => {
  const names = ["a", "b", "c", "a/a", "a/b", "b/c/a", "b/c", "d/a"];
  const contents = ["p", "q", "r", "s"].map((word) => numbered(80).replaceAll("line", word.repeat(9)));
  const tree = fc
    .array(fc.tuple(fc.constantFrom(...names), fc.constantFrom(...contents), fc.constantFrom("", "", "more\n")), {
      maxLength: 6,
    })
    .map((files) => files.filter(([name]) => !files.some(([other]) => name.startsWith(`${other}/`))))
    .map((files) => Object.fromEntries(files.map(([name, text, tail]) => [name, text + tail])));
  const flags = fc.constantFrom(["-M"], ["-B", "-M"], ["-C", "-C"], ["--no-renames"]);
  const property = fc.asyncProperty(tree, tree, flags, async (before, after, flags) => {
    const patch = gitDiff(before, after, flags);
    const w = workspace(before);
    // With -B, git can write a rename over a file that it does not delete. Neither of us applies that.
    fc.pre(flags[0] !== "-B" || git(w.root, ["apply", "--check"], patch).status === 0);
    const { change_id } = await ok(w.applyPatch({ patch }));
    expect(w.tree()).toEqual(after);
    if (change_id === undefined) return;
    const undone = await ok(w.revertPatch({ change_id }));
    expect(w.tree()).toEqual(before);
    await ok(w.revertPatch({ change_id: undone.change_id }));
    expect(w.tree()).toEqual(after);
    await ok(w.revertPatch({ patch }));
    expect(w.tree()).toEqual(before);
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

test("a pure rename keeps the file itself, through a swap, a preview and an undo", async () => {
  const w = workspace({ a: "a\n", b: "b\n", picture: PICTURE });
  fs.utimesSync(w.at("picture"), 1, 2);
  fs.linkSync(w.at("picture"), path.join(folder(), "twin"));
  const identity = (name) => ["ino", "mtimeMs", "nlink"].map((field) => fs.statSync(w.at(name))[field]);
  const before = ["a", "b", "picture"].map(identity);
  const patch = renaming("a", "b") + renaming("b", "a") + renaming("picture", "d/picture");
  const { preview_id } = await ok(w.validatePatch({ patch }));
  const { change_id, files, warnings } = await ok(w.applyPatch({ preview_id }));
  expect([files.map(({ operation }) => operation), warnings]).toEqual([["rename", "rename", "rename"], undefined]);
  expect(["b", "a", "d/picture"].map(identity)).toEqual(before);
  await ok(w.revertPatch({ change_id }));
  await refused(w.revertPatch({ change_id }), "already_applied");
  expect(["a", "b", "picture"].map(identity)).toEqual(before);
});

test("renames follow each other where the name between them was free, or in an envelope", async () => {
  const w = workspace({ a: "a\n" });
  await ok(w.applyPatch({ patch: renaming("a", "b") + renaming("b", "c") }));
  w.write("d", "d\n");
  const move = (from, to) => `*** Update File: ${from}\n*** Move to: ${to}\n`;
  await refused(w.applyPatch({ patch: envelope(move("c", "d") + move("d", "e")) }), "file_exists");
  expect(w.tree()).toEqual({ c: "a\n", d: "d\n" });
});

test("a chain whose end is in the way loses no file, even in a partial patch", async () => {
  const w = workspace({ 1: "1\n", 2: "2\n", 3: "3\n" });
  await refused(w.applyPatch({ patch: renaming("1", "2") + renaming("2", "3"), partial: true }), "file_exists");
  expect(w.tree()).toEqual({ 1: "1\n", 2: "2\n", 3: "3\n" });
});

test("a rename over a deleted file is both, to --deny and to the history", async () => {
  const files = { a: "a\n", b: "b\n" };
  const patch = deletion("b") + renaming("a", "b");
  await refused(workspace(files, { deny: ["delete"] }).applyPatch({ patch }), "not_allowed");
  const w = workspace(files, { deny: ["create"] });
  const { change_id } = await ok(w.applyPatch({ patch }));
  expect((await ok(w.patchHistory({ change_id }))).diff).toMatch(/deleted file.*-b\n.*rename from a/s);
  await ok(workspace({}, { root: w.root, stateDir: w.stateDir }).revertPatch({ change_id }));
  expect(w.tree()).toEqual(files);
});

test("a folder gives way to a file only if the patch empties it, even after a preview", async () => {
  const w = workspace({ "d/a": "a\n" });
  const patch = creation("d") + deletion("d/a");
  const { preview_id } = await ok(w.validatePatch({ patch }));
  w.write("d/mine", "mine\n");
  await refused(w.applyPatch({ patch }), "file_exists");
  await refused(w.applyPatch({ preview_id }), "stale_revision");
  expect(w.tree()).toEqual({ "d/a": "a\n", "d/mine": "mine\n" });
});

test.each([
  ["binary", PICTURE, PICTURE, []],
  ["binary, with its content", PICTURE, PICTURE, ["--binary"]],
  ["text", TEXT, TEXT, ["-D"]],
  ["text that was checked out with CRLF", TEXT, TEXT.replaceAll("\n", "\r\n"), ["-D"]],
])("a deletion by hash takes only the file that it was made from: %s", async (_, stored, onDisk, flags) => {
  const patch = gitDiff({ a: stored }, {}, flags);
  const w = workspace({ a: `${onDisk}more\n` });
  await refused(w.applyPatch({ patch }), "not_found");
  w.write("a", onDisk);
  const { change_id } = await ok(w.applyPatch({ patch }));
  expect(w.tree()).toEqual({});
  await ok(w.revertPatch({ change_id }));
  expect(w.tree()).toEqual({ a: onDisk });
});

test("a binary file is copied and made executable, but not patched or deleted blind", async () => {
  const w = workspace({ a: PICTURE });
  const executable = "diff --git a/b b/b\nold mode 100644\nnew mode 100755\n";
  await ok(w.applyPatch({ patch: renaming("a", "b").replaceAll("rename", "copy") + executable }));
  expect(w.tree()).toMatchObject({ a: PICTURE, [HAS_MODES ? "b*" : "b"]: PICTURE });
  await refused(w.applyPatch({ patch: renaming("a", "c") + edit("c", 5, "x") }), "binary");
  await refused(w.applyPatch({ patch: "diff --git a/a b/a\ndeleted file mode 100644\n" }), "not_found");
});
