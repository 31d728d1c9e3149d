import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { creation, edit, folder, numbered } from "../../support/folders.js";
import { connect, shell } from "../../support/processes.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const newest = async (w) => (await ok(w.patchHistory({}))).history[0];

test("the history and the audit log keep the client, and a description of bounded length", async () => {
  const log = path.join(folder(), "audit.log");
  const { call } = await connect([folder(), "--audit-log", log]);
  await ok(call("apply_patch", { patch: creation("a"), description: `One\nline ${"x".repeat(9000)}` }));
  const labels = { client: "test", description: `One\nline ${"x".repeat(491)}…` };
  expect((await call("patch_history", {})).history).toMatchObject([labels]);
  expect(JSON.parse(fs.readFileSync(log, "utf8").split("\n")[0])).toMatchObject(labels);
});

test("each server, workspace and named shell is a session, and other commands share one", async () => {
  const w = workspace({}, { session: "nightly" });
  const env = { SUREPATCH_STATE_DIR: w.stateDir };
  const [one, two] = [await connect([w.root], { env }), await connect([w.root], { env })];
  for (const [name, { call }] of Object.entries({ a: one, b: two, c: one }))
    await ok(call("apply_patch", { patch: creation(name) }));
  await ok(w.applyPatch({ patch: creation("d") }));
  await ok(w.applyPatch({ patch: creation("e") }, { session: "subagent" }));
  shell(w, ["apply"], creation("f"));
  shell(w, ["apply"], creation("g"), { SUREPATCH_SESSION: "deploy" });
  const [a, b, ...rest] = (await ok(w.patchHistory({}))).history.map(({ session }) => session).reverse();
  expect(`${a} ${b}`).toMatch(/^(\w{12}) (?!\1)\w{12}$/);
  expect(rest).toEqual([a, "nightly", "subagent", "cli", "deploy"]);
});

test("an accepted offer keeps the description of its patch, and counts as guessed", async () => {
  const w = workspace({ a: "old\n" });
  const { offer } = await w.applyPatch({ patch: creation("a"), description: "Start again" });
  await ok(w.applyPatch({ preview_id: offer.preview_id }, { client: "planner" }));
  expect(await newest(w)).toMatchObject({ description: "Start again", client: "planner", guessed: true });
});

test("an amended patch keeps its description", async () => {
  const w = workspace({ a: numbered(30) });
  const { amend_id } = await w.applyPatch({ patch: `${edit("a", 5, "x")}@@\n-SELECT 1;\n`, description: "Two" });
  await ok(w.applyPatch({ amend_id, patch: edit("a", 20, "y") }));
  expect(await newest(w)).toMatchObject({ description: "Two", guessed: undefined });
});

test("since takes the changes from a time on, unless it fits an id", async () => {
  const w = workspace();
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() - 3_600_000 });
  onTestFinished(() => void vi.useRealTimers());
  const { change_id } = await ok(w.applyPatch({ patch: creation("old") }));
  vi.useRealTimers();
  await ok(w.applyPatch({ patch: creation("new") }));
  const filesSince = async (since) => (await ok(w.patchHistory({ since }))).history.flatMap(({ files }) => files);
  expect([await filesSince("10min"), await filesSince("2h"), await filesSince("2999-01-01")]).toEqual([
    ["new"],
    ["new", "old"],
    [],
  ]);
  await refused(w.patchHistory({ since: "2026-02-30" }), "unknown_id");

  const [file, id] = [(name) => path.join(w.stateDir, "history", `${name}.change`), `${change_id.slice(0, 9)}10m`];
  fs.writeFileSync(file(id), fs.readFileSync(file(change_id), "latin1").replace(change_id, id), "latin1");
  fs.rmSync(file(change_id));
  const { history, warnings } = await ok(w.patchHistory({ since: "10m" }));
  expect([history.length, warnings[0].message]).toEqual([2, expect.stringContaining('write "10m ago"')]);
  await ok(w.revertPatch({ since: "10m ago" }));
  expect(Object.keys(w.tree())).toEqual(["old"]);
});
