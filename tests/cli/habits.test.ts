/** What people who know git and patch expect of the command. */

import path from "node:path";
import { describe, expect, test } from "vitest";
import { creation, edit, folder, numbered } from "../support/folders.js";
import { shell } from "../support/processes.js";
import { workspace } from "../support/workspace.js";

const TEXT = numbered(12);
const TEN = TEXT.replace("line 10", "ten");
const ten = (name) => edit(name, 10, "ten");
const fromGit = (name) => `diff --git a/${name} b/${name}\n${ten(name)}`;
const inside = (w, name) => ({ ...w, root: w.at(name) });

describe("in a subfolder of a work tree", () => {
  const files = { ".git/HEAD": "", both: TEXT, top: TEXT, "sub/both": TEXT, "sub/own": TEXT };

  test.each([
    [fromGit("top"), { top: TEN }],
    [fromGit("own"), { "sub/own": TEN }],
    [fromGit("both") + fromGit("sub/own") + creation("fresh/n"), { both: TEN, "sub/own": TEN, "fresh/n": "new\n" }],
    [ten("both"), { "sub/both": TEN }],
    [creation("sub/deep/n"), { "sub/deep/n": "new\n" }],
    [creation("n"), { "sub/n": "new\n" }],
  ])("names start where they fit: %j", (patch, changed) => {
    const w = workspace(files);
    expect([shell(inside(w, "sub"), ["apply"], patch).status, w.tree()]).toEqual([0, { ...files, ...changed }]);
  });

  test("git's names that fit twice are refused, and the hint works", () => {
    const w = workspace(files);
    expect(shell(inside(w, "sub"), ["apply"], fromGit("both"))).toMatchObject({
      status: 1,
      err: expect.stringContaining('"-C .."'),
    });
    shell(inside(w, "sub"), ["apply", "-C", ".."], fromGit("both"));
    expect(w.tree()).toEqual({ ...files, both: TEN });
  });

  test("the hint gives the patch file's name from the top", () => {
    const w = workspace({ ...files, "sub/fix.diff": fromGit("both") });
    expect(shell(inside(w, "sub"), ["apply", "fix.diff"]).err).toContain(
      `write ${path.join("sub", "fix.diff")} for fix.diff`,
    );
    shell(inside(w, "sub"), ["apply", "-C", "..", "sub/fix.diff"]);
    expect([w.read("both"), w.read("sub/both")]).toEqual([TEN, TEXT]);
  });

  test("a new file that git itself wrote, as its hash shows, is refused too", () => {
    const w = workspace(files);
    const withHash = (hash) => `diff --git a/n b/n\nnew file mode 100644\nindex 0000000..${hash}\n${creation("n")}`;
    expect(shell(inside(w, "sub"), ["apply"], withHash("3e75765")).err).toContain('"-C .."');
    expect(w.tree()).toEqual(files);
    shell(inside(w, "sub"), ["apply"], withHash("1234567"));
    expect(w.tree()).toEqual({ ...files, "sub/n": "new\n" });
  });

  test("--protect still starts here", () => {
    const w = workspace(files);
    expect(shell(inside(w, "sub"), ["apply", "--protect", "./own"], fromGit("sub/own")).err).toContain("protected");
  });

  test("undo names the newer change that it leaves", async () => {
    const w = workspace(files);
    await w.applyPatch({ patch: ten("sub/own") });
    const { change_id } = await w.applyPatch({ patch: ten("top") });
    expect([shell(inside(w, "sub"), ["undo"]).err, w.tree()]).toEqual([
      expect.stringContaining(change_id),
      { ...files, top: TEN },
    ]);
  });
});

test("several patch files are one change, and are reverted last first", () => {
  const w = workspace({ a: TEXT });
  const patches = folder({ 1: creation("n", "one"), 2: "--- n\r\n+++ n\r\n@@\r\n-one\r\n+two\r\n", bad: "words" });
  const [first, second, bad] = ["1", "2", "bad"].map((name) => path.join(patches, name));
  expect([shell(w, ["apply", first, bad]).err, w.tree()]).toEqual([expect.stringContaining(`${bad}: `), { a: TEXT }]);
  shell(w, ["apply", "-i", first, second]);
  expect([w.read("n"), shell(w, ["history"]).out]).toEqual(["two\n", expect.stringMatching(/^.* {2}n\n$/)]);
  expect([shell(w, ["revert", first, second]).status, w.tree()]).toEqual([0, { a: TEXT }]);
});

test.each([
  [["-p0"], ten("f"), "a/f"],
  [["-p", "2", "--recount", "--whitespace=nowarn"], ten("x/f"), "f"],
  [["--directory", "d"], ten("f"), "d/f"],
  [
    ["--exclude", "*.png", "--exclude", "d"],
    `diff --git a/i/p.png b/i/p.png\nGIT binary patch\nliteral 0\nHcmV?d00001\n\n${ten("f") + ten("d/f")}`,
    "f",
  ],
  [["--exclude", "a/*", "--include", "*/?"], ten("f") + ten("a/f") + ten("d/f"), "d/f"],
])("apply -q %j", (flags, patch, patched) => {
  const files = { f: TEXT, "a/f": TEXT, "d/f": TEXT };
  const w = workspace(files);
  expect(shell(w, ["apply", "-q", ...flags], patch)).toMatchObject({ status: 0, out: "", err: "" });
  expect(w.tree()).toEqual({ ...files, [patched]: TEN });
});

test("a flag that cannot be honoured says what to do instead", () => {
  const w = workspace({ a: TEXT });
  expect(shell(w, ["apply", "--merge"], ten("a"))).toMatchObject({
    status: 2,
    err: expect.stringContaining("--reject"),
  });
  expect(w.read("a")).toBe(TEXT);
});

test("--reject saves what does not fit, and overwrites nothing", () => {
  const w = workspace({ a: TEXT, "a.rej": "older\n" });
  expect(shell(w, ["apply", "--reject"], `${ten("a")}@@\n-other\n`).status).toBe(1);
  expect(w.tree()).toEqual({ a: TEN, "a.rej": "older\n", "a.2.rej": expect.stringContaining("@@\n-other\n") });
});

test("a dry run and -v show the diff, and --check does not", () => {
  const w = workspace({ a: TEXT });
  const showsDiff = (flag) => shell(w, ["apply", flag], ten("a")).out.includes("-line 10\n+ten\n");
  expect([["--check", "-n", "-v"].map(showsDiff), w.read("a")]).toEqual([[false, true, true], TEN]);
});

test("empty input gets a word", () => {
  expect(shell(workspace(), ["apply"])).toMatchObject({ status: 0, err: "The patch is empty.\n" });
});

test("history marks what was undone, and sums up changes with their symbols", async () => {
  const w = workspace({ "m.py": "def brew():\n    return 1\n" });
  const { change_id } = await w.applyPatch({ patch: "--- m.py\n+++ m.py\n@@\n-    return 1\n+    return 2\n" });
  await w.revertPatch({ change_id: (await w.applyPatch({ patch: creation("n") })).change_id });
  const { out } = shell(w, ["history", "--since", change_id, "--stat"]);
  expect(out).toMatch(/\+1 -0 {2}n {2}\(undone\)\n.*\n m\.py \| 2 \+-\n {5}~ brew\n/);
});

test("--html writes a page, and replaces only a page", () => {
  const w = workspace({ a: TEXT, b: TEN });
  expect(shell(w, ["diff", "a", "b", "--html", "p.html"])).toMatchObject({ status: 1, out: "" });
  expect(shell(w, ["check", "--html", "p.html"], edit("a", 5, "fünf")).status).toBe(0);
  expect(w.read("p.html")).toContain("fünf");
  expect([shell(w, ["check", "--html", "b"], ten("a")).status, w.read("b")]).toEqual([2, TEN]);
});

test("diff takes paths outside its folder, a folder for a file, and standard input on either side", () => {
  const w = workspace({ "v1/a": TEXT, "v2/a": TEN, "here/a": TEN });
  const runs = [
    ["-ru", "../v1", "../v2"],
    ["../v1", "a"],
    ["-", "a"],
  ].map((args) => shell(inside(w, "here"), ["diff", ...args], TEXT));
  for (const { status, out } of runs) expect([status, out]).toEqual([1, expect.stringContaining("-line 10\n+ten\n")]);
});

test("a hint has the shell's words, and the tool's under --json", () => {
  const w = workspace({ a: TEXT });
  const args = ["apply", "--max-file-size", "10"];
  expect(shell(w, args, ten("a")).err).toContain("Work in smaller parts, or raise --max-file-size.");
  expect(JSON.parse(shell(w, [...args, "--json"], ten("a")).out).hint).toContain("or ask the user to raise");
  const loose = shell(w, ["apply"], ten("a").replace("line 9", "nine")).err;
  expect([loose.includes("run this again with --guess"), /preview_id|`nearest`/.test(loose)]).toEqual([true, false]);
});

test("hints on a bad time and on labels name the command's own words", () => {
  const w = workspace({ a: TEXT });
  expect(shell(w, ["undo", "--since", "last week!"]).err).toContain('List the changes with "surepatch history".');
  expect(shell(w, ["apply"], "--- Original\n+++ New\n@@ -1 +1 @@\n-a\n+b\n").err).toContain("the file with --file.");
});

test("a glob that leaves no file is mentioned", () => {
  expect(shell(workspace({ a: TEXT }), ["apply", "--include", "b"], ten("a")).err).toContain(
    "No file of the patch is left",
  );
});

test("patch's FILE PATCH gets a hint that works", () => {
  const w = workspace({ x: TEXT, fix: ten("other") });
  expect(shell(w, ["apply", "x", "fix"]).err).toContain("write --file before its name");
  expect([shell(w, ["apply", "--file", "x", "fix"]).status, w.read("x")]).toEqual([0, TEN]);
});

test.each([
  [["-C", "nope", "check", "fix"], "nope is not a folder"],
  [["history", "-n", "0"], "Give at least 1"],
  [["--encoding", "klingon", "check", "fix"], 'encoding "klingon"'],
  [["check", "fix", "--html", "nope/page.html"], "The folder of nope/page.html does not exist"],
  [["check", "fix", "--html", "."], "is no page"],
  [["--read-only", "diff", "x", "fix", "--html", "page.html"], "cannot be written under --read-only"],
])("%j is bad usage, and says what is wrong", (args, problem) => {
  const { status, err } = shell(workspace({ x: TEXT, fix: ten("x") }), args);
  expect([status, err]).toEqual([2, expect.stringContaining(problem)]);
});

test("check refuses a page under --read-only as it does any write", () => {
  const args = ["--read-only", "--json", "check", "fix", "--html", "page.html"];
  const { status, out } = shell(workspace({ x: TEXT, fix: ten("x") }), args);
  expect([status, JSON.parse(out).cause]).toEqual([1, "read_only"]);
});
