import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { CLI, creation, edit, folder, numbered } from "../support/folders.js";
import { shell } from "../support/processes.js";
import { HAS_UNIX_TOOLS } from "../support/system.js";
import { workspace } from "../support/workspace.js";

const TEXT = numbered(30);
const PATCH = edit("a", 10, "ten");

test("check, --dry-run and --stat write nothing; apply and -R do", () => {
  const w = workspace({ a: TEXT });
  const elsewhere = { ...w, root: folder({ "p.diff": PATCH }) };
  for (const args of [["check"], ["apply", "--dry-run"], ["inspect"]]) expect(shell(w, args, PATCH).status).toBe(0);
  expect(shell(w, ["apply", "--stat"], PATCH).out).toBe(" a | 2 +-\n 1 file changed, 1 insertion(+), 1 deletion(-)\n");
  expect(w.read("a")).toBe(TEXT);
  expect(shell(elsewhere, ["-C", w.root, "apply", `${elsewhere.root}/p.diff`]).out).toContain("Applied 1 hunk in a");
  expect(JSON.parse(shell(w, ["apply", "-R", "--json"], PATCH).out).reverted).toBe(true);
  expect(w.read("a")).toBe(TEXT);
});

test.each([
  [["apply"], "words", 1],
  [["apply"], edit("none", 5, "x"), 1],
  [["undo"], "", 1],
  [["apply", "none.diff"], "", 2],
  [["apply", "--nonsense"], PATCH, 2],
  [["apply", "--deny", "everything"], PATCH, 2],
  [["-C", "none", "apply"], PATCH, 2],
  [["diff", "a", "none"], "", 2],
  [[], "", 2],
])("%j exits with its code, and explains on standard error", (args, input, status) => {
  expect(shell(workspace({ a: TEXT }), args, input)).toMatchObject({
    status,
    out: "",
    err: expect.stringMatching(/hint|help/),
  });
});

test("a refusal shows the file's lines and points at the difference", () => {
  const { err } = shell(workspace({ a: TEXT }), ["apply"], PATCH.replace("-line 10", "-line ten"));
  expect(err).toContain("  --> a:10\n");
  expect(err).toContain("    9 | line 9\n   10 | line 10\npatch | line ten\n      |      ^^^\n   11 | line 11\n");
});

test("an offer is shown, and --guess accepts it", () => {
  const w = workspace({ a: "old\n" });
  const { status, err } = shell(w, ["apply"], creation("a"));
  expect([status, w.read("a")]).toEqual([1, "old\n"]);
  expect(err).toMatch(/^guess: .*\n[\s\S]*^-old\n\+new\n[\s\S]*^hint: .*--guess/m);
  expect([shell(w, ["apply", "--guess"], creation("a")).status, w.read("a")]).toEqual([0, "new\n"]);
});

test("--partial prints what is left to mend", () => {
  const { status, out } = shell(workspace({ a: TEXT }), ["apply", "--partial"], `${PATCH}@@\n-other\n`);
  expect([status, out]).toEqual([1, "diff --git a/a b/a\n--- a/a\n+++ b/a\n@@\n-other\n"]);
});

test("a bare undo walks back past reverts and what they reverted", async () => {
  const w = workspace();
  for (const name of ["1", "2", "3", "4"]) await w.applyPatch({ patch: creation(name) });
  await w.revertPatch({ patch: creation("4") });
  for (const left of [["1", "2"], ["1"]]) {
    shell(w, ["undo"]);
    expect(Object.keys(w.tree())).toEqual(left);
  }
  shell(w, ["undo", shell(w, ["history"]).out.split(" ")[0]]);
  expect(Object.keys(w.tree())).toEqual(["1", "2"]);
  shell(w, ["undo"]);
  expect(Object.keys(w.tree())).toEqual(["1"]);
});

test("backup prints the name that restore takes", () => {
  const w = workspace({ a: TEXT });
  const name = shell(w, ["backup", "a"]).out.trim();
  w.write("a", "lost\n");
  expect([shell(w, ["restore", name]).err, w.read("a")]).toEqual([expect.stringContaining("warning"), TEXT]);
});

test.runIf(HAS_UNIX_TOOLS)("a piped diff is whole and keeps its bytes, and a closed pipe is no error", () => {
  const w = workspace({ a: numbered(20_000), b: Buffer.from("caf\xe9\n", "latin1") });
  const { status, bytes } = shell(w, ["diff", "b", "a"]);
  const piped = spawnSync("sh", ["-c", '"$0" "$1" diff a b | head -1', process.execPath, CLI], {
    cwd: w.root,
    encoding: "utf8",
  });
  expect([piped.stdout, piped.stderr]).toEqual(["diff --git a/a b/a\n", ""]);
  expect([status, shell(w, ["apply"], bytes).status, shell(w, ["diff", "b", "a"]).status]).toEqual([1, 0, 0]);
});

test("--help has examples, and --version a version", () => {
  const w = workspace();
  expect([shell(w, ["undo", "--help"]).out, shell(w, ["--version"]).out]).toEqual([
    expect.stringContaining("Examples:"),
    expect.stringMatching(/^\d+\.\d+\.\d+\n$/),
  ]);
});

describe.runIf(process.platform === "linux" && spawnSync("script", ["--version"]).status === 0)("on a terminal", () => {
  function onTerminal(files, env = {}) {
    const w = workspace(files);
    const options = { cwd: w.root, env: { PATH: process.env.PATH, SUREPATCH_STATE_DIR: w.stateDir, ...env } };
    return spawnSync(
      "script",
      ["-qc", `'${process.execPath}' '${CLI}' diff 1 2`, "/dev/null"],
      options,
    ).stdout.toString();
  }

  test("a diff has line numbers and marked words", () => {
    const files = { 1: "keep\nold word\n", 2: "keep\nnew word\n" };
    expect(onTerminal(files)).toContain("\x1b[7m\x1b[32mnew");
    expect(onTerminal(files, { NO_COLOR: "1" })).toContain("1 1 │ keep\r\n2   │-old word\r\n  2 │+new word\r\n");
  });

  test("no file or name can drive it", () => {
    const shown = onTerminal({ "1/a": "", "2/a": "\x1b]0;title\x07\u009b2J\n", "2/\x1b[2J": "x\n" }, { NO_COLOR: "1" });
    expect([..."\x1b\x07\u009b"].filter((character) => shown.includes(character))).toEqual([]);
    expect(shown).toContain("\\x1b]0;title");
  });
});

test("a refusal names the function of each place that fits, and shows no lines where none is near", () => {
  const w = workspace({ "m.py": "def tea():\n    pour()\n\n\ndef milk():\n    pour()\n" });
  const refusal = (line) => shell(w, ["apply"], `--- m.py\n+++ m.py\n@@\n-${line}\n+    sip()\n`).err;
  expect(refusal("    pour()")).toMatch(/--> m\.py:2, in .*tea.*\n {2}--> m\.py:6, in .*milk/);
  expect(refusal("SELECT 1;")).toMatch(/--> m\.py\n\nhint: /);
});
