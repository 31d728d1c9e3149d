// The index by file is not synced, and writers of different projects share it without a lock.
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { addToIndex, PathIndex, repairIndex } from "../../../src/workspace/history/path-index.js";
import { StateFolder } from "../../../src/workspace/history/state.js";
import { creation, folder } from "../../support/folders.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const NAMES = ["a.py", "b.py", "c.py", "d.py"];
const charge = (name) => `--- a/${name}\n+++ b/${name}\n@@\n def f(x):\n+    charge(x, 10)\n`;
const shardsOf = (w) =>
  fs.readdirSync(path.join(w.stateDir, "index")).map((name) => path.join(w.stateDir, "index", name));

/** One change has patched every file, and someone has changed the amounts. */
async function charged(w) {
  for (const name of NAMES) w.write(name, "def f(x):\n    return x\n");
  await ok(w.applyPatch({ patch: NAMES.map(charge).join("") }));
  for (const name of NAMES) w.write(name, w.read(name).replace("10", "12"));
  return w;
}

async function expectKnown(w) {
  for (const name of NAMES) await refused(w.validatePatch({ patch: charge(name) }), "already_applied");
  await ok(w.applyPatch({ patch: creation("other") }));
  for (const name of NAMES) await refused(w.applyPatch({ patch: charge(name) }), "already_applied");
}

test.each([
  ["emptied", (shard) => fs.truncateSync(shard)],
  ["cut in a line", (shard) => fs.truncateSync(shard, fs.statSync(shard).size - 3)],
  ["removed", (shard) => fs.rmSync(shard)],
])("a change is still known when one file of the index was %s", async (_, damage) => {
  const w = await charged(workspace());
  damage(shardsOf(w)[0]);
  await expectKnown(w);
});

test("a change is still known when neither the index nor the ledger reached the disk", async () => {
  const w = workspace();
  await ok(w.applyPatch({ patch: creation("first") }));
  const ledger = path.join(w.stateDir, "ledger.json");
  const earlier = new Map([ledger, ...shardsOf(w)].map((file) => [file, fs.readFileSync(file)]));
  await charged(w);
  for (const file of [ledger, ...shardsOf(w)]) fs.writeFileSync(file, earlier.get(file) ?? "");
  fs.utimesSync(ledger, 1, 1);
  await expectKnown(w);
});

test.each(["writeFileSync", "renameSync"])("an entry that is added just before a repair's %s stays", (step) => {
  const state = new StateFolder(folder({ "index/0": "", "journal/000000000new.change": "" }), "named");
  const enter = (id) => addToIndex(state, { id, files: [{ path: "/a" }] }, new Map([["/a", ["print"]]]));
  enter("000000pruned");
  const original = fs[step];
  const spy = vi.spyOn(fs, step).mockImplementationOnce((...args) => {
    enter("000000000new");
    return original(...args);
  });
  onTestFinished(() => spy.mockRestore());

  expect(() => repairIndex(state)).toThrow();
  repairIndex(state);
  expect(new PathIndex(state, undefined).entriesOf("/a", 9)).toEqual([{ id: "000000000new", fingerprints: ["print"] }]);
});
