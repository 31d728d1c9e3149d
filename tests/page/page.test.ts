import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CallView } from "../../src/operations/call-view.js";
import { Session } from "../../src/operations/session.js";
import { operations } from "../../src/operations/tools/table.js";
import { readSettings } from "../../src/workspace/settings.js";
import { creation, deletion, edit, folder, numbered } from "../support/folders.js";
import { shell } from "../support/processes.js";
import { HAS_MODES } from "../support/system.js";
import { ok, refused, workspace } from "../support/workspace.js";

const sessionIn = (files, options = {}) =>
  new Session(readSettings({ roots: [folder(files)], stateDir: folder(), ...options }));
async function viewOf(form, tool, session, args) {
  const view = new CallView(session, { carriesBytes: true });
  return view[form](await operations[tool].perform(session, args, view.options));
}
const pageOf = (tool, session, args) => viewOf("page", tool, session, args);
const between = (before, after, name = "a", options = {}) =>
  pageOf("generatePatch", sessionIn({ [`1/${name}`]: before, [`2/${name}`]: after }, options), {
    original_file: "1",
    modified_file: "2",
  });

const ENTITIES = { lt: "<", gt: ">", quot: '"', amp: "&" };
const textOf = (markup) => markup.replace(/<[^>]*>/g, "").replace(/&(\w+);/g, (_, name) => ENTITIES[name]);
const body = (page) => textOf(page.slice(page.indexOf("<body>"), page.indexOf("<footer>")));

/** The lines that one side shows, by their numbers. */
function linesOn(side, page) {
  const line = new RegExp(`<(div|ins|del) class="${side}"[^>]* data-${side}="(\\d+)"[^>]*>(.*?)</\\1>`, "g");
  return [...page.matchAll(line)].map(
    ([, , number, markup]) => `${number} ${textOf(markup.replace(/<span class="note".*/, ""))}`,
  );
}

test("each side shows its version of the file, whatever the edit", async () => {
  const word = fc.constantFrom(
    "f(",
    ")",
    "let ",
    "a",
    "b1",
    " ",
    "'",
    '"',
    "`",
    "/*",
    "*/",
    "// ",
    "<i>",
    "&lt;",
    "é",
    "😀",
  );
  const line = fc.array(word, { maxLength: 8 }).map((words) => words.join(""));
  const pair = fc.oneof(
    { arbitrary: line.map((same) => [[same], [same]]), weight: 6 },
    fc.tuple(line, word).map(([start, more]) => [[start], [start + more]]),
    fc.tuple(fc.array(line, { maxLength: 3 }), fc.array(line, { maxLength: 3 })),
  );
  const property = fc.asyncProperty(fc.array(pair, { maxLength: 40, size: "max" }), async (pairs) => {
    const [old, fresh] = [0, 1].map((side) => [...pairs.flatMap((each) => each[side]), `end ${side}`]);
    const page = await between(`${old.join("\n")}\n`, `${fresh.join("\n")}\n`, "a.js");
    expect(linesOn("old", page)).toEqual(old.map((text, i) => `${i + 1} ${text}`));
    expect(linesOn("new", page)).toEqual(fresh.map((text, i) => `${i + 1} ${text}`));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test.runIf(HAS_MODES)("format html needs an output_file, and writes the page there", async () => {
  const w = workspace({ "1/old": "same\n", "2/new": "same\n", "1/run": "r\n", "2/run": "r\n", "2/logo.png": "\0" });
  fs.chmodSync(w.at("2/run"), 0o755);
  const args = { original_file: "1", modified_file: "2", format: "html" };
  await refused(w.generatePatch(args), "bad_argument");
  await ok(w.generatePatch({ ...args, output_file: "p.html" }));
  expect(body(w.read("p.html"))).toMatch(/3 files.*old → new.*mode 644 → 755.*binary.*logo\.png/s);
});

test.each([
  ["invisible characters", "a\n", "a\u202e\u200b\u00a0\x1b\n", "aU+202EU+200BU+00A0U+001B"],
  ["emoji as they are", "a\n", "👩\u200d👧 ❤\ufe0f\n", "👩\u200d👧 ❤\ufe0f"],
  ["a line end that changed", "a\r\n", "a\n", "aCRLF\naLF"],
  ["a missing line end", "a\n", "b", "bno newline"],
  ["a BOM", "a\n", "\ufeffa\n", "UTF-8 → UTF-8 with BOM"],
  ["bytes of an unknown encoding", "cafe\n", Buffer.from("caf\xe9\n", "latin1"), "caf0xE9"],
  ["the change in a very long line", `${"a ".repeat(9000)}old\n`, `${"a ".repeat(9000)}new\n`, "a a new"],
])("it shows %s", async (_, before, after, shown) => {
  expect(body(await between(before, after))).toContain(shown);
});

test("a legacy encoding is read as --encoding says", async () => {
  const page = await between("a\n", Buffer.from("caf\xe9\n", "latin1"), "a", { encoding: "latin1" });
  expect(linesOn("new", page)).toEqual(["1 café"]);
});

test("warnings stand at their lines", async () => {
  const after = `a();\n// ... rest unchanged ...\nc();\npassword = "${"tr0ub4dor"}";\nd(;\n`;
  const page = await between("a();\nb();\nc();\n", after, "a.js");
  const notes = [...page.matchAll(/data-new="(\d+)".*"kind">(\w+)/g)].map(([, line, kind]) => `${line} ${kind}`);
  expect(notes).toEqual(["2 placeholder", "4 secret", "5 syntax"]);
});

test("so do those of a conflict's marker and a tool's mark", async () => {
  const page = await between("a\nb\n", `a\n${"<".repeat(7)} HEAD\nb\nkey = ***REDACTED***\n`);
  const notes = [...page.matchAll(/data-new="(\d+)".*"kind">(\w+)/g)].map(([, line, kind]) => `${line} ${kind}`);
  expect(notes).toEqual(["2 conflict", "4 placeholder"]);
});

test("it names the files whose syntax was not checked", async () => {
  expect(body(await between("a\n", "b\n", "a.cpp"))).toMatch(/Syntax was not checked in 1 file\s*a\.cpp/);
  expect(body(await between("a\n", "b\n", "a.js", { syntax: "off" }))).toContain("Syntax was not checked");
  expect(body(await between("a\n", "b\n", "a.js"))).not.toContain("Syntax was not checked");
});

test("a long line that is added is shown whole, and one too long for that says so", async () => {
  expect(body(await between("", `${"a ".repeat(9000)}end\n`))).toContain(`${"a ".repeat(9000)}end`);
  expect(body(await between("", `${"a".repeat(200_500)}\n`))).toMatch(
    /left out of 1 file.*500 more characters with changes/s,
  );
});

test("in a file that is too long, changes of whitespace give way to the real one", async () => {
  const page = await between(numbered(6000), numbered(6000).replaceAll("\n", " \n").replace("line 5990", "real"));
  expect(body(page)).toMatch(/Left out for size: changes of whitespace alone, in 5,999 lines.*real/s);
});

test("a command that stops before its call leaves no earlier page, and no other file is touched", () => {
  const w = workspace({ a: numbered(9), "notes.html": "mine" });
  shell(w, ["check", "--html", "p.html"], edit("a", 5, "good"));
  for (const name of ["p.html", "notes.html", "new.html"]) shell(w, ["check", "missing.diff", "--html", name]);
  expect(body(w.read("p.html"))).toMatch(/^\s*Refused.*missing\.diff/s);
  expect([Object.keys(w.tree()), w.read("notes.html")]).toEqual([["a", "notes.html", "p.html"], "mine"]);
});

test("a fold gives away no secret", async () => {
  const text = `password = "${"tr0ub4dor"}"\n${numbered(9)}`;
  const page = await between(text, `${text}more\n`);
  expect([page.includes("tr0ub4dor"), body(page)]).toEqual([false, expect.stringContaining("7 unchanged lines")]);
});

test("an offer has a page, with its guess at its line", async () => {
  const session = sessionIn({ a: numbered(9), b: "old\n" });
  const page = await pageOf("validatePatch", session, { patch: edit("a", 2, "two") + creation("b") });
  expect(page).toMatch(/id="file-2-new-1">new<span class="note".*guess/);
});

test("a hunk that could mean two places is shown with both", async () => {
  const session = sessionIn({ "a.py": "def f():\n    step()\n\ndef g():\n    step()\n" });
  const page = await pageOf("validatePatch", session, {
    patch: "--- a/a.py\n+++ b/a.py\n@@\n-    step()\n+    jump()\n",
  });
  expect(body(page)).toMatch(/hunk 1: ambiguous.*jump\(\).*It could mean these lines\s*in .*f.*in .*g/s);
});

test("a guess about a later hunk stands at that hunk", async () => {
  const session = sessionIn({ a: `${numbered(20)}return the total of all the items, 1\nend\n` });
  const misquoted = "@@\n line 19\n line 20\n-return the total of all the items, 2\n+return\n end\n";
  const page = await pageOf("applyPatch", session, { patch: edit("a", 2, "two") + misquoted, guess: true });
  expect(page).toMatch(/id="file-1-new-21">return<span class="note".*guess/);
});

test("the history's page shows a binary file by its size", async () => {
  const session = sessionIn({ "a.png": "\0\0\0" });
  const { change_id } = await ok(operations.applyPatch.perform(session, { patch: deletion("a.png") }));
  expect(body(await pageOf("patchHistory", session, { since: change_id }))).toContain("not shown (3 bytes)");
});

test("what is too large is folded or left out, and the view says so", async () => {
  const page = await between("", numbered(10_500));
  expect(body(page)).toMatch(/left out of 1 file.*long, so folded.*500 more changed lines/s);
  expect(linesOn("new", page)).toHaveLength(10_000);
  expect(body(await between(numbered(500), `${numbered(500)}more\n`))).toContain("437 lines not in this page");

  const patch = Array.from({ length: 150 }, (_, i) => creation(`f${i}`, "x".repeat(1500))).join("");
  const meta = await viewOf("appMeta", "validatePatch", sessionIn({}), { patch });
  expect(meta["surepatch/view"]).toMatch(/Lines are left out of 33 files. Only the first 100 files/);
});
