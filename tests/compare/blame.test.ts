import { expect, test } from "vitest";
import { creation, edit, git, numbered, renaming } from "../support/folders.js";
import { ok, refused, workspace } from "../support/workspace.js";

const TEXT = numbered(60);
const apply = async (w, patch) => (await ok(w.applyPatch({ patch }))).change_id;
const writerOf = async (w, file_path, line) => (await ok(w.patchHistory({ file_path, line }))).history[0]?.change_id;

test("a line is followed through later changes, a rename and edits by hand", async () => {
  const w = workspace({ a: TEXT });
  const first = await apply(w, edit("a", 10, "ten") + edit("a", 30, "thirty"));
  const second = await apply(w, edit("a", 20, "twenty\n+and more"));
  await apply(w, renaming("a", "b"));
  w.write("b", `by hand\n${w.read("b").replace("ten", "mine")}`);
  const writers = await Promise.all([1, 2, 11, 21, 22, 32].map((line) => writerOf(w, "b", line)));
  expect(writers).toEqual([undefined, undefined, undefined, second, second, first]);
  expect((await ok(w.patchHistory({ file_path: "b", line: 32 }))).message).toContain("hunk 2 of a");
});

test("a creation writes every line, and an undo those that it brings back", async () => {
  const w = workspace({ a: TEXT });
  const created = await apply(w, creation("b"));
  const undo = await ok(w.revertPatch({ change_id: await apply(w, edit("a", 10, "ten")) }));
  expect([await writerOf(w, "b", 1), await writerOf(w, "a", 10)]).toEqual([created, undo.change_id]);
  for (const args of [{ line: 1 }, { file_path: "b", line: 2 }, { file_path: "b", line: 1, since: "1h" }])
    await refused(w.patchHistory(args), "bad_argument");
});

test("a change on another branch does not hide the one that wrote a line here", async () => {
  const w = workspace({ a: TEXT });
  const run = (...commands) => commands.map((command) => git(w.root, command.split(" ")));
  run("init -qb main", "add -A", "commit -qm first", "branch side");
  const onMain = await apply(w, edit("a", 10, "ten"));
  run("commit -qam ten", "checkout -q side");
  await apply(w, edit("a", 30, "thirty"));
  run("commit -qam thirty", "checkout -q main");
  expect(await writerOf(w, "a", 10)).toBe(onMain);
});
