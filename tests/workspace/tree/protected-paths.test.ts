import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { creation, folder, git } from "../../support/folders.js";
import { HAS_SYMLINKS, slashed } from "../../support/system.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const listed = async (w, args = {}) => (await ok(w.findFiles(args))).files.map((file) => file.path);

test.each([
  ["app/keys", ["a.txt"]],
  ["*/keys/*", ["a.txt"]],
  ["**/*.txt", ["keys/id"]],
  ["**/app/./keys", ["a.txt"]],
  ["app", []],
  ["", []],
  ["other/keys", ["a.txt", "keys/id"]],
])("the absolute glob that ends in %j leaves %j", async (end, left) => {
  const outer = folder({ "app/a.txt": "", "app/keys/id": "" });
  const w = workspace({}, { root: path.join(outer, "app"), protect: [`${slashed(outer)}/${end}`] });
  expect((await w.findFiles({})).files.map((file) => file.path)).toEqual(left);
});

test("an absolute glob in one root leaves another alone", async () => {
  const roots = [folder({ a: "" }), folder({ a: "" })];
  const w = workspace({}, { roots, protect: [roots[1]] });
  await ok(w.readLines({ file_path: "a" }));
  await refused(w.readLines({ file_path: path.join(roots[1], "a") }), "protected_path");
});

test("a backup of a protected file is protected, and so is a backup of that", async () => {
  const suffix = ".backup.20260101_120000";
  const names = ["key", `key${suffix}`, `key${suffix}_2${suffix}`, `other${suffix}`];
  const w = workspace(Object.fromEntries(names.map((name) => [name, ""])), { protect: ["key"] });
  await refused(w.restoreBackup({ backup_file: names[1], target_file: "copy" }), "protected_path");
  expect(await listed(w)).toEqual([`other${suffix}`]);
});

test.runIf(HAS_SYMLINKS)("protecting a link protects what it leads to", async () => {
  const root = folder({ "releases/2/key": "", a: "" });
  fs.symlinkSync("releases/2", path.join(root, "current"), "dir");
  expect(await listed(workspace({}, { root, protect: ["current/key"] }))).toEqual(["a"]);
});

test.each([
  ["secrets/", "\u017fecrets/key"],
  ["secrets/", "sec\u200crets/key"],
  ["config.yml", "con\ufb01g.yml"],
  ["straße", "STRASSE"],
  ["stra?e", "straße"],
  ["ΟΔΟΣ*", "οδοςx"],
  ["other", ".\u017fvn/entries"],
])("--protect %s covers %s", async (glob, name) => {
  await refused(workspace({}, { protect: [glob] }).applyPatch({ patch: creation(name) }), "protected_path");
});

test("a dotless i is another letter", async () => {
  await ok(workspace({}, { protect: ["sir"] }).applyPatch({ patch: creation("sır") }));
});

test.each([".hg", ".svn", ".jj", "sub/.HG", "SVN~1"])("%s is protected as .git is", async (name) => {
  const w = workspace({ [`${name}/store`]: "", ".hgignore": "" });
  await refused(w.applyPatch({ patch: creation(`${name}/hooks`) }), "protected_path");
  expect(await listed(w)).toEqual([".hgignore"]);
});

test.each([
  [".", ".bare"],
  ["app", "stores/app"],
])("the git folder of %s is protected as %s, though it is made after the start", async (top, store) => {
  const w = workspace({ "app/HEAD": "", "stores/list": "" });
  expect(await listed(w)).toEqual(["app/HEAD", "stores/list"]);
  git(w.root, ["init", "--separate-git-dir", w.at(store), top]);
  expect(await listed(w)).toEqual(["app/HEAD", "stores/list"]);
  await refused(w.applyPatch({ patch: creation(`${store}/hooks/pre-commit`) }), "protected_path");
  await refused(w.findFiles({ path: store }), "protected_path");
  await refused(w.readLines({ file_path: "config", base_dir: store }), "protected_path");
});

test("a repository that is tracked as data for tests can be edited, and so can a work tree in a bare clone", async () => {
  const w = workspace({ "data/HEAD": "", "data/objects/a": "", "data/refs/a": "" });
  git(w.root, ["init"]);
  git(w.root, ["add", "data"]);
  git(w.root, ["commit", "-m", "first"]);
  git(w.root, ["clone", "--bare", ".", "app.git"]);
  git(w.root, ["-C", "app.git", "worktree", "add", "trunk"]);
  await ok(w.applyPatch({ patch: creation("data/config") + creation("app.git/trunk/src/a") }));
  await refused(w.applyPatch({ patch: creation("app.git/hooks/a") }), "protected_path");
});

test("the folder that .git points to is protected though a copy has lost its empty folders", async () => {
  const w = workspace({ ".git": "gitdir: store\n", "store/HEAD": "ref: refs/heads/main\n", a: "" });
  await refused(w.applyPatch({ patch: creation("store/config") }), "protected_path");
  expect(await listed(w)).toEqual(["a"]);
});
