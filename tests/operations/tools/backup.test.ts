import path from "node:path";
import { expect, test } from "vitest";
import { folder, symlink } from "../../support/folders.js";
import { ok, workspace } from "../../support/workspace.js";

test("an absolute path gives absolute paths back, spelt as it was", async () => {
  const [real, root] = [folder({ "d/a": "a\n" }), path.join(folder(), "link")];
  symlink(real, root);
  const w = workspace({}, { root });
  const { backup_file } = await ok(w.backupFile({ file_path: w.at("d/a") }));
  expect(backup_file.replace(/\d{8}_\d{6}$/, "")).toBe(w.at("d/a.backup."));
  expect((await ok(w.restoreBackup({ backup_file }))).restored_to).toBe(w.at("d/a"));
  expect((await ok(w.restoreBackup({ backup_file, target_file: "b" }))).restored_to).toBe("b");
});

test("with base_dir, paths are relative to it", async () => {
  const w = workspace({ a: "top\n", "d/a": "a\n" });
  const { backup_file } = await ok(w.backupFile({ file_path: "a", base_dir: "d" }));
  w.write("d/a", "edited\n");
  const { restored_to } = await ok(w.restoreBackup({ backup_file, base_dir: "d" }));
  expect([path.dirname(backup_file), restored_to, w.read("d/a"), w.read("a")]).toEqual([".", "a", "a\n", "top\n"]);
});

test("a restore that is committed from its preview counts its lines", async () => {
  const w = workspace({ x: "good\n" });
  const { backup_file } = await ok(w.backupFile({ file_path: "x" }));
  w.write("x", "bad\n");
  const { preview_id } = await ok(w.restoreBackup({ backup_file, dry_run: true }));
  expect((await ok(w.applyPatch({ preview_id }))).changes).toEqual({
    lines_added: 1,
    lines_removed: 1,
    hunks_applied: 1,
  });
});
