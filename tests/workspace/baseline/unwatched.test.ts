/** What is not watched is neither copied, nor restored, nor ever taken for new. */

import fs from "node:fs";
import { expect, test } from "vitest";
import { creation, git, numbered, repository, snapshot, symlink } from "../../support/folders.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const reopened = ({ root, stateDir }, options = {}) => workspace({}, { root, stateDir, ...options });
const isStored = ({ stateDir }, text) =>
  Object.values<string>(snapshot(stateDir)).some((bytes) => bytes.includes(text));
const filesSince = async (w) => (await ok(w.patchHistory({ since: "start" }))).history.flatMap(({ files }) => files);

test("a file or a folder whose ignore rule is dropped was not created", async () => {
  const files = { ".gitignore": ".env\nbuild/\n", ".env": "KEY=1\n", "build/deep/out": "built\n" };
  const w = workspace(files);
  await ok(w.checkpoint({ name: "start" }));
  fs.rmSync(w.at(".gitignore"));
  expect(await filesSince(w)).toEqual([".gitignore"]);
  expect((await ok(w.revertPatch({ checkpoint: "start" }))).warnings.at(-1).message).toMatch(/\.env, build\/deep\/out/);
  expect(w.tree()).toEqual(files);
});

test("nor was one that was made while it was ignored, after the checkpoint", async () => {
  const w = workspace({ ".gitignore": ".env\n" });
  await ok(w.checkpoint({ name: "start" }));
  w.write(".env", "KEY=1\n");
  await filesSince(w);
  w.write(".gitignore", "");
  await ok(w.revertPatch({ checkpoint: "start" }));
  expect(w.read(".env")).toBe("KEY=1\n");
});

test("a file that comes to be ignored was not deleted, and its new content is not copied", async () => {
  const w = workspace({ "local.ini": "empty\n" });
  await ok(w.checkpoint({ name: "start" }));
  w.write(".gitignore", "local.ini\n");
  w.write("local.ini", "private-words\n");
  expect([await filesSince(w), isStored(w, "private-words")]).toEqual([[".gitignore"], false]);
});

test("a write of ours to an ignored file does not make it watched", async () => {
  const w = workspace({ ".gitignore": "*.log\n" });
  await ok(w.checkpoint({ name: "start" }));
  await ok(w.applyPatch({ patch: creation("run.log") }));
  w.write("run.log", "private-words\n");
  await ok(w.revertPatch({ checkpoint: "start" }));
  expect([w.read("run.log"), isStored(w, "private-words")]).toEqual(["private-words\n", false]);
  expect((await w.patchHistory({})).history).toMatchObject([{ tool: "apply_patch", reverted: false }]);
});

test("--protect is remembered for calls that lack it", async () => {
  const guarded = workspace({ "keys/a": "private-words\n", "a.txt": "a\n" }, { protect: ["keys/"] });
  await ok(guarded.checkpoint({ name: "start" }));
  const w = reopened(guarded, { protect: ["other"] });
  w.write("keys/b", "private-words too\n");
  await ok(w.revertPatch({ checkpoint: "start" }));
  expect([Object.keys(w.tree()).sort(), isStored(w, "private-words")]).toEqual([["a.txt", "keys/a", "keys/b"], false]);
});

test("a file that has been protected since the checkpoint is skipped", async () => {
  const w = workspace({ key: "old\n" });
  await ok(w.checkpoint({ name: "start" }));
  await ok(reopened(w, { protect: ["key"] }).checkpoint({ name: "later" }));
  w.write("key", "new\n");
  expect([(await ok(w.revertPatch({ checkpoint: "start" }))).skipped_files, w.read("key")]).toEqual([["key"], "new\n"]);
});

test("links and large files are named once, and survive a higher limit", async () => {
  const small = workspace({ huge: numbered(300), "a.txt": "a\n" }, { maxFileSize: 1000 });
  symlink("a.txt", small.at("link"));
  const { warnings } = await ok(small.checkpoint({ name: "start" }));
  expect(warnings.map(({ kind, message }) => `${kind} ${message.split(": ")[1]}`).sort()).toEqual([
    "dropped huge.",
    "dropped link.",
  ]);
  expect(warningsOf(await ok(small.checkpoint({ name: "again" })))).toEqual([]);
  await ok(reopened(small).revertPatch({ checkpoint: "start" }));
  expect(fs.readdirSync(small.root).sort()).toEqual(["a.txt", "huge", "link"]);
});

test("a folder with a .git of its own is another project, even once that is removed", async () => {
  const w = workspace({}, { root: repository({ "a.txt": "a\n" }) });
  await ok(w.checkpoint({ name: "start" }));
  git(w.root, ["worktree", "add", "-q", "side"]);
  w.write("side/a.txt", "work on the side\n");
  await ok(w.checkpoint({ name: "start", base_dir: "side" }));
  await ok(w.revertPatch({ checkpoint: "start" }));
  fs.rmSync(w.at("side/.git"));
  await ok(w.revertPatch({ checkpoint: "start" }));
  expect(w.read("side/a.txt")).toBe("work on the side\n");
});

test("removing a file that appeared as an unwatched one vanished gets a warning, however it is undone", async () => {
  const w = workspace({ ".gitignore": ".env\n", ".env": "KEY=1\n" });
  await ok(w.checkpoint({ name: "start" }));
  fs.renameSync(w.at(".env"), w.at("env.bak"));
  w.write("other", "new\n");
  const [{ change_id }] = (await w.patchHistory({ since: "start" })).history;
  expect(warningsOf(await ok(w.revertPatch({ change_id, dry_run: true })))).toEqual(["unwatched"]);
  expect(warningsOf(await ok(w.revertPatch({ checkpoint: "start" })))).toContain("unwatched");
});

test("a project that would fill half of the history is refused, but one that outgrows it can still go back", async () => {
  const files = { ".gitignore": "deps/\n", "deps/big": numbered(3000), "a.txt": "a\n" };
  const w = workspace(files, { historySize: 40_000 });
  await ok(w.checkpoint({ name: "start" }));
  fs.rmSync(w.at(".gitignore"));
  await refused(workspace({}, { root: w.root, historySize: 40_000 }).checkpoint({ name: "start" }), "too_large");
  await ok(w.revertPatch({ checkpoint: "start" }));
  expect([w.tree(), isStored(w, "line 2999")]).toEqual([files, false]);
});
