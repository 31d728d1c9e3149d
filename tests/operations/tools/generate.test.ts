import fs from "node:fs";
import { expect, test } from "vitest";
import { diffText, formatPatch } from "../../../src/index.js";
import { git, numbered, snapshot, symlink } from "../../support/folders.js";
import { HAS_ANY_NAMES } from "../../support/system.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

test("hunks and their headings are git's", async () => {
  const before = `int first(void)\n{\n${"  step();\n".repeat(9)}  one();\n}\n\nint second(void)\n{\n${"  hop();\n".repeat(9)}  two();\n}\n`;
  const w = workspace({ a: before, b: before.replace("one", "1").replace("two", "2") });
  const hunksOf = (patch) => patch.slice(patch.indexOf("@@"));
  const { patch } = await ok(w.generatePatch({ original_file: "a", modified_file: "b" }));
  expect(hunksOf(patch)).toBe(hunksOf(git(w.root, ["diff", "--no-index", "a", "b"]).text));
  expect(patch).toContain("--- a/a\n+++ b/a\n");
});

test.runIf(HAS_ANY_NAMES)("git applies the patch between two folders, which names what it leaves out", async () => {
  const w = workspace(
    {
      ...{
        "1/edit": "a\n",
        "1/gone": "g\n",
        "1/was": "same\n",
        "1/run": "r\n",
        "1/void": "",
        "1/old.txt": Buffer.from("caf\xe9\n", "latin1"),
      },
      ...{
        "2/edit": "b",
        '2/d/n "é"\n': "n\n",
        "2/d/is now": "same\n",
        "2/run": "r\n",
        "2/empty": "",
        "2/old.txt": Buffer.from("th\xe9\n", "latin1"),
      },
      ...{ "2/blob": "\0", "2/.git/HEAD": "x\n", "2/.env": "x\n" },
    },
    { protect: [".env"] },
  );
  fs.chmodSync(w.at("2/run"), 0o755);
  symlink("edit", w.at("2/link"));
  const result = await ok(w.generatePatch({ original_file: "1", modified_file: "2", output_file: "out/p.diff" }));
  expect([result.skipped_files, result.patch]).toEqual([["blob", "link"], undefined]);
  expect(w.read("out/p.diff")).toContain("rename from was\n");

  const { blob, ".git/HEAD": _head, ".env": _env, ...expected } = snapshot(w.at("2"));
  const before = snapshot(w.at("1"));
  expect(git(w.at("1"), ["apply", w.at("out/p.diff")]).error).toBe("");
  expect(snapshot(w.at("1"))).toEqual(expected);
  await ok(w.revertPatch({ base_dir: "1", patch_file: w.at("out/p.diff") }));
  expect(snapshot(w.at("1"))).toEqual(before);
});

test("output_file never overwrites", async () => {
  const w = workspace({ a: "a\n", p: "precious\n" });
  await refused(w.generatePatch({ original_file: "a", modified_content: "b\n", output_file: "p" }), "file_exists");
  expect(w.read("p")).toBe("precious\n");
});

test("a file whose lines all repeat still gets a short diff", async () => {
  const lines = Array.from({ length: 3000 }, (_, i) => `${i % 3}\n`);
  const modified_content = lines.toSpliced(2000, 1).toSpliced(1000, 0, "1\n").join("");
  const { changes } = await ok(
    workspace({ a: lines.join("") }).generatePatch({ original_file: "a", modified_content }),
  );
  expect(changes.lines_added + changes.lines_removed).toBe(2);
});

test("a backup keeps mode and times, never overwrites, and its restore can be undone", async () => {
  const w = workspace({ a: numbered(3) });
  fs.chmodSync(w.at("a"), 0o640);
  fs.utimesSync(w.at("a"), 1e9, 1e9);
  const backups = await Promise.all([1, 2, 3].map(() => ok(w.backupFile({ file_path: "a" }))));
  const names = backups.map(({ backup_file }) => backup_file);
  expect(new Set(names).size).toBe(3);
  expect(fs.statSync(w.at(names[0]))).toMatchObject({ mode: fs.statSync(w.at("a")).mode, mtimeMs: 1e12 });

  w.write("a", "edited\n");
  expect(warningsOf(await ok(w.restoreBackup({ backup_file: names[2], dry_run: true, force: true })))).toEqual([]);
  const restored = await ok(w.restoreBackup({ backup_file: names[2] }));
  expect([warningsOf(restored), w.read("a")]).toEqual([["modified_since_backup"], numbered(3)]);
  await ok(w.revertPatch({ change_id: restored.change_id }));
  expect(w.read("a")).toBe("edited\n");
  await refused(w.restoreBackup({ backup_file: "a" }), "bad_argument");
});

test("a diff of over a million short lines keeps each line's own end", () => {
  const [before, after] = ["x\n".repeat(600_000), `${"y\n".repeat(600_000)}y\r\ny`];
  const body = `${"-x\n".repeat(600_000)}${"+y\n".repeat(600_000)}+y\r\n+y\n\\ No newline at end of file\n`;
  expect(formatPatch(diffText(before, after)).endsWith(`@@ -1,600000 +1,600002 @@\n${body}`)).toBe(true);
});

test("files that a patch cannot show are named if they differ, and only then", async () => {
  const large = "x".repeat(3000);
  const same = { "1/same.bin": "\0", "2/same.bin": "\0", "1/same.big": large, "2/same.big": large };
  const w = workspace(same, { maxFileSize: 2000 });
  for (const side of ["1", "2"]) symlink("same.bin", w.at(`${side}/same.link`));
  const compare = () => ok(w.generatePatch({ original_file: "1", modified_file: "2" }));
  expect((await compare()).message).toBe("There is no difference.");

  for (const side of ["1", "2"]) {
    w.write(`${side}/a.big`, large + side);
    w.write(`${side}/a.bin`, `\0${side}`);
    symlink(side, w.at(`${side}/a.link`));
  }
  const { message, skipped_files } = await compare();
  expect([message, skipped_files]).toEqual([expect.stringMatching(/^3 files differ/), ["a.big", "a.bin", "a.link"]]);
});

test("paths are taken from base_dir", async () => {
  const w = workspace({ "d/a.js": "f(1);\n" });
  const args = { base_dir: "d", original_file: "a.js", modified_content: "f(2);\n", output_file: "p.diff" };
  await ok(w.generatePatch(args));
  expect(w.read("d/p.diff")).toContain("--- a/a.js\n");
});
