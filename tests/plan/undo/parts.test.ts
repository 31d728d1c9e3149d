import { expect, test } from "vitest";
import { creation, deletion, edit, git, numbered, renaming } from "../../support/folders.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const TEXT = numbered(30);
const apply = async (w, patch) => (await ok(w.applyPatch({ patch }))).change_id;
const entryOf = async (w, change_id) => (await ok(w.patchHistory({ change_id }))).history[0];

test("one file goes back, and the rest later leaves what that file has become since", async () => {
  const w = workspace({ a: TEXT, b: TEXT });
  const change_id = await apply(w, edit("a", 5, "x") + edit("b", 5, "x"));
  const undo = await ok(w.revertPatch({ change_id, file_path: "a" }));
  expect([undo.reverts, w.read("a"), w.read("b") === TEXT]).toEqual([[change_id], TEXT, false]);
  expect(await entryOf(w, change_id)).toMatchObject({ reverted: false, reverted_files: ["a"] });
  expect(await entryOf(w, undo.change_id)).toMatchObject({ reverts: [change_id], reverts_in_part: true });
  await refused(w.revertPatch({ change_id, file_path: "a" }), "already_applied");
  await refused(w.revertPatch({ change_id, file_path: "c" }), "bad_argument");

  await apply(w, edit("a", 5, "y"));
  await ok(w.revertPatch({ change_id }));
  expect(w.tree()).toEqual({ a: TEXT.replace("line 5", "y"), b: TEXT });
  expect((await entryOf(w, change_id)).reverted).toBe(true);
});

test("one file of an undo can be done again", async () => {
  const w = workspace({ a: TEXT, b: TEXT });
  const change_id = await apply(w, edit("a", 5, "x") + edit("b", 5, "x"));
  const undo = await ok(w.revertPatch({ change_id }));
  await ok(w.revertPatch({ change_id: undo.change_id, file_path: "b" }));
  expect(await entryOf(w, change_id)).toMatchObject({ reverted: false, reverted_files: ["a"] });
});

test.each([
  ["old", renaming("old", "new")],
  ["new", renaming("old", "new")],
  ["new", deletion("old") + creation("new", "text")],
])("naming the %s name of a renamed file takes back both", async (file_path, patch) => {
  const w = workspace({ old: "text\n" });
  const change_id = await apply(w, patch + creation("other"));
  await ok(w.revertPatch({ change_id, file_path }));
  expect(w.tree()).toEqual({ old: "text\n", other: "new\n" });
});

test("the two files of a move go back together, and come again together", async () => {
  const w = workspace({ a: TEXT, b: "top\n" });
  const { revision } = await ok(w.readLines({ file_path: "a" }));
  const move = { file_path: "a", revision, start_line: 3, end_line: 4, to_file: "b", insert_after: -1 };
  const { change_id } = await ok(w.moveLines(move));
  const moved = w.tree();
  const undo = await ok(w.revertPatch({ change_id, file_path: "b" }));
  expect(w.tree()).toEqual({ a: TEXT, b: "top\n" });
  await ok(w.revertPatch({ change_id: undo.change_id, file_path: "a" }));
  expect(w.tree()).toEqual(moved);
});

test.each(["a", "c"])("since follows one file, named %s, through a rename", async (file_path) => {
  const w = workspace({ a: TEXT, b: TEXT });
  const since = await apply(w, edit("a", 5, "x") + edit("b", 5, "x"));
  for (const patch of [renaming("a", "c"), edit("c", 15, "y")]) await apply(w, patch);
  await ok(w.revertPatch({ since, file_path }));
  expect(w.tree()).toEqual({ a: TEXT, b: TEXT.replace("line 5", "x") });
});

test("a folder takes in the files that have left it, and those that it once had", async () => {
  const files = { "d/a": TEXT, "d/gone": "text\n", dd: TEXT };
  const w = workspace(files);
  const since = await apply(w, edit("d/a", 5, "x") + edit("dd", 5, "x") + deletion("d/gone"));
  for (const patch of [renaming("d/a", "out"), edit("out", 15, "y"), creation("d/e/new")]) await apply(w, patch);
  await ok(w.revertPatch({ since, file_path: "d" }));
  expect(w.tree()).toEqual(workspace({ ...files, dd: TEXT.replace("line 5", "x") }).tree());
});

test("on another branch, only what showed there counts as undone", async () => {
  const w = workspace({ a: TEXT, b: TEXT, c: TEXT });
  const run = (...commands) => commands.map((command) => git(w.root, command.split(" ")));
  run("init -qb main", "add -A", "commit -qm first", "checkout -qb side");
  const whole = await apply(w, edit("c", 5, "x"));
  const half = await apply(w, edit("a", 5, "x") + edit("b", 5, "x"));
  run("commit -qm side a c", "checkout -q main");
  expect((await refused(w.revertPatch({ change_id: whole }), "already_applied")).error).toContain("branch side");
  const undo = await ok(w.revertPatch({ since: whole }));
  expect([undo.reverts, warningsOf(undo)]).toEqual([[half], ["branch", "branch"]]);
  expect(await entryOf(w, half)).toMatchObject({ branch: "side", reverted: false, reverted_files: ["b"] });
  expect((await entryOf(w, whole)).reverted).toBe(false);
});
