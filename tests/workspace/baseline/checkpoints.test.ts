import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import {
  creation,
  edit,
  folder,
  git,
  numbered,
  renaming,
  repository,
  snapshot,
  symlink,
} from "../../support/folders.js";
import { connect, shell } from "../../support/processes.js";
import { HAS_BIRTH_TIMES, HAS_MODES } from "../../support/system.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const TEXT = numbered(30);
const FILES = { "a.txt": TEXT, "src/b.txt": "b\n", "logo.png": Buffer.from([0x89, 0, 1]) };

async function watched(files = FILES, options = {}) {
  const w = workspace(files, options);
  await ok(w.checkpoint({ name: "start" }));
  return w;
}

const toolsOf = async (w, args = {}) => (await ok(w.patchHistory(args))).history.map(({ tool }) => tool);

describe("going back", () => {
  test("restores edited, deleted, renamed and binary files, removes new ones, and can be undone", async () => {
    const w = await watched();
    const before = w.tree();
    await ok(w.applyPatch({ patch: edit("a.txt", 5, "five") }, { client: "robot" }));
    w.write("logo.png", Buffer.from([0, 0]));
    w.write("made/by/script.txt", "new\n");
    fs.renameSync(w.at("src"), w.at("lib"));
    const wrecked = w.tree();

    const back = await ok(w.revertPatch({ checkpoint: "start" }));
    expect(w.tree()).toEqual(before);
    expect(back.warnings[0].message).toMatch(
      /people or other programs in .*logo\.png.*; robot \(session \w+\) in a\.txt/,
    );
    expect((await ok(w.patchHistory({}))).history.map(({ reverted }) => reverted)).toEqual([false, true, true]);
    await ok(w.revertPatch({ change_id: back.change_id }));
    expect(w.tree()).toEqual(wrecked);
  });

  test("keeps a moved file if a link to it has taken its old name", async () => {
    const w = await watched();
    fs.renameSync(w.at("src"), w.at("lib"));
    symlink(w.at("lib"), w.at("src"));
    const back = await ok(w.revertPatch({ checkpoint: "start" }));
    expect([back.skipped_files, w.read("lib/b.txt")]).toEqual([["lib/b.txt", "src/b.txt"], "b\n"]);
  });

  test("says that a checkpoint holds only a subfolder, and counts nothing else as undone", async () => {
    const w = await watched();
    expect(shell(w, ["checkpoint", "start", "-C", w.at("src")]).status).toBe(0);
    w.write("a.txt", "edited\n");
    const back = await ok(w.revertPatch({ checkpoint: "start" }));
    expect([back.reverts, back.warnings[0].message]).toEqual([[], expect.stringContaining("holds only")]);
  });

  test("swaps a file and a folder back, and keeps a folder that was empty", async () => {
    const w = workspace({ x: "file\n", "y/inner": "inner\n" });
    fs.mkdirSync(w.at("empty"));
    await ok(w.checkpoint({ name: "start" }));
    const before = w.tree();
    for (const name of ["x", "y"]) fs.rmSync(w.at(name), { recursive: true });
    for (const name of ["x/inner", "y", "empty/new"]) w.write(name, "other\n");
    await ok(w.revertPatch({ checkpoint: "start" }));
    expect(w.tree()).toEqual(before);
  });

  test.runIf(HAS_MODES)("restores modes, and skips and names a file that a guard refuses", async () => {
    const w = await watched();
    fs.chmodSync(w.at("a.txt"), 0o755);
    w.write("src/b.txt", "changed\n");
    fs.chmodSync(w.at("src/b.txt"), 0o444);
    const back = await ok(w.revertPatch({ checkpoint: "start" }));
    expect([w.mode("a.txt") & 0o111, w.read("src/b.txt"), back.skipped_files]).toEqual([0, "changed\n", ["src/b.txt"]]);
    expect(back.warnings.at(-1).message).toContain("src/b.txt is read-only");
  });

  test("obeys --deny, but not --syntax reject, since the files were once like that", async () => {
    const w = await watched({ "a.json": "{" }, { deny: ["delete"], syntax: "reject" });
    w.write("a.json", "{}");
    w.write("new", "new\n");
    expect((await ok(w.revertPatch({ checkpoint: "start" }))).skipped_files).toEqual(["new"]);
    expect(w.tree()).toEqual({ "a.json": "{", new: "new\n" });
  });

  test("can be limited to a folder, and a dry run writes nothing anywhere", async () => {
    const w = await watched();
    for (const name of ["a.txt", "src/b.txt", "src/c.txt"]) w.write(name, "changed\n");
    const [tree, state] = [w.tree(), snapshot(w.stateDir)];
    const { files } = await ok(w.revertPatch({ checkpoint: "start", file_path: "src", dry_run: true }));
    expect(files.map(({ operation, path }) => `${operation} ${path}`)).toEqual([
      "delete src/c.txt",
      "modify src/b.txt",
    ]);
    expect([w.tree(), snapshot(w.stateDir)]).toEqual([tree, state]);
    await ok(w.revertPatch({ checkpoint: "start", file_path: "src" }));
    expect([w.read("a.txt"), w.read("src/b.txt")]).toEqual(["changed\n", "b\n"]);
  });

  test("needs nothing of git, and no record", async () => {
    const w = await watched({}, { root: repository(FILES) });
    await ok(w.applyPatch({ patch: edit("a.txt", 5, "five") }));
    for (const gone of [w.at(".git"), path.join(w.stateDir, "history")]) fs.rmSync(gone, { recursive: true });
    await ok(w.revertPatch({ checkpoint: "start" }));
    expect(w.read("a.txt")).toBe(TEXT);
  });

  test("warns of another commit, and needs force on another branch", async () => {
    const w = await watched({}, { root: repository(FILES) });
    w.write("a.txt", "committed\n");
    git(w.root, ["commit", "-qam", "Later"]);
    git(w.root, ["pack-refs", "--all"]);
    expect(warningsOf(await ok(w.revertPatch({ checkpoint: "start", dry_run: true })))).toEqual(["branch", "others"]);
    git(w.root, ["checkout", "-qb", "other"]);
    expect((await refused(w.revertPatch({ checkpoint: "start" }), "conflict")).hint).toContain("force");
    await ok(w.revertPatch({ checkpoint: "start", force: true }));
    expect(w.read("a.txt")).toBe(TEXT);
  });

  test.runIf(HAS_BIRTH_TIMES)("needs force in another folder that has taken the project's path", async () => {
    const parent = folder({ "app/a.txt": TEXT });
    const w = await watched({}, { root: path.join(parent, "app") });
    fs.renameSync(w.root, path.join(parent, "old"));
    w.write("unrelated.txt", "mine\n");
    await refused(w.revertPatch({ checkpoint: "start" }), "conflict");
  });

  test("stays below the roots, and deletes nothing that a narrower checkpoint never saw", async () => {
    const whole = workspace({}, { root: repository(FILES) });
    const part = await watched({}, { root: whole.at("src"), stateDir: whole.stateDir });
    await ok(whole.checkpoint({ name: "whole" }));
    for (const name of ["a.txt", "src/b.txt", "new.txt"]) whole.write(name, "changed\n");
    await ok(part.revertPatch({ checkpoint: "whole" }));
    expect(["a.txt", "src/b.txt"].map(whole.read)).toEqual(["changed\n", "b\n"]);
    await ok(whole.revertPatch({ checkpoint: "start" }));
    expect(["a.txt", "new.txt"].map(whole.read)).toEqual(["changed\n", "changed\n"]);
  });
});

describe("a checkpoint's name", () => {
  test("moves when it is used again, and is listed", async () => {
    const w = await watched();
    w.write("a.txt", "second\n");
    await ok(w.checkpoint({ name: "start" }));
    w.write("a.txt", "third\n");
    await ok(w.revertPatch({ checkpoint: "start" }));
    expect([w.read("a.txt"), (await w.patchHistory({})).checkpoints]).toMatchObject(["second\n", [{ name: "start" }]]);
  });

  test("is no time, no id, and nothing that a terminal would obey", async () => {
    const w = workspace(FILES);
    const { change_id } = await ok(w.applyPatch({ patch: edit("a.txt", 5, "five") }));
    for (const name of ["10m", "2026-01-31", change_id.slice(-4), "", "a\u001b[2J"]) {
      await refused(w.checkpoint({ name }), "bad_argument");
    }
    await refused(w.revertPatch({ checkpoint: "never-made" }), "unknown_id");
  });

  test("serves since for showing, and an undo is told how to go back", async () => {
    const w = workspace(FILES);
    await ok(w.applyPatch({ patch: edit("a.txt", 2, "before it") }));
    await ok(w.checkpoint({ name: "start" }));
    w.write("src/b.txt", "by hand\n");
    expect((await ok(w.patchHistory({ since: "start" }))).diff.match(/^\+\w.*/gm)).toEqual(["+by hand"]);
    expect((await refused(w.revertPatch({ since: "start" }), "bad_argument")).hint).toContain("checkpoint");
  });
});

describe("catching up", () => {
  test("records an outside edit before a write of ours to that file, and each only once", async () => {
    const w = await watched();
    w.write("a.txt", TEXT.replace("line 20", "by hand"));
    await ok(w.applyPatch({ patch: edit("a.txt", 5, "five") }));
    await ok(w.checkpoint({ name: "end" }));
    expect(await toolsOf(w)).toEqual(["apply_patch", "outside"]);
  });

  test("finds nothing after our own creation, rename and undo", async () => {
    const w = await watched();
    const { change_id } = await ok(w.applyPatch({ patch: creation("new/file") + renaming("a.txt", "b.txt") }));
    await ok(w.revertPatch({ change_id }));
    expect(await toolsOf(w, { since: "start" })).toEqual(["revert_patch", "apply_patch"]);
  });

  test("sees an edit that keeps the size and the time, and a rename as one", async () => {
    const w = await watched();
    const { atime, mtime } = fs.statSync(w.at("a.txt"));
    w.write("a.txt", TEXT.replace("line 7", "lime 7"));
    fs.utimesSync(w.at("a.txt"), atime, mtime);
    fs.renameSync(w.at("src/b.txt"), w.at("c.txt"));
    const { diff, history } = await ok(w.patchHistory({ since: "start" }));
    expect(diff).toMatch(/\+lime 7[\s\S]*rename from src\/b\.txt|rename from src\/b\.txt[\s\S]*\+lime 7/);
    expect(history).toMatchObject([{ tool: "outside", lines_added: 1, lines_removed: 1 }]);
  });

  test("leaves a project that is not watched alone, and a read-only one as it is", async () => {
    const w = await watched();
    const other = workspace(FILES, { stateDir: w.stateDir });
    await ok(other.applyPatch({ patch: edit("a.txt", 5, "five") }));
    for (const each of [w, other]) each.write("src/b.txt", "by hand\n");
    const reader = workspace({}, { root: w.root, stateDir: w.stateDir, readOnly: true });
    expect([await toolsOf(other, { since: "1h" }), await toolsOf(reader, { since: "start" })]).toEqual([
      ["apply_patch"],
      [],
    ]);
    await refused(reader.checkpoint({ name: "more" }), "read_only");
  });

  test("tells its progress over MCP, and goes on where it was cancelled", async () => {
    const files = Object.fromEntries(Array.from({ length: 1200 }, (_, i) => [`d${i % 9}/f${i}`, `${i}\n`]));
    const w = workspace(files);
    const cancel = new AbortController();
    const cancelled = w.checkpoint({ name: "start" }, { signal: cancel.signal });
    setImmediate(() => cancel.abort());
    await refused(cancelled, "cancelled");

    const { client } = await connect([w.root, "--state-dir", w.stateDir]);
    const steps = [];
    const onprogress = ({ message }) => steps.push(message);
    const reply = await client.callTool({ name: "checkpoint", arguments: { name: "start" } }, undefined, {
      onprogress,
    });
    expect([reply.structuredContent.file_count, await toolsOf(w)]).toEqual([1200, []]);
    expect(steps).toContain("Copying files");
  });
});

test("the command keeps a checkpoint, lists it, and goes back to it, but not in a home folder", () => {
  const w = workspace(FILES);
  const home = { HOME: w.root, USERPROFILE: w.root };
  expect(shell(w, ["checkpoint", "safe"], "", home)).toMatchObject({
    status: 1,
    err: expect.stringContaining("home folder"),
  });
  expect(shell(w, ["checkpoint", "safe"]).out).toContain('Checkpoint "safe" holds 3 files');
  fs.rmSync(w.at("a.txt"));
  expect(shell(w, ["history"]).out).toMatch(/^checkpoint .* safe\n$/);
  expect([shell(w, ["undo", "--to", "safe"]).status, w.read("a.txt")]).toEqual([0, TEXT]);
});
