import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { creation, deletion, edit, folder, numbered, renaming, snapshot, symlink } from "../../support/folders.js";
import { HAS_UNIX_TOOLS, needs } from "../../support/system.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const TEXT = numbered(9);

/** Every way in which a call can name a path. */
const callsOn = (w, name) => [
  w.applyPatch({ patch: edit(name, 5, "x") }),
  w.applyPatch({ patch: renaming("ok", name) }),
  w.applyPatch({ patch: edit("ok", 5, "x") + deletion(name), partial: true }),
  w.applyPatch({ patch: edit("ok", 5, "x"), file_path: name }),
  w.applyPatch({ patch: edit("ok", 5, "x"), base_dir: name }),
  w.inspectPatch({ patch_file: name }),
  w.generatePatch({ original_file: "ok", modified_file: name }),
  w.generatePatch({ original_file: "ok", modified_content: "", output_file: name }),
  w.readLines({ file_path: name }),
  w.replaceLines({ file_path: name, edits: [{ insert_after: 1, content: "x", expect: "line 1" }] }),
  w.backupFile({ file_path: name }),
  w.restoreBackup({ backup_file: "ok", target_file: name }),
];

test.each([
  ["../app-old/a", "outside_roots"],
  ["link", "symlink"],
  ["dangling", "symlink"],
  ["linked/a", "symlink"],
  [".git/config", "protected_path"],
  ["sub/.GiT/config", "protected_path"],
  ["state/history/x", "protected_path"],
  ["audit.log", "protected_path"],
  ["sub/.env.local", "protected_path"],
  ["keys/deep/id", "protected_path"],
])("%s is refused by every tool: %s", async (name, cause) => {
  const outer = folder({ "app/ok": TEXT, "app-old/a": TEXT });
  const root = path.join(outer, "app");
  const w = workspace(
    {},
    { root, stateDir: path.join(root, "state"), auditLog: path.join(root, "audit.log"), protect: [".env*", "/keys"] },
  );
  const links = cause === "symlink" ? { link: "ok", dangling: "nowhere", linked: "../app-old" } : {};
  for (const [link, target] of Object.entries(links)) symlink(target, w.at(link));
  await Promise.all(callsOn(w, name).map((call) => refused(call, cause)));
  const outsideState = Object.entries(snapshot(outer)).filter(([file]) => !/state|audit|linked/.test(file));
  expect(Object.fromEntries(outsideState)).toEqual({ "app/ok": TEXT, "app-old/a": TEXT });
});

test("a link's refusal gives the real path, but only one that may be used", async () => {
  const w = workspace({ "real/a": TEXT, ".env": TEXT }, { protect: [".env"] });
  const links = { file: "real/a", dir: "real", secret: ".env", out: folder({ a: TEXT }), loop: "loop" };
  for (const [name, target] of Object.entries(links)) symlink(target, w.at(name));
  const hintFor = async (file_path) => (await refused(w.readLines({ file_path }), "symlink")).hint;
  expect(await Promise.all(["file", "dir/a", "dir/new/b"].map(hintFor))).toEqual(
    ["real/a", "real/a", "real/new/b"].map((real) => `Use the real path, ${real}.`),
  );
  for (const name of ["secret", "out/a", "loop"]) expect(await hintFor(name)).toContain("leads to nothing");
});

test("~/ is the home folder and C:\\ is no folder here, unless one really has that name", async () => {
  const w = workspace({ a: TEXT });
  const save = (output_file) => w.generatePatch({ original_file: "a", modified_content: "", output_file });
  for (const name of ["HOME", "USERPROFILE"]) vi.stubEnv(name, w.at("home"));
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const name of ["C:\\p", "C:/p", "~/../../p"]) await refused(save(name), "outside_roots");
  await ok(save("~/p"));
  fs.mkdirSync(w.at("~"));
  await ok(save("~/q"));
  expect(Object.keys(w.tree()).sort()).toEqual(["a", "home/p", "~/q"]);
});

test("copies count towards the limit on one write", async () => {
  const w = workspace({ big: Buffer.alloc(10 * 2 ** 20) });
  const patch = Array.from({ length: 52 }, (_, i) => renaming("big", `copy${i}`).replaceAll("rename", "copy")).join("");
  expect((await refused(w.applyPatch({ patch }), "too_large")).error).toContain("512 MiB");
});

test("a root may itself be a link, and there may be several", async () => {
  const [real, second, link] = [folder({ a: TEXT }), folder({ b: TEXT }), path.join(folder(), "link")];
  symlink(real, link);
  const w = workspace({}, { roots: [link, second] });
  await ok(w.applyPatch({ file_path: path.join(link, "a"), patch: edit("a", 5, "x") }));
  await ok(w.applyPatch({ base_dir: second, patch: edit("b", 5, "x") }));
  expect([snapshot(real).a, snapshot(second).b]).toEqual(Array(2).fill(TEXT.replace("line 5", "x")));
});

test.each([
  ["zero", "binary"],
  ["image.png", "binary"],
  ["huge", "too_large"],
  ["frozen", "read_only"],
  ["pipe", "not_a_file"],
  ["folder", "not_a_file"],
  ["absent", "missing_file"],
  ["bad\0name", "bad_argument"],
])("the file %j is refused: %s", async (name, cause) => {
  const files = {
    zero: `${TEXT}\0`,
    "image.png": Buffer.from([0x89, 0x50]),
    huge: TEXT.repeat(99),
    frozen: TEXT,
    "folder/a": "",
  };
  const w = workspace(files, { maxFileSize: 1000 });
  fs.chmodSync(w.at("frozen"), 0o444);
  if (name === "pipe") {
    needs(HAS_UNIX_TOOLS, "mkfifo");
    execFileSync("mkfifo", [w.at("pipe")]);
  }
  await refused(w.applyPatch({ patch: edit(name, 5, "x") }), cause);
});

test("the limits hold for patches and for what they would write", async () => {
  const w = workspace({ a: TEXT }, { maxPatchSize: 400, maxFiles: 2, maxFileSize: 100 });
  for (const patch of [
    creation("b", "x".repeat(400)),
    ["b", "c", "d"].map((name) => creation(name)).join(""),
    edit("a", 5, "x".repeat(99)),
  ]) {
    await refused(w.applyPatch({ patch }), "too_large");
  }
});

test.each([
  ["more than 6000000 lines", () => `@@\n-a\n${"\n".repeat(6_000_000)}`],
  ["more than 1000000 hunks", () => "@@\n+\n".repeat(1_000_001)],
  ["more than 100000 sections", () => "*** Delete File: a\n".repeat(100_001)],
])("a patch within the size limit is refused for having %s", async (parts, patch) => {
  const { error } = await refused(workspace({ a: "a\n" }).applyPatch({ file_path: "a", patch: patch() }), "too_large");
  expect(error).toContain(parts);
});

test("a missing file gets a suggestion, but never a protected one", async () => {
  const w = workspace({ "src/widget.ts": TEXT, "src/secret.ts": TEXT }, { protect: ["secret.ts"] });
  const hintFor = async (file_path) => (await refused(w.readLines({ file_path }), "missing_file")).hint;
  expect([await hintFor("src/widgit.ts"), await hintFor("lib/widget.ts")]).toEqual(
    Array(2).fill("Did you mean src/widget.ts?"),
  );
  expect(await hintFor("src/secrets.ts")).not.toContain("secret.ts");
});

test("read-only allows dry runs, and writes nothing anywhere", async () => {
  const w = workspace({ a: TEXT }, { readOnly: true });
  const { preview_id } = await ok(w.applyPatch({ patch: edit("a", 5, "x"), dry_run: true }));
  await refused(w.applyPatch({ preview_id }), "read_only");
  await refused(w.backupFile({ file_path: "a" }), "read_only");
  await refused(w.generatePatch({ original_file: "a", modified_content: "", output_file: "p" }), "read_only");
  expect([w.tree(), snapshot(w.stateDir)]).toEqual([{ a: TEXT }, {}]);
});

test.each(["create", "delete", "rename"])("denying %s forbids that alone", async (denied) => {
  const w = workspace({ a: TEXT, b: TEXT }, { deny: [denied] });
  for (const [operation, patch] of Object.entries({
    create: creation("c"),
    delete: deletion("a"),
    rename: renaming("b", "d"),
  })) {
    expect((await w.applyPatch({ patch })).cause).toBe(operation === denied ? "not_allowed" : undefined);
  }
});

test("a hard link is not written through, and is warned of", async () => {
  const w = workspace({ a: TEXT });
  fs.linkSync(w.at("a"), w.at("twin"));
  expect([warningsOf(await ok(w.applyPatch({ patch: edit("a", 5, "x") }))), w.read("twin")]).toEqual([
    ["hard_link"],
    TEXT,
  ]);
});

test("the audit log has a line for each call, and no content", async () => {
  const auditLog = path.join(folder(), "log");
  const w = workspace({ a: TEXT }, { auditLog });
  const { change_id } = await ok(w.applyPatch({ patch: edit("a", 5, "private") }));
  await w.applyPatch({ patch: edit("a", 5, "private too") });
  await w.readLines({ file_path: "new\nline\u009b" });
  const log = fs.readFileSync(auditLog, "utf8");
  expect(log).not.toMatch(/private|line 5|\u009b/);
  expect(
    log
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    {
      tool: "apply_patch",
      paths: ["a"],
      outcome: "success",
      change_id,
      time: expect.any(String),
      duration_ms: expect.any(Number),
    },
    { paths: ["a"], outcome: "context_mismatch" },
    { tool: "read_lines", paths: ["new\nline\u009b"], outcome: "file_not_found" },
  ]);
});
