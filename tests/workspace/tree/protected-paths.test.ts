import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { folder } from "../../support/folders.js";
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
