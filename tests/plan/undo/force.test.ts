/** A forced undo lets the earlier text win where the edits meet, and nowhere else. */

import { expect, test } from "vitest";
import { creation, deletion, edit, numbered, renaming } from "../../support/folders.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const TEXT = numbered(30);
const TEN = TEXT.replace("line 10", "ten");
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
const apply = async (w, patch) => (await ok(w.applyPatch({ patch }))).change_id;

/** Forces an undo that is refused without, and checks that undoing it gives back what was there. */
async function force(w, change_id, expected) {
  const edited = w.tree();
  expect((await refused(w.revertPatch({ change_id, guess: true }), "conflict")).hint).toContain("force");
  const forced = await ok(w.revertPatch({ change_id, force: true }));
  expect(w.tree()).toEqual(expected);
  await ok(w.revertPatch({ change_id: forced.change_id }));
  expect(w.tree()).toEqual(edited);
  return forced;
}

test("the lines that are lost are quoted, but for secrets, and edits elsewhere stay", async () => {
  const w = workspace({ a: TEXT });
  const id = await apply(w, edit("a", 10, "ten"));
  const secret = `token = "ghp_${"a1B2c3".repeat(6)}"`;
  w.write("a", TEN.replace("ten", `${secret}\nmine`).replace("line 20", "far"));
  const { warnings } = await force(w, id, { a: TEXT.replace("line 20", "far") });
  expect(warnings).toEqual([{ kind: "overwritten", message: expect.stringMatching(/line 10\. 2 lines .* "mine"\./) }]);
  expect(warnings[0].message).not.toContain("ghp_");
});

test("an edit that only stands next to the change's stays", async () => {
  const w = workspace({ a: TEXT });
  const id = await apply(w, edit("a", 10, "ten"));
  w.write("a", TEN.replace("line 11", "mine"));
  expect(warningsOf(await force(w, id, { a: TEXT.replace("line 11", "mine") }))).toEqual(["changed"]);
});

test("a last line with no newline is not fused with one that was added", async () => {
  const w = workspace({ a: "one\ntwo" });
  const id = await apply(w, "--- a/a\n+++ b/a\n@@\n one\n-two\n\\ No newline at end of file\n+2\n");
  w.write("a", "one\n2\nthree\n");
  expect(warningsOf(await force(w, id, { a: "one\ntwo" }))).toEqual(["overwritten"]);
});

test.each([
  ["a created file that was edited", creation("new"), { new: "mine\n" }],
  ["a deleted file whose name is taken", deletion("old"), { old: "mine\n" }],
  ["a renamed file whose old name is taken", renaming("old", "new"), { old: "mine\n" }],
  ["a file that has become binary", edit("a", 10, "ten"), { a: "\0\x01" }],
  ["a file that has become UTF-16", edit("a", 10, "ten"), { a: utf16(TEN) }],
])("%s goes back whole", async (_, patch, edits) => {
  const files = { a: TEXT, old: "text\n" };
  const w = workspace(files);
  const id = await apply(w, patch);
  for (const [name, content] of Object.entries(edits)) w.write(name, content);
  expect(warningsOf(await force(w, id, files))).toEqual(["overwritten"]);
});

test("an edited file that was deleted comes back", async () => {
  const w = workspace({ a: "text\n" });
  const id = await apply(w, "--- a/a\n+++ b/a\n@@\n-text\n+other\n");
  await apply(w, "--- a/a\n+++ /dev/null\n@@ -1 +0,0 @@\n-other\n");
  expect(warningsOf(await force(w, id, { a: "text\n" }))).toEqual(["overwritten"]);
});

test("files are followed to the names that later changes gave them", async () => {
  const w = workspace({ a: TEXT });
  const id = await apply(w, edit("a", 10, "ten") + creation("new"));
  await apply(w, renaming("a", "b") + renaming("new", "newer"));
  expect(warningsOf(await force(w, id, { b: TEXT }))).toEqual(["overwritten"]);
});

test("it passes no guard, warns of nothing where nothing is in the way, and does not go with a patch", async () => {
  const w = workspace({ a: TEXT }, { deny: ["delete"] });
  const [edited, created] = [await apply(w, edit("a", 10, "ten")), await apply(w, creation("new"))];
  await refused(w.revertPatch({ change_id: created, force: true }), "not_allowed");
  await refused(w.revertPatch({ patch: edit("a", 10, "ten"), force: true }), "bad_argument");
  expect(warningsOf(await ok(w.revertPatch({ change_id: edited, force: true })))).toEqual([]);
});
