import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import {
  creation,
  deletion,
  edit,
  folder,
  git,
  lay,
  numbered,
  renaming,
  snapshot,
  symlink,
} from "../../support/folders.js";
import { HAS_ANY_NAMES, HAS_MODES } from "../../support/system.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const TEXT = numbered(30);
const TEN = TEXT.replace("line 10", "ten");
const MISS = "@@\n line 19\n-line twenty\n+x\n line 21\n";

describe("results", () => {
  test("a clean apply says little", async () => {
    const result = await ok(workspace({ a: TEXT }).applyPatch({ patch: edit("a", 10, "ten") }));
    expect(result).toEqual({
      success: true,
      applied: true,
      message: "Applied 1 hunk in a (+1 -1).",
      changes: { lines_added: 1, lines_removed: 1, hunks_applied: 1 },
      files: [{ path: "a", operation: "modify", revision: expect.any(String) }],
      change_id: expect.any(String),
      base_dir: expect.stringContaining("surepatch-test-"),
    });
  });

  test("a moved hunk is listed, and only a repaired one brings a diff", async () => {
    const w = workspace({ a: `top\n${TEXT}` });
    const moved = await ok(w.applyPatch({ patch: edit("a", 10, "ten") }));
    expect([moved.files[0].hunks, moved.diff]).toEqual([
      [{ hunk: 1, status: "moved", line: 10, offset: 1 }],
      undefined,
    ]);
    const repaired = await ok(w.applyPatch({ patch: edit("a", 20, "x").replace(" line 19", " line 19 ") }));
    expect(repaired.diff).toContain(" line 19\n-line 20\n+x\n");
  });

  test("every failure in every file is reported at once", async () => {
    const w = workspace({ a: TEXT, b: TEN });
    const { files, applied } = await refused(
      w.applyPatch({ patch: edit("a", 5, "x") + MISS + edit("b", 10, "ten") + edit("c", 5, "x") }),
      "missing_file",
    );
    expect([applied, w.tree()]).toEqual([false, { a: TEXT, b: TEN }]);
    expect(files).toMatchObject([
      { hunks: [{ hunk: 2, status: "not_found" }] },
      { hunks: [{ status: "already_applied" }] },
      { status: "missing_file" },
    ]);
  });

  test("a patch sent twice is called applied, even if it deletes a file", async () => {
    const [w, patch] = [workspace({ a: TEXT, b: "" }), deletion("b") + edit("a", 10, "ten")];
    await ok(w.applyPatch({ patch }));
    await refused(w.applyPatch({ patch }), "already_applied");
  });

  test("partial commits what fits, and the rest applies once it is mended", async () => {
    const w = workspace({ a: TEXT });
    const result = await refused(
      w.applyPatch({ patch: edit("a", 10, "ten") + MISS + creation("b"), partial: true }),
      "not_found",
    );
    expect([result.applied, typeof result.change_id, w.tree()]).toEqual([true, "string", { a: TEN, b: "new\n" }]);
    await ok(w.applyPatch({ patch: result.rejected_patch.replace("twenty", "20") }));
    expect(w.read("a")).toBe(TEN.replace("line 20", "x"));
  });

  test("validation describes a readable patch even when it cannot apply", async () => {
    const w = workspace();
    const preview = { lines_to_add: 1, lines_to_remove: 1, hunks: 1, affected_line_range: { start: 9, end: 11 } };
    expect(await w.validatePatch({ patch: edit("a", 10, "x") })).toMatchObject({
      valid: true,
      can_apply: false,
      preview,
    });
    expect(await w.validatePatch({ patch: "words" })).toMatchObject({
      valid: false,
      can_apply: false,
      reason: expect.any(String),
    });
  });
});

describe("arguments", () => {
  test.each([{ dryRun: true }, { dry_run: "yes" }, { dry_run: 1 }, { patch_file: "p" }, { patch: undefined }])(
    "%j writes nothing",
    async (args) => {
      const w = workspace({ a: TEXT });
      await refused(w.applyPatch({ patch: edit("a", 10, "x"), ...args }), "bad_argument");
      expect(w.tree()).toEqual({ a: TEXT });
    },
  );

  test("values inside strings are read as what they spell", async () => {
    const edits = JSON.stringify([{ start_line: "2", end_line: "-1", content: "42", expect: "line 2" }]);
    const w = workspace({ a: TEXT });
    await ok(w.replaceLines({ file_path: "a", edits, dry_run: "false", revision: null }));
    expect(w.read("a")).toBe("line 1\n42\n");
  });
});

describe("which file a section is for", () => {
  const between = (old, fresh) => edit("x", 10, "ten").replace("a/x", old).replace("b/x", fresh);

  test.each([
    ["the old name if it exists", between("one", "two"), ["one", "two"], "one"],
    ["else the new", between("x.orig", "x"), ["x"], "x"],
    ["folders that are prefixes", between("v1/x", "v2/x"), ["x"], "x"],
    ["folders that are real", between("v1/x", "v2/x"), ["v1/x", "v2/x", "x"], "v1/x"],
    ["a real new folder alone", between("v1/x", "v2/x"), ["v2/x", "x"], "v2/x"],
    ["git's prefixes, though a folder has that name", between("a/x", "b/x"), ["a/x", "x"], "x"],
    ["no prefix, in a folder called a", between("a/x", "a/x"), ["a/x", "x"], "a/x"],
  ])("%s", async (_, patch, names, patched) => {
    const files = Object.fromEntries(names.map((name) => [name, TEXT]));
    const w = workspace(files);
    await ok(w.applyPatch({ patch }));
    expect(w.tree()).toEqual({ ...files, [patched]: TEN });
    await ok(w.revertPatch({ patch }));
    expect(w.tree()).toEqual(files);
  });

  test("a new file with no prefix, in a folder called b", async () => {
    const w = workspace({ "b/x": "" });
    await ok(w.applyPatch({ patch: `diff --git b/n b/n\nnew file mode 100644\n${creation("n")}` }));
    expect(w.tree()).toEqual({ "b/x": "", "b/n": "new\n" });
  });

  test("file_path selects among several, and must match one", async () => {
    const w = workspace({ a: TEXT, b: TEXT });
    const patch = edit("a", 10, "ten") + edit("b", 10, "ten");
    expect((await ok(w.applyPatch({ patch, file_path: "b" }))).skipped_files).toEqual(["a"]);
    await refused(w.applyPatch({ patch, file_path: "c" }), "bad_argument");
    expect(w.tree()).toEqual({ a: TEXT, b: TEN });
  });
});

describe("whole files", () => {
  test.each([
    [creation("a"), "file_exists"],
    [renaming("a", "d/b"), "file_exists"],
    [renaming("a", "d/b") + renaming("d/b", "./d/b"), "file_exists"],
    [creation("d"), "file_exists"],
    [creation("a/x"), "file_exists"],
    [creation("n/x") + creation("n"), "file_exists"],
    [creation("d/b"), "already_applied"],
    [renaming("was", "a"), "already_applied"],
    ["--- a/a\n+++ /dev/null\n@@ -1 +0,0 @@\n-line 1\n", "not_found"],
    [creation("n", "\0"), "binary"],
  ])("%j is refused: %s", async (patch, cause) => {
    const files = { a: TEXT, "d/b": "new\n" };
    const w = workspace(files);
    await refused(w.applyPatch({ patch }), cause);
    expect(w.tree()).toEqual(files);
  });

  test("a name may be used again once it is free", async () => {
    const w = workspace({ a: "a\n", b: "b\n", c: "c\n" });
    await ok(w.applyPatch({ patch: renaming("b", "d") + renaming("a", "b") + deletion("c") + creation("c") }));
    expect(w.tree()).toEqual({ b: "a\n", c: "new\n", d: "b\n" });
  });

  test.runIf(HAS_MODES)("a mode change touches only the executable bits", async () => {
    const w = workspace({ a: TEXT });
    fs.chmodSync(w.at("a"), 0o640);
    await ok(w.applyPatch({ patch: "diff --git a/a b/a\nold mode 100644\nnew mode 100755\n" }));
    expect(w.mode("a")).toBe(0o750);
  });

  test.runIf(HAS_ANY_NAMES)("a series from git format-patch applies and reverts", async () => {
    const repo = folder({ a: TEXT, "sp ace/é\t.txt": "odd\n" });
    const commit = (message) => git(repo, ["add", "-A"]) && git(repo, ["commit", "-m", message]);
    const tracked = () =>
      Object.fromEntries(Object.entries(snapshot(repo)).filter(([name]) => !name.startsWith(".git/")));
    git(repo, ["init"]);
    commit("first");
    const before = tracked();
    lay(repo, { a: TEN, copy: `${TEXT}more\n`, empty: "" });
    commit("Copy\n\n- a list\n--- not a header\n+++ nor this");
    git(repo, ["mv", "a", "moved"]);
    git(repo, ["rm", "-r", "sp ace"]);
    fs.chmodSync(lay(repo, { moved: TEN.trimEnd() }) && `${repo}/moved`, 0o755);
    commit("Move");
    const patch = git(repo, ["format-patch", "-2", "-C", "--stdout"]).text;
    expect(patch).toContain("copy from a");

    const w = workspace(before);
    await ok(w.applyPatch({ patch }));
    expect(w.tree()).toEqual(tracked());
    await ok(w.revertPatch({ patch }));
    expect(w.tree()).toEqual(before);
  });
});

describe("previews", () => {
  test("write nothing, and commit what they showed even after the patch file has changed", async () => {
    const w = workspace({
      a: TEXT,
      old: "o\n",
      p: edit("a", 10, "ten") + creation("d/new") + renaming("old", "moved"),
    });
    const { preview_id, files } = await ok(w.validatePatch({ patch_file: "p" }));
    expect(snapshot(w.stateDir)).toEqual({});
    w.write("p", "");
    await ok(w.readLines({ file_path: "old" }));
    expect((await ok(w.applyPatch({ preview_id }))).files).toEqual(files);
    expect(w.tree()).toEqual({ a: TEN, "d/new": "new\n", moved: "o\n", p: "" });
  });

  test.each([
    ["a file is edited", (w) => w.write("a", `${TEXT}more\n`), "stale_revision"],
    ["a new name is taken", (w) => w.write("d/new", ""), "stale_revision"],
    ["a folder becomes a link", (w) => symlink(folder(), w.at("d")), "symlink"],
  ])("are refused once %s", async (_, interfere, cause) => {
    const w = workspace({ a: TEXT });
    const { preview_id } = await ok(w.applyPatch({ patch: edit("a", 10, "ten") + creation("d/new"), dry_run: true }));
    interfere(w);
    await refused(w.applyPatch({ preview_id }), cause);
  });

  test.each([0, 50])("outlive a call that reuses their memory after %i ms", async (pause) => {
    const w = workspace({ a: TEXT, b: TEXT.toUpperCase() });
    const { preview_id } = await ok(w.validatePatch({ patch: edit("a", 10, "ten") }));
    if (pause > 0) await sleep(pause);
    await ok(w.validatePatch({ file_path: "b", patch: "@@\n-LINE 10\n+TEN\n" }));
    await ok(w.applyPatch({ preview_id }));
    expect(w.read("a")).toBe(TEN);
  });

  test("are bounded in number", async () => {
    const w = workspace();
    const previews = await Promise.all(
      Array.from({ length: 257 }, () => ok(w.validatePatch({ patch: creation("a") }))),
    );
    await refused(w.applyPatch({ preview_id: previews[0].preview_id }), "unknown_id");
    await ok(w.applyPatch({ preview_id: previews[1].preview_id }));
  });
});

test("a list of patches is one transaction, and names the one that fails", async () => {
  const w = workspace({ a: TEXT });
  const patches = [{ patch: edit("a", 10, "ten") }, { patch: "@@\n-ten\n+TEN\n", file_path: "a" }];
  for (const patch of [MISS, "words"]) {
    expect(await w.applyPatches({ patches: [...patches, { patch, file_path: "a" }] })).toMatchObject({
      success: false,
      failed_index: 2,
    });
  }
  expect(w.tree()).toEqual({ a: TEXT });
  await ok(w.applyPatches({ patches }));
  expect([w.read("a"), (await w.patchHistory({})).history.length]).toEqual([TEXT.replace("line 10", "TEN"), 1]);
});

test("failed_index names the patch that failed, and not the last one of its offer", async () => {
  const w = workspace({ a: numbered(30), b: numbered(30) });
  const loose = "--- a/a\n+++ b/a\n@@\n line 7\n something else\n line 9\n-line 10\n+ten\n line 11\n line 12\n";
  const result = await w.applyPatches({ patches: [{ patch: loose }, { patch: edit("b", 5, "x") }] });
  expect(result).toMatchObject({ failed_index: 0, offer: expect.anything() });
});
