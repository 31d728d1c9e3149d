import fs from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { creation, deletion, edit, folder, numbered, PROJECT, renaming, snapshot } from "../../support/folders.js";
import { HAS_MODES } from "../../support/system.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const TEXT = numbered(30);
const apply = async (w, patch) => (await ok(w.applyPatch({ patch }))).change_id;
const idsOf = async (w, args = {}) => (await ok(w.patchHistory(args))).history.map(({ change_id }) => change_id);
const recordOf = (w, id) => path.join(w.stateDir, "history", `${id}.change`);
const rewrite = (file, change) => fs.writeFileSync(file, change(fs.readFileSync(file, "latin1")), "latin1");

function moveClock(days) {
  vi.setSystemTime(Date.now() + days * 86_400_000);
  onTestFinished(() => void vi.useRealTimers());
}

describe("undo", () => {
  test("takes the start or the end of an id, if only one change has it", async () => {
    const w = workspace();
    const [first, second] = [await apply(w, creation("a")), await apply(w, creation("b"))];
    expect((await refused(w.revertPatch({ change_id: first.slice(0, 3) }), "unknown_id")).error).toContain(second);
    await ok(w.revertPatch({ change_id: first.slice(0, 11) }));
    await ok(w.revertPatch({ change_id: second.slice(-6) }));
    expect(w.tree()).toEqual({});
  });

  test("takes back an output_file that is past the limit for files, and redoes it", async () => {
    const w = workspace({ a: TEXT }, { maxFileSize: TEXT.length });
    const { change_id } = await ok(w.generatePatch({ original_file: "a", modified_content: "", output_file: "p" }));
    const after = w.tree();
    const { preview_id } = await ok(w.revertPatch({ change_id, dry_run: true }));
    const undone = await ok(w.applyPatch({ preview_id }));
    expect([w.tree(), undone.changes.lines_removed]).toEqual([{ a: TEXT }, 34]);
    await ok(w.revertPatch({ change_id: undone.change_id }));
    expect(w.tree()).toEqual(after);
  });

  test.runIf(HAS_MODES)("brings a private folder back private", async () => {
    const w = workspace({ "keys/deep/id": "secret\n" });
    fs.chmodSync(w.at("keys"), 0o700);
    const change_id = await apply(w, deletion("keys/deep/id"));
    await ok(w.applyPatch({ preview_id: (await ok(w.revertPatch({ change_id, dry_run: true }))).preview_id }));
    expect([w.mode("keys"), w.read("keys/deep/id")]).toEqual([0o700, "secret\n"]);
  });

  test("is a conflict where a folder has taken a deleted file's name", async () => {
    const w = workspace({ a: TEXT });
    const change_id = await apply(w, deletion("a"));
    w.write("a/mine", "mine\n");
    await refused(w.revertPatch({ change_id }), "conflict");
  });

  test("brings back deleted files, modes and folders, and can be redone", async () => {
    const w = workspace({ a: TEXT, "bin/run": "go\n", old: "moved\n" });
    fs.chmodSync(w.at("bin/run"), 0o750);
    fs.mkdirSync(w.at("empty"));
    const [before, mode] = [w.tree(), w.mode("bin/run")];
    const change_id = await apply(
      w,
      edit("a", 5, "x") + creation("new/b") + creation("empty/c") + renaming("old", "moved") + deletion("bin/run"),
    );
    const after = w.tree();
    const undone = await ok(w.revertPatch({ change_id }));
    expect([w.tree(), w.mode("bin/run")]).toEqual([before, mode]);
    await refused(w.revertPatch({ change_id }), "already_applied");
    await ok(w.revertPatch({ change_id: undone.change_id }));
    expect(w.tree()).toEqual(after);
  });

  test("keeps later edits, even close by or in a renamed file", async () => {
    const w = workspace({ a: TEXT });
    const change_id = await apply(w, renaming("a", "b") + edit("b", 10, "ten"));
    w.write("b", `top\n${w.read("b").replace("line 12", "twelve")}`);
    await ok(w.revertPatch({ change_id }));
    expect(w.tree()).toEqual({ a: `top\n${TEXT.replace("line 12", "twelve")}` });
  });

  test("refuses as a whole where later edits collide, and names each file", async () => {
    const w = workspace({ a: TEXT, b: TEXT, gone: "g\n" });
    const change_id = await apply(w, edit("a", 10, "ten") + edit("b", 10, "ten") + creation("new") + deletion("gone"));
    for (const name of ["b", "new", "gone"]) w.write(name, TEXT.replace("line 10", "mine"));
    const before = w.tree();
    const { files } = await refused(w.revertPatch({ change_id }), "conflict");
    expect([files.map((file) => file.path).sort(), w.tree()]).toEqual([["b", "gone", "new"], before]);
  });

  test("does not merge edits into a file whose name another has taken", async () => {
    const w = workspace({ current: `current\n${TEXT}`, old: `old\n${TEXT}` });
    const change_id = await apply(w, renaming("old", "older") + renaming("current", "old"));
    w.write("old", `${w.read("old")}more\n`);
    await refused(w.revertPatch({ change_id }), "conflict");
  });

  test("since rolls back to a checkpoint as one change, and only in its own roots", async () => {
    const w = workspace({ a: TEXT });
    const other = workspace({}, { stateDir: w.stateDir });
    await apply(w, edit("a", 5, "kept"));
    const checkpoint = w.tree();
    const since = await apply(w, creation("d/b"));
    const foreign = await apply(other, creation("theirs"));
    await apply(w, renaming("d/b", "c") + edit("a", 20, "x"));
    await ok(w.revertPatch({ since }));
    expect([w.tree(), other.tree(), (await idsOf(w)).length]).toEqual([checkpoint, { theirs: "new\n" }, 4]);
    await refused(w.revertPatch({ change_id: foreign }), "unknown_id");
  });
});

test("the history filters by file, shows a diff, and hides what is protected now", async () => {
  const w = workspace({ a: TEXT, b: TEXT });
  const [first, second] = [await apply(w, edit("a", 5, "x")), await apply(w, edit("b", 5, "y"))];
  expect([await idsOf(w), await idsOf(w, { limit: 1 }), await idsOf(w, { file_path: "a" })]).toEqual([
    [second, first],
    [second],
    [first],
  ]);
  expect((await ok(w.patchHistory({ change_id: first }))).diff).toContain("-line 5\n+x\n");
  expect(await idsOf(workspace({}, { root: w.root, stateDir: w.stateDir, protect: ["a"] }))).toEqual([second]);
  await refused(w.patchHistory({ change_id: "../ledger" }), "unknown_id");
});

describe("stored records", () => {
  test.runIf(HAS_MODES)("are private to the user", async () => {
    const w = workspace({}, { stateDir: path.join(folder(), "state") });
    const id = await apply(w, creation("a"));
    expect([w.stateDir, recordOf(w, id)].map((file) => fs.statSync(file).mode & 0o777)).toEqual([0o700, 0o600]);
  });

  test("a damaged one blocks nothing else", async () => {
    const w = workspace({ a: TEXT });
    const ids = [
      await apply(w, edit("a", 5, "x")),
      await apply(w, edit("a", 15, "y")),
      await apply(w, edit("a", 25, "z")),
    ];
    rewrite(recordOf(w, ids[0]), (text) => text.replace("line 1", "LINE 1"));
    rewrite(recordOf(w, ids[1]), (text) => text.slice(0, 40));
    fs.writeFileSync(path.join(w.stateDir, "journal", `${ids[1]}.change`), "{broken\n");
    fs.writeFileSync(path.join(w.stateDir, "ledger.json"), "broken");
    expect(warningsOf(await ok(w.patchHistory({})))).toEqual(["recovery", "history"]);
    for (const change_id of ids.slice(0, 2)) await refused(w.revertPatch({ change_id }), "damaged_record");
    await ok(w.revertPatch({ change_id: ids[2] }));
  });

  test("one from a newer release is refused, and neither altered nor pruned", async () => {
    const w = workspace({}, { historySize: 0 });
    const change_id = await apply(w, creation("a"));
    rewrite(recordOf(w, change_id), (text) => text.replace('"version":1', '"version":2'));
    const stored = fs.readFileSync(recordOf(w, change_id));
    await refused(w.revertPatch({ change_id }), "newer_format");
    await apply(w, creation("b"));
    expect(fs.readFileSync(recordOf(w, change_id))).toEqual(stored);
    fs.writeFileSync(path.join(w.stateDir, "journal", `${change_id}.change`), stored);
    await refused(w.applyPatch({ patch: creation("c") }), "newer_format");
  });

  test("small edits to a large file cost it once, whoever else edits it", async () => {
    const large = numbered(50_000);
    const w = workspace({ a: large });
    const ids = [];
    for (let i = 1; i <= 10; i++) {
      ids.push(await apply(w, edit("a", i * 4000, "x")));
      w.write("a", `mine\n${w.read("a")}`);
    }
    expect(Object.values(snapshot(w.stateDir)).join("").length).toBeLessThan(large.length * 1.05);
    await ok(w.revertPatch({ since: ids[0] }));
    expect(w.read("a")).toBe("mine\n".repeat(10) + large);
  });

  test("are pruned by size, oldest first, and what stays can be undone", async () => {
    const w = workspace({ a: numbered(5000) }, { historySize: 52_000 });
    const ids = [];
    for (let i = 1; i <= 20; i++) ids.unshift(await apply(w, edit("a", i * 100, "x")));
    const left = await idsOf(w);
    expect([left.length > 1 && left.length < 15, left]).toEqual([true, ids.slice(0, left.length)]);
    await ok(w.revertPatch({ since: left.at(-1) }));
  });

  test("are pruned by age, but never while their transaction is unfinished", async () => {
    const w = workspace({ a: numbered(5000) });
    const other = workspace({}, { stateDir: w.stateDir });
    await apply(w, edit("a", 5, "x"));
    const unfinished = await apply(other, creation("b"));
    fs.copyFileSync(recordOf(w, unfinished), path.join(w.stateDir, "journal", `${unfinished}.change`));
    const ids = [];
    for (const days of [20, 11]) {
      moveClock(days);
      ids.unshift(await apply(w, creation(`after ${days}`)));
    }
    expect([await idsOf(w), await idsOf(other), other.tree()]).toEqual([ids, [unfinished], { b: "new\n" }]);
  });

  test("outlast a clock that is a year ahead for a while, and keep their order and their true times", async () => {
    const w = workspace();
    const ids = [await apply(w, creation("a"))];
    for (const days of [365, 0.1, -365.1]) {
      moveClock(days);
      ids.unshift(await apply(w, creation(`after ${days}`)));
    }
    const { history } = await ok(w.patchHistory({}));
    expect(history.map(({ change_id }) => change_id)).toEqual(ids);
    expect(Math.abs(Date.parse(history[0].time) - Date.now())).toBeLessThan(60_000);
  });

  test("do go after a long pause, once the clock has held for a day", async () => {
    const w = workspace();
    await apply(w, creation("a"));
    const ids = [];
    for (const days of [365, 2]) {
      moveClock(days);
      ids.unshift(await apply(w, creation(`after ${days}`)));
    }
    expect(await idsOf(w)).toEqual(ids);
  });

  test("since refuses to cross a damaged one, unless that is another tree's", async () => {
    const w = workspace({ a: TEXT });
    const other = workspace({}, { stateDir: w.stateDir });
    const since = await apply(w, edit("a", 5, "x"));
    const [foreign, own] = [await apply(other, creation("b")), await apply(w, creation("c"))];
    for (const id of [foreign, own]) rewrite(recordOf(w, id), (text) => text.replace('"files"', '"fil'));
    await refused(w.revertPatch({ since }), "damaged_record");
    fs.rmSync(recordOf(w, own));
    expect([warningsOf(await ok(w.revertPatch({ since }))), w.read("a")]).toEqual([[], TEXT]);
  });

  test("one that cannot be read is skipped with a warning", async () => {
    const w = workspace();
    const id = await apply(w, creation("a"));
    fs.mkdirSync(recordOf(w, "zzzzzzzzzzzz"));
    expect([await idsOf(w), warningsOf(await w.patchHistory({}))]).toEqual([[id], ["history"]]);
  });
});

// The sample holds the paths and modes of Linux.
describe.runIf(HAS_MODES)("format 1, as first released", () => {
  const sample = path.join(PROJECT, "fixtures/stored/format-1");

  /** The sample was written for the root /sample, which only the first line of a record names. */
  function opened() {
    const w = workspace();
    fs.cpSync(path.join(sample, "tree"), w.root, { recursive: true });
    fs.cpSync(path.join(sample, "state"), w.stateDir, { recursive: true });
    for (const name of Object.keys(snapshot(w.stateDir)).filter((each) => each.endsWith(".change"))) {
      rewrite(path.join(w.stateDir, name), (text) =>
        text.replace(/^.*/, (line) => line.replaceAll('"/sample', `"${w.root}`)),
      );
    }
    return w;
  }

  test("its journal is rolled back, and its history undone to the first byte", async () => {
    const w = opened();
    const { history, warnings } = await ok(w.patchHistory({}));
    expect([history.map(({ tool }) => tool), warnings.length]).toEqual([
      ["backup_file", "revert_patch", "apply_patch", "apply_patch"],
      1,
    ]);
    await ok(w.revertPatch({ since: history.at(-1).change_id }));
    expect(w.tree()).toEqual(snapshot(path.join(sample, "original")));
  });

  test("its backup restores", async () => {
    const w = opened();
    const backup_file = fs.readdirSync(w.root).find((name) => name.includes(".backup."));
    expect((await ok(w.restoreBackup({ backup_file }))).restored_to).toBe("notes.txt");
  });
});
