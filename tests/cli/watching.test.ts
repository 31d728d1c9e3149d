import fs from "node:fs";
import path from "node:path";
import { PassThrough } from "node:stream";
import { stripVTControlCharacters } from "node:util";
import { expect, test } from "vitest";
import { showDiff, showLine } from "../../src/cli/output/diff.js";
import { showChangeList } from "../../src/cli/output/history.js";
import { Output } from "../../src/cli/output/terminal.js";
import { creation, deletion, edit, git, numbered } from "../support/folders.js";
import { shell } from "../support/processes.js";
import { ok, workspace } from "../support/workspace.js";

const TEXT = numbered(30);
const apply = async (w, patch, description?) => (await ok(w.applyPatch({ patch, description }))).change_id;

function terminal(columns) {
  const stream = Object.assign(new PassThrough(), { isTTY: true, columns });
  return { out: new Output(stream), rows: () => stripVTControlCharacters(`${stream.read()}`).trimEnd().split("\n") };
}

test("the hunks of a change are numbered in each file that has several", () => {
  const { out, rows } = terminal(80);
  const hunk = (line) => `@@ -${line} +${line} @@\n-old\n+new\n`;
  showDiff(out, `--- a/a\n+++ b/a\n${hunk(1)}${hunk(20)}--- a/b\n+++ b/b\n${hunk(5)}`, undefined, true);
  expect(rows().filter((row) => row.includes("@@"))).toEqual([
    "hunk 1 @@ -1 +1 @@",
    "hunk 2 @@ -20 +20 @@",
    "@@ -5 +5 @@",
  ]);
});

test("a row fits a terminal of any width, and no id is cut in two", () => {
  const [change_id, undone] = ["0mjf3k2ab7xq", "0mjf3k1zz9yy"];
  const entry = { change_id, time: "2026-01-31T14:30:00Z", tool: "revert_patch", files: ["a"], reverted: false };
  const labels = { client: "a-client-with-a-long-name", branch: "main", description: "Two\nlines\x1b[2J".repeat(9) };
  for (let columns = 12; columns <= 120; columns++) {
    const { out, rows } = terminal(columns);
    showChangeList(out, [{ ...entry, ...labels, lines_added: 1, lines_removed: 0, reverts: [undone] }]);
    const [row, ...others] = rows();
    expect([row.length <= columns, others]).toEqual([true, []]);
    expect([[change_id], [change_id, undone]]).toContainEqual(row.match(/\b0m\w*/g));
    if (columns === 80) expect(row).toContain("a-client-wi… (main, undoes 0mjf3k1zz9yy) Two");
  }
});

test("a very long line shows the part around each change", () => {
  const shown = (text, other) => stripVTControlCharacters(showLine(terminal(80).out, text, other, "green"));
  const code = numbered(2000).replaceAll("\n", ";");
  const edited = shown(code.replace("line 500;", "first;").replace("line 1500;", "second;"), code);
  expect(edited).toMatch(/^\[… \d+ characters …\].{20,40}first;.{20,40}\[….*…\].{20,40}second;.{20,40}\[….*…\]$/);
  const half = "a".repeat(5000);
  expect(shown(`${half}X${half}`, `${half}Y${half}`)).toMatch(/^\[… 4970 characters …\]a{30}Xa{30}\[… 4970 /);
});

test("-m is kept, stays text in the list and on the page, and is named by undo", async () => {
  const w = workspace({ a: TEXT });
  shell(w, ["apply", "-m", `<b>Why</b>\n${creation("smuggled")}`], edit("a", 5, "x"));
  const id = shell(w, ["history"]).out.slice(0, 12);
  expect(shell(w, ["inspect", "--numstat"], shell(w, ["history", id]).out).out).toBe("1\t1\ta\n");
  await apply(w, edit("a", 15, "y"), "Second");
  shell(w, ["history", "--since", "1h", "--html", "p.html"]);
  expect(w.read("p.html")).toMatch(/Second.*<bdi>cli<\/bdi><\/b> <bdi>&lt;b&gt;Why/s);
  shell(w, ["undo"]);
  expect(shell(w, ["undo", "--file", "a"]).out).toContain(`undo   ${id} cli <b>Why</b>`);
});

test("history takes a file, a folder or a file that is gone", async () => {
  const w = workspace({ "src/a": TEXT, gone: "x\n" });
  const ids = [await apply(w, edit("src/a", 5, "x")), await apply(w, deletion("gone"))];
  const listed = (name) => shell(w, ["history", name]).out.match(/^\w+/gm);
  expect(["src/a", "src", "gone"].map(listed)).toEqual([[ids[0]], [ids[0]], [ids[1]]]);
  expect(shell(w, ["history", "never"]).status).toBe(2);
});

test("a subfolder is told what it leaves out, and a server there is told nothing", async () => {
  const w = workspace({ "src/a": TEXT, top: TEXT });
  const id = await apply(w, edit("src/a", 5, "x") + edit("top", 5, "x"));
  const inside = workspace({}, { root: w.at("src"), stateDir: w.stateDir });
  for (const args of [["history"], ["history", id], ["undo", id], ["undo", "--since", id], ["undo", "--since", "1h"]])
    expect(shell(inside, args).err).toContain(`-C ${w.root}`);
  const answers = [await inside.patchHistory({}), await inside.patchHistory({ since: "1h" })];
  expect(JSON.stringify(answers)).not.toMatch(new RegExp(`${id}|top`));
});

test("with the newest record damaged, a bare undo takes nothing", async () => {
  const w = workspace();
  const [first, second] = [await apply(w, creation("a")), await apply(w, creation("b"))];
  fs.truncateSync(path.join(w.stateDir, "history", `${second}.change`), 40);
  expect(shell(w, ["undo"]).err).toMatch(new RegExp(`damaged_record.*${second}.*give its id, ${first}`, "s"));
  expect(Object.keys(w.tree())).toEqual(["a", "b"]);
});

test("-w shows git's lines under a first line that apply refuses", async () => {
  const files = { "1.py": "a()\nb()\nc( 1 )\r\nd()", "2.py": "try:\n    a()\n    b()\n    c(1)\n    e()\n" };
  const w = workspace({ ...files, "3.py": "a( )\nb()\t\nc(1)\nd()\n" });
  const patch = shell(w, ["diff", "1.py", "2.py"]).out;
  const gits = git(w.root, ["diff", "--no-index", "-w", "1.py", "2.py"]).text;
  const shown = [shell(w, ["diff", "-w", "1.py", "2.py"]), shell(w, ["check", "-w"], patch)];
  expect(shell(w, ["diff", "-w", "1.py", "3.py"])).toMatchObject({ status: 0, out: "" });
  shown.push(shell(w, ["history", "-w", await apply(w, patch)]));
  for (const { out } of shown) {
    expect(out).toMatch(/^# surepatch -w: /);
    expect(out).toContain(gits.slice(gits.indexOf("@@")));
    expect(shell(w, ["apply"], out)).toMatchObject({ status: 1, err: expect.stringContaining("without -w") });
  }
  shell(w, ["diff", "-w", "1.py", "3.py", "--html", "p.html"]);
  expect(w.read("p.html")).toContain("Changes of whitespace alone are hidden.");
});

test("a change prints within a heap that could not hold its diff", async () => {
  const w = workspace({ big: numbered(1_500_000) }, { maxFileSize: 2 ** 25 });
  const id = await apply(w, deletion("big"));
  const { status, out } = shell(w, ["history", id], "", { NODE_OPTIONS: "--max-old-space-size=64" });
  expect([status, out.endsWith(`@@ -1,1500000 +0,0 @@\n${numbered(1_500_000).replaceAll("line", "-line")}`)]).toEqual([
    0,
    true,
  ]);
});
