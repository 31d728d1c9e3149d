import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { edit, numbered, snapshot } from "../../support/folders.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const LIMIT = 200_000;
const sizeOf = (folder) => Object.values<string>(snapshot(folder)).reduce((sum, bytes) => sum + bytes.length, 0);
const version = (n) => numbered(1500).replaceAll("line", `v${n}`);

test("equal contents are stored once", async () => {
  const w = workspace(Object.fromEntries(Array.from({ length: 20 }, (_, i) => [`f${i}`, version(0)])));
  for (const name of ["one", "two"]) await ok(w.checkpoint({ name }));
  expect(sizeOf(w.stateDir)).toBeLessThan(2 * version(0).length);
});

test("a busy project stays within the limit, keeps its checkpoint, and spares the history of another", async () => {
  const quiet = workspace({ a: numbered(9) }, { historySize: LIMIT });
  const { change_id } = await ok(quiet.applyPatch({ patch: edit("a", 5, "five") }));
  const w = workspace({ a: version(0) }, { stateDir: quiet.stateDir, historySize: LIMIT });
  await ok(w.checkpoint({ name: "start" }));
  for (let n = 1; n <= 30; n++) {
    w.write("a", version(n));
    await ok(w.patchHistory({ since: "1s" }));
  }
  expect(sizeOf(w.stateDir)).toBeLessThan(LIMIT * 1.2);
  expect((await ok(w.patchHistory({ since: "start" }))).warnings[0].message).toContain("pruned");
  await ok(w.revertPatch({ checkpoint: "start" }));
  expect(w.read("a")).toBe(version(0));
  await ok(quiet.revertPatch({ change_id }));
});

test("the oldest checkpoints go whole when there is no room for all", async () => {
  const w = workspace({}, { historySize: LIMIT });
  for (let n = 0; n < 15; n++) {
    w.write("a", version(n));
    await ok(w.checkpoint({ name: `at-${n}` }));
  }
  await refused(w.revertPatch({ checkpoint: "at-0" }), "unknown_id");
  await ok(w.revertPatch({ checkpoint: "at-11" }));
  expect(w.read("a")).toBe(version(11));
});

test("a baseline that has been unused for --history-days goes", async () => {
  const w = workspace({ a: "a\n" });
  await ok(w.checkpoint({ name: "start" }));
  const projects = path.join(w.stateDir, "projects");
  const longAgo = new Date(Date.now() - 40 * 86_400_000);
  for (const name of fs.readdirSync(projects, { recursive: true, encoding: "utf8" })) {
    fs.utimesSync(path.join(projects, name), longAgo, longAgo);
  }
  fs.rmSync(path.join(w.stateDir, "ledger.json"));
  await ok(workspace({ a: numbered(9) }, { stateDir: w.stateDir }).applyPatch({ patch: edit("a", 5, "five") }));
  expect(fs.readdirSync(projects)).toEqual([]);
});
