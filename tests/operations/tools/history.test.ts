import fs from "node:fs";
import { expect, test } from "vitest";
import { creation, git, renaming, snapshot } from "../../support/folders.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const set = (name, from, to) => ({ patch: `--- a/${name}\n+++ b/${name}\n@@\n-${from}\n+${to}\n` });
const create = (name, line) => ({ patch: creation(name, line) });
const remove = (name, line) => ({ patch: `--- a/${name}\n+++ /dev/null\n@@ -1 +0,0 @@\n-${line}\n` });
const rename = (from, to) => ({ patch: renaming(from, to) });
const together = (...calls) => ({ patch: calls.map(({ patch }) => patch).join("") });

async function applyAll(w, ...calls) {
  const ids = [];
  for (const call of calls) ids.push((await ok(w.applyPatch(call))).change_id);
  return ids;
}

test("an entry counts its lines, and says whether it was reverted", async () => {
  const w = workspace({ a: "1\n" });
  const [first] = await applyAll(w, set("a", "1", "2\n+3"), create("b", "b"));
  await ok(w.revertPatch({ change_id: first }));
  const { history } = await ok(w.patchHistory({}));
  expect(history.map((entry) => [entry.lines_added, entry.lines_removed, entry.reverted])).toEqual([
    [1, 2, false],
    [1, 0, false],
    [2, 1, true],
  ]);
  expect((await ok(w.patchHistory({ change_id: first }))).history).toEqual([history[2]]);
});

test.each([
  ["edits", [set("a", "1", "3"), set("a", "3", "4"), set("b", "2", "5")]],
  ["a chain of renames", [rename("a", "c"), set("c", "1", "3"), rename("c", "d"), create("a", "4")]],
  ["a swap", [together(rename("a", "b"), rename("b", "a")), set("a", "2", "3")]],
  ["a file deleted and made again", [remove("a", "1"), create("a", "3")]],
  ["a rename to the name of a deleted file", [remove("b", "2"), rename("a", "b"), set("b", "1", "3")]],
  ["a file that came and went", [create("c", "3"), set("a", "1", "4"), remove("c", "3")]],
])("the diff since a change leads from then to now, over %s", async (_, calls) => {
  const files = { a: "1\n", b: "2\n" };
  const [w, then] = [workspace(files), workspace(files)];
  const ids = await applyAll(w, ...calls);
  const { diff, history, warnings } = await ok(w.patchHistory({ since: ids[0] }));
  expect([history.map(({ change_id }) => change_id), warnings]).toEqual([ids.toReversed(), undefined]);
  expect(git(then.root, ["apply"], diff).error).toBe("");
  expect(snapshot(then.root)).toEqual(w.tree());
});

test("changes that cancel out leave no diff, and earlier ones are no part of it", async () => {
  const w = workspace({ a: "1\n" });
  const [, since] = await applyAll(w, set("a", "1", "2"), set("a", "2", "3"), set("a", "3", "2"));
  expect(await w.patchHistory({ since })).toMatchObject({ diff: "", symbols: [], history: [{}, {}] });
  await refused(w.patchHistory({ since, change_id: since }), "bad_argument");
});

test("file_path follows a file through a rename, from base_dir", async () => {
  const w = workspace({ "d/a.py": "def f():\n    1\n", "d/b": "2\n" });
  const [since] = await applyAll(w, set("d/a.py", "    1", "    3"), set("d/b", "2", "4"), rename("d/a.py", "d/c.py"));
  const { history, symbols } = await ok(w.patchHistory({ since, file_path: "c.py", base_dir: "d" }));
  expect([history.length, symbols]).toEqual([2, [{ path: "c.py", name: "f", change: "changed" }]]);
});

test("it tells of edits by others, in between and afterwards", async () => {
  const w = workspace({ a: "1\n", b: "2\n" });
  const [since] = await applyAll(w, together(set("a", "1", "3"), set("b", "2", "4")));
  w.write("a", "3\nby hand\n");
  const [later] = await applyAll(w, set("a", "3", "5"));
  fs.rmSync(w.at("b"));
  const { diff, warnings, message } = await ok(w.patchHistory({ since }));
  expect([diff, message]).toEqual([expect.stringContaining("+by hand"), expect.stringContaining("Someone else")]);
  expect(warnings).toEqual([
    { kind: "history", message: expect.stringMatching(`^a was edited .* before change ${later}`) },
    { kind: "history", message: expect.stringMatching("^b was edited .* after its last change") },
  ]);
});
