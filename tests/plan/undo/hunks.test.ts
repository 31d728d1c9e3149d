import { expect, test } from "vitest";
import { creation, edit, numbered, renaming } from "../../support/folders.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const TEXT = numbered(60);
const spelt = (...lines) => lines.reduce((text, line) => text.replace(`line ${line}\n`, `new ${line}\n`), TEXT);
const hunk = (line) => `@@\n line ${line - 1}\n-line ${line}\n+new ${line}\n`;
const THREE_HUNKS = `--- a/a\n+++ b/a\n${[10, 30, 50].map(hunk).join("")}`;
const entryOf = async (w, change_id) => (await ok(w.patchHistory({ change_id }))).history[0];

async function changed(patch = THREE_HUNKS) {
  const w = workspace({ a: TEXT, b: TEXT });
  return { w, change_id: (await ok(w.applyPatch({ patch }))).change_id };
}

test("a hunk goes back once, and the rest later although its lines have been edited since", async () => {
  const { w, change_id } = await changed();
  const undo = await ok(w.revertPatch({ change_id, hunks: [2] }));
  expect([undo.reverts, w.read("a")]).toEqual([[change_id], spelt(10, 50)]);
  const entry = await entryOf(w, change_id);
  expect(entry).toMatchObject({ reverted: false, reverted_hunks: [{ path: "a", hunks: [2] }] });
  await refused(w.revertPatch({ change_id, hunks: [2] }), "already_applied");

  w.write("a", spelt(10, 50).replace("line 30", "mine"));
  await ok(w.revertPatch({ change_id }));
  expect([w.read("a"), (await entryOf(w, change_id)).reverted]).toEqual([TEXT.replace("line 30", "mine"), true]);
});

test("a hunk that is done again counts as standing, even after the rest has gone", async () => {
  const { w, change_id } = await changed();
  const undo = await ok(w.revertPatch({ change_id, hunks: [1] }));
  await ok(w.revertPatch({ change_id }));
  await ok(w.revertPatch({ change_id: undo.change_id }));
  expect([w.read("a"), (await entryOf(w, change_id)).reverted_hunks]).toEqual([
    spelt(10),
    [{ path: "a", hunks: [2, 3] }],
  ]);
});

test("an edit in another hunk is not in the way, and one in its own takes force", async () => {
  const { w, change_id } = await changed();
  w.write("a", spelt(10, 30, 50).replace("new 10", "mine").replace("new 30", "mine too"));
  await ok(w.revertPatch({ change_id, hunks: [3] }));
  await refused(w.revertPatch({ change_id, hunks: [2] }), "conflict");
  await ok(w.revertPatch({ change_id, hunks: [2], force: true }));
  expect(w.read("a")).toBe(TEXT.replace("line 10", "mine"));
});

test("an undone hunk can be sent again", async () => {
  const { w, change_id } = await changed();
  await ok(w.revertPatch({ change_id, hunks: [2] }));
  await ok(w.applyPatch({ patch: `--- a/a\n+++ b/a\n${hunk(30)}` }));
  expect(w.read("a")).toBe(spelt(10, 30, 50));
});

test("a renamed file keeps its name until the rest is undone", async () => {
  const { w, change_id } = await changed(`${renaming("a", "c")}--- a/a\n+++ b/c\n${hunk(10)}`);
  await ok(w.revertPatch({ change_id, file_path: "a", hunks: [1] }));
  expect([w.tree(), (await entryOf(w, change_id)).reverted]).toEqual([{ b: TEXT, c: TEXT }, false]);
  await ok(w.revertPatch({ change_id }));
  expect(w.tree()).toEqual({ a: TEXT, b: TEXT });
});

test("the one hunk of a created file is the file", async () => {
  const { w, change_id } = await changed(creation("new") + edit("b", 5, "x"));
  await ok(w.revertPatch({ change_id, file_path: "new", hunks: [1] }));
  expect([Object.keys(w.tree()), (await entryOf(w, change_id)).reverted_files]).toEqual([["a", "b"], ["new"]]);
});

test("hunks need one change, one file and numbers that it has", async () => {
  const { w, change_id } = await changed(THREE_HUNKS + edit("b", 5, "x"));
  const calls = [
    { change_id, hunks: [1] },
    { change_id, file_path: ".", hunks: [1] },
    { change_id, file_path: "a", hunks: [1, 4] },
    { change_id, file_path: "a", hunks: [0] },
    { change_id, file_path: "a", hunks: [] },
    { since: change_id, file_path: "a", hunks: [1] },
  ];
  for (const call of calls) await refused(w.revertPatch(call), "bad_argument");
  expect(w.read("a")).toBe(spelt(10, 30, 50));
});
