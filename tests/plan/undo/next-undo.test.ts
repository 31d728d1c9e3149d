import fs from "node:fs";
import { expect, test } from "vitest";
import { nextUndo } from "../../../src/plan/undo/next-undo.js";
import { readSettings } from "../../../src/workspace/settings.js";
import { Store } from "../../../src/workspace/store.js";
import { creation, edit, numbered } from "../../support/folders.js";
import { ok, workspace } from "../../support/workspace.js";

const TEXT = numbered(30);
const apply = async (w, patch) => (await ok(w.applyPatch({ patch }))).change_id;
const storeOf = (w, below = "") => new Store(readSettings({ roots: [w.at(below)], stateDir: w.stateDir }));
const naming = (...ids) => ids.map((id) => expect.stringContaining(id));

test("it names and passes over each change that a checkout has undone, though they built on each other", async () => {
  const w = workspace({ a: TEXT, b: TEXT });
  const kept = await apply(w, edit("b", 5, "x"));
  const first = await apply(w, edit("a", 5, "five") + creation("new"));
  const second = await apply(w, edit("a", 5, "cinq").replace("-line 5", "-five"));
  w.write("a", TEXT);
  expect(nextUndo(storeOf(w))).toEqual({ id: first, notes: naming(second) });
  fs.rmSync(w.at("new"));
  expect(nextUndo(storeOf(w))).toEqual({ id: kept, notes: naming(second, first) });
});

test("a change that was undone by hand among other edits is passed over, and one that was edited is not", async () => {
  const w = workspace({ a: TEXT });
  const id = await apply(w, edit("a", 5, "five"));
  w.write("a", `${TEXT}mine\n`);
  expect(nextUndo(storeOf(w))).toEqual({ id: undefined, notes: naming(id) });
  w.write("a", TEXT.replace("line 5", "mine"));
  expect(nextUndo(storeOf(w))).toEqual({ id, notes: [] });
});

test("from a subfolder it names a newer change elsewhere, and refuses one that reaches both in and out", async () => {
  const w = workspace({ "sub/a": TEXT, top: TEXT });
  const inside = await apply(w, edit("sub/a", 5, "x"));
  const outside = await apply(w, edit("top", 5, "x"));
  await apply(workspace({}, { stateDir: w.stateDir }), creation("unrelated"));
  expect(nextUndo(storeOf(w, "sub"), w.root)).toEqual({ id: inside, notes: naming(outside) });
  const both = await apply(w, edit("sub/a", 15, "y") + edit("top", 15, "y"));
  expect(() => nextUndo(storeOf(w, "sub"), w.root)).toThrow(both);
});

test("the history tells what stands reverted, and counts lines even where a record does not", async () => {
  const w = workspace({ a: TEXT });
  const [first, second] = [await apply(w, edit("a", 5, "x")), await apply(w, creation("b"))];
  await ok(w.revertPatch({ patch: edit("a", 5, "x") }));
  await ok(w.revertPatch({ change_id: (await ok(w.revertPatch({ change_id: second }))).change_id }));
  const { history } = storeOf(w);
  expect([...history.list()].map(({ reverted }) => reverted)).toEqual([false, true, false, false, true]);
  const record = history.get(first);
  for (const each of [record, { ...record, lines: undefined }]) {
    expect(history.lineCounts(each)).toMatchObject({ added: 1, removed: 1 });
  }
});
