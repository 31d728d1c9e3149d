// The option `validate`: a program's own check of what is written.
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { creation, deletion, edit, numbered, renaming } from "./support/folders.js";
import { ok, refused, workspace } from "./support/workspace.js";

const FILES = { "a.txt": numbered(9), "src/b.txt": numbered(9) };
const noTodo = (_, content) => (content.includes("TODO") ? "No TODO, please." : undefined);

test.each([
  ["a string", noTodo],
  ["a promise of one", async (path, content) => noTodo(path, content)],
  ["an error", (path, content) => expect(noTodo(path, content), "No TODO, please.").toBeUndefined()],
])("%s refuses the whole write, and its dry run", async (_, validate) => {
  const w = workspace(FILES, { validate });
  const patch = edit("a.txt", 5, "fine") + edit("src/b.txt", 5, "TODO");
  for (const more of [{}, { dry_run: true }, { partial: true }]) {
    expect((await refused(w.applyPatch({ patch, ...more }), "not_allowed")).error).toMatch(/^src\/b\.txt .*No TODO/);
  }
  expect(w.tree()).toEqual(FILES);
  await ok(w.applyPatch({ patch: edit("a.txt", 5, "fine") }));
});

test("it is given each text file as it would be, by its path from the root", async () => {
  const asked = [];
  const files = {
    "src/wide": Buffer.from("\ufeffé\n", "utf16le"),
    "src/gone": "x\n",
    "src/image": Buffer.from([0, 1]),
  };
  const w = workspace(files, { validate: (...args) => asked.push(args) });
  const patch = renaming("wide", "wider") + renaming("image", "picture");
  await ok(
    w.applyPatches({
      patches: [patch, creation("new"), deletion("gone")].map((patch) => ({ patch })),
      base_dir: "src",
    }),
  );
  expect(asked.sort()).toEqual([
    ["src/new", "new\n"],
    ["src/wider", "é\n"],
  ]);
});

test("every tool that writes is checked, and a preview again when it is committed, but an undo is not", async () => {
  let isFrozen = false;
  const w = workspace(FILES, { validate: () => isFrozen && "Frozen." });
  const { change_id, files } = await ok(w.applyPatch({ patch: edit("a.txt", 5, "five") }));
  const { preview_id } = await ok(w.findFiles({ search: "line 2", replace: "two" }));
  const { backup_file } = await ok(w.backupFile({ file_path: "src/b.txt" }));
  isFrozen = true;
  const [file_path, revision] = ["a.txt", files[0].revision];
  const calls = [
    w.applyPatch({ preview_id }),
    w.replaceLines({ file_path, revision, edits: [{ start_line: 1, content: "one" }] }),
    w.moveLines({ file_path, revision, start_line: 1, end_line: 1, insert_after: -1 }),
    w.restoreBackup({ backup_file, target_file: file_path }),
    w.revertPatch({ patch: edit("a.txt", 5, "five").replace("-line 5", "-anything") }),
  ];
  for (const call of calls) await refused(call, "not_allowed");
  await ok(w.revertPatch({ change_id }));
  expect(w.read("a.txt")).toBe(numbered(9));
});

test("a call from inside it is refused, while others' calls and its later ones take their turn", async () => {
  const read = () => w.readLines({ file_path: "a.txt" });
  let [inner, later] = [];
  const w = workspace(FILES, {
    async validate() {
      await sleep(20);
      inner = await read();
      later = sleep(1).then(read);
    },
  });
  const [, meanwhile] = await Promise.all([
    ok(w.applyPatch({ patch: edit("a.txt", 5, "five") })),
    sleep(10).then(read),
  ]);
  await refused(inner, "not_allowed");
  for (const result of [meanwhile, later]) expect((await ok(result)).text).toContain("five");
});

test("a file that changes while it is being checked is not overwritten", async () => {
  const w = workspace(FILES, { validate: () => fs.appendFileSync(w.at("a.txt"), "theirs\n") });
  await refused(w.applyPatch({ patch: edit("a.txt", 5, "five") }), "stale_revision");
  expect(w.read("a.txt")).toBe(`${numbered(9)}theirs\n`);
});

test("it must be a function", () => {
  expect(() => workspace({}, { validate: "lint" })).toThrow(/validate "lint": expected a function/);
});
