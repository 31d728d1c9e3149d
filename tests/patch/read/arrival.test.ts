/** Patches as people and programs really hand them over. */

import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { parsePatch } from "../../../src/index.js";
import { creation, edit, envelope, folder, git, numbered, repository } from "../../support/folders.js";
import { HAS_ANY_NAMES, HAS_UNIX_TOOLS, needs, slashed } from "../../support/system.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const PATCH = "--- a/x\n+++ b/x\n@@ -1,2 +1,2 @@\n a\n-b\n+c\n";
const UPDATE = "*** Update File: x\n@@\n a\n-b\n+c\n";
const MAIL = `From ${"1".repeat(40)} Mon Sep 17 00:00:00 2001\nSubject: c\n\n---\n x | 2 +-\n\n`;
const hgChange = (patch) =>
  `# HG changeset patch\n# User t\nWhy\n\n- a reason\n\ndiff -r 0123456789ab -r ba9876543210 x\n${patch}`;

test.each(
  Object.entries({
    "a quotation": `She wrote:\n>\n${PATCH.replace(/^(?=.)/gm, "> ")}>\n\nThanks.\n`,
    "a quotation in a quotation": PATCH.replace(/^(?=.)/gm, "> > "),
    "padding after each header":
      "diff --git a/x b/x  \nindex 1234567..89abcde 100644  \n--- a/x  \n+++ b/x  \n@@ -1,2 +1,2 @@  \n a\n-b\n+c\n",
    "every marker padded": envelope(UPDATE).replace(/^\*/gm, " *"),
    "only the end padded": envelope(UPDATE).replace("*** End", "  *** End"),
    "a first line that is indented": `  ${envelope(UPDATE)}`,
    "only the old name": PATCH.replace("+++ b/x\n", ""),
    "only the new name, with no prefix": PATCH.replace("--- a/x\n+++ b/", "+++ "),
    "dates after spaces": PATCH.replace(/\/x/g, "/x   Mon Jan  5 10:00:00 2026 +0100"),
    "svn's notes after spaces": PATCH.replace("a/x", "x    (Revision 3)").replace("b/x", "x    (Arbeitskopie)"),
    "a trimmed signature": `${MAIL}${PATCH}--\nthe build robot\n`,
    "a signature with nothing below it": `${MAIL}${PATCH}-- \n`,
    "two changesets from hg": hgChange(PATCH.replace("+c", "+d")) + hgChange(PATCH.replace("-b", "-d")),
    "svn's properties in German": `${PATCH}Index: .\n====\n--- .\t(Revision 1)\n+++ .\t(Arbeitskopie)\n\nEigenschaftsänderungen: .\n${"_".repeat(67)}\nAdded: k\n## -0,0 +1 ##\n+v\n`,
    "prose that names the same file": `${PATCH}\nThen, in ./x, use \`os.path\` too:\n@@\n a\n`,
  }),
)("%s", async (_, patch) => {
  const w = workspace({ x: "a\nb\n" });
  await ok(w.applyPatch({ patch }));
  expect(w.tree()).toEqual({ x: "a\nc\n" });
});

describe("colour", () => {
  const before = { x: "keep\n\tone\ntwo\r\nend" };

  test("is taken off git's output, whitespace errors and all", async () => {
    const after = { x: "keep\n \tuno  \n\n\tdos\r\nend\n" };
    const w = workspace(before);
    await ok(w.applyPatch({ patch: git(repository(before, after), ["show", "--color", "--stat", "-p"]).text }));
    expect(w.tree()).toEqual(after);
  });

  test("that belongs to the file stays, or the patch is refused", async () => {
    const after = { x: "\x1b[31mred\x1b[0m\n" };
    const [root, w] = [repository(before, after), workspace(before)];
    expect((await refused(w.applyPatch({ patch: git(root, ["show", "--color"]).text }), "malformed")).hint).toContain(
      "--no-color",
    );
    await ok(w.applyPatch({ patch: git(root, ["show"]).text }));
    expect(w.tree()).toEqual(after);
  });
});

test("an envelope's markers are context where the file has them", async () => {
  const doc = "old\n*** Delete File: y\n*** End Patch\n";
  const w = workspace({ x: doc, y: "y\n" });
  await ok(w.applyPatch({ patch: envelope("*** Update File: x\n-old\n+new\n *** Delete File: y\n *** End Patch\n") }));
  expect(w.tree()).toEqual({ x: doc.replace("old", "new"), y: "y\n" });
});

test.each(["*** Move File: x -> d/y\n", "*** Rename File: x\n*** Move to: d/y\n"])("%j moves a file", async (line) => {
  const w = workspace({ x: "a\n" });
  await ok(w.applyPatch({ patch: envelope(line) }));
  expect(w.tree()).toEqual({ "d/y": "a\n" });
});

test.each(["@@ 4", "@@ line 4 @@", "@@ -4 +4 @@"])("%s gives a line number to a longer body", (header) => {
  const [hunk] = parsePatch(PATCH.replace(/@@.*/, header)).files[0].hunks;
  expect([hunk.oldStart, hunk.headings, hunk.lines.length]).toEqual([4, [], 3]);
});

describe("a file that is missing on one side", () => {
  const emptying = (before, after) => `--- x\t${before}\n+++ x\t${after}\n@@ -1 +0,0 @@\n-a\n`;

  test.each([
    ["2026-01-05 10:00:00", "1969-12-31 16:00:00", "delete"],
    ["Mon Jan  5 10:00:00 2026", "Thu Jan  1 05:30:00 1970", "delete"],
    ["2026-01-05 10:00:00", "1970-01-01 00:00:01", "modify"],
    ["2026-01-05 10:00:00 +0000", "1970-01-01 01:00:00 +0000", "modify"],
    ["(revision 2)", "(finns ej)", "delete"],
    ["(版本 2)", "(不存在的)", "delete"],
    ["(版本 2)", "(工作副本)", "modify"],
    ["(revisão 2)", "(cópia de trabalho)", "modify"],
    ["(Revision 2)", "(Revision 3)", "modify"],
    ["(original)", "(refactored)", "modify"],
  ])("from %s to %s: %s", (before, after, operation) => {
    expect(parsePatch(emptying(before, after)).files[0].operation).toBe(operation);
  });

  const index = (name) => `Index: ${name}\n${"=".repeat(67)}\n`;

  test("svn's bare Index line makes an empty file, and never empties one", async () => {
    const w = workspace({ x: "a\nb\n", full: "kept\n" });
    const patch = index("full") + index("x") + PATCH + index("empty");
    await ok(w.applyPatch({ patch }));
    expect(w.tree()).toEqual({ x: "a\nc\n", full: "kept\n", empty: "" });
    await ok(w.revertPatch({ patch }));
    expect(w.tree()).toEqual({ x: "a\nb\n", full: "kept\n" });
  });

  test("beside a deletion it may be a move, so it is only offered", async () => {
    const patch = index("x") + emptying("(revision 1)", "(nonexistent)") + index("y");
    const { offer } = await refused(workspace({ x: "a\n" }).applyPatch({ patch }), "malformed");
    expect(offer.guesses).toEqual([expect.stringContaining("x moved there")]);
  });
});

describe("no line of a new file is lost", () => {
  const fresh = (name, header, body) => `--- /dev/null\n+++ b/${name}\n${header}\n${body}`;

  test.each([
    fresh("notes.md", "@@", "+# Tea\n\nWarm the pot.\n"),
    fresh("notes.md", "@@ -0,0 +1,7 @@", "+# Tea\n\nWarm the pot.\n"),
    fresh("m.py", "@@", '+"""Tea.\n\nWarms the pot.\n"""\n'),
    fresh("m.py", "@@", "+import os\n\n# Entry\n\nMain()\n"),
    fresh("m.py", "@@", "+class Pot:\n...\n"),
    fresh("notes.md", "@@", "+Run:\n```\nbrew\n```\n"),
    fresh("m.py", "@@", "+a = 1\n+++ n.py\n@@\n+b = 2\n"),
  ])("%j", async (patch) => {
    const w = workspace();
    expect([(await w.applyPatch({ patch })).success, w.tree()]).toEqual([false, {}]);
  });

  test.each([fresh("m.py", "@@", "+a\n\nThis adds the module.\n"), fresh("m.py", "@@ -0,0 +1 @@", "+a\n\n# Notes\n")])(
    "but a remark is left out: %j",
    async (patch) => {
      const w = workspace();
      await ok(w.applyPatch({ patch }));
      expect(w.tree()).toEqual({ "m.py": "a\n" });
    },
  );
});

test("a closing list with plus signs is not taken for added lines", async () => {
  const w = workspace({ x: "a\nb\n" });
  const withGap = (gap) => `--- a/x\n+++ b/x\n@@\n a\n-b\n+c\n${gap}\n+ Fixes the wording\n+ No other changes\n`;
  await refused(w.applyPatch({ patch: withGap("") }), "malformed");
  await ok(w.applyPatch({ patch: withGap("+") }));
  expect(w.read("x")).toBe("a\nc\n\n Fixes the wording\n No other changes\n");
});

describe("a patch that may have been cut off", () => {
  test.each([
    "--- a/x\n+++ b/x\n@@ -1,2 +1,9 @@\n a\n-b\n+total = pri",
    "```\n--- a/x\n+++ b/x\n@@\n a\n-b\n+total = pri",
    "*** Begin Patch\n*** Update File: x\n a\n-b\n+total = pri",
  ])("in mid-word gets no offer: %j", async (patch) => {
    expect((await refused(workspace({ x: "a\nb\n" }).applyPatch({ patch }), "truncated")).offer).toBeUndefined();
  });

  test.each([
    `\`\`\`diff\n${PATCH.trimEnd()}`,
    PATCH.replace("+1,2", "+1,3").trimEnd(),
    `*** Begin Patch\n${UPDATE}`,
    `${PATCH}diff --git a/x b/x\nindex 1234567..89abcde 100644\n`,
  ])("elsewhere is offered: %j", async (patch) => {
    const w = workspace({ x: "a\nb\n" });
    const { offer } = await refused(w.applyPatch({ patch }), "truncated");
    await ok(w.applyPatch({ preview_id: offer.preview_id }));
    expect(w.read("x")).toBe("a\nc\n");
  });

  test("with at most half of git's new file is offered, and what the hint says works", async () => {
    const head = "diff --git a/n b/n\nnew file mode 100644\nindex 0000000..89abcde\n--- /dev/null\n+++ b/n\n";
    const patch = `${head}@@ -0,0 +1,4 @@\n+1\n+2\n`;
    for (const cut of [patch, `${patch}\n`, patch.trimEnd()]) {
      const { offer, hint } = await refused(workspace().applyPatch({ patch: cut }), "truncated");
      expect(offer.guesses).toEqual([expect.stringContaining("only 2 of the 4 lines")]);
      expect(hint).toContain("@@ -0,0 +1,2 @@");
    }
    const wholes = [patch.replace("1,4", "1,2"), patch.replace("1,4", "1,3"), patch.replace(/index.*\n/, "")];
    for (const whole of wholes) await ok(workspace().applyPatch({ patch: whole }));
  });

  test("after the header of a new file makes no empty file", async () => {
    const patch = "diff --git a/n b/n\nnew file mode 100644\nindex 0000000..89abcde\n";
    await refused(workspace().applyPatch({ patch }), "truncated");
  });
});

test("line breaks sent as \\n are offered", async () => {
  const w = workspace();
  const patch = JSON.stringify(creation("n", 'say("a\\n")\té'));
  await refused(w.applyPatch({ patch }), "malformed");
  await ok(w.applyPatch({ patch, guess: true }));
  expect(w.read("n")).toBe('say("a\\n")\té\n');
});

describe("a refusal names its true cause", () => {
  test.each([
    [/CR alone/, PATCH.replaceAll("\n", "\r")],
    [/submodule/, `${PATCH}Submodule lib 1234567..89abcde:\n  > Fix it\n`],
    [
      /submodule lib/,
      "--- a/.gitmodules\n+++ b/.gitmodules\n@@\n-\tpath = lib\n+\tpath = vendor\ndiff --git a/lib b/vendor\nrename from lib\nrename to vendor\n",
    ],
    [/binary/, `${PATCH}diff -r 0123456789ab p\nBinary file p has changed\n`],
    [/binary/, `${PATCH}Index: p\n====\nKann nicht anzeigen.\nsvn:mime-type = image/png\n`],
    [/symlink/, `${PATCH}Symbolic links a/l and b/l differ\n`],
    [/word diff/, "--- a/x\n+++ b/x\n@@ -1 +1 @@\nkeep [-old-]{+new+}\n"],
    [/quoted/, PATCH + PATCH.replace(/^(?=.)/gm, "> ")],
    [/for x or for Makefile/, `${PATCH}\nIn the Makefile, add this:\n@@\n a\n+b\n`],
    [/for a.py or for data.py/, "In a.py:\n@@\n-a\n+b\n\ndata.py:\n@@\n-a\n+b\n"],
    [/names b\/y, but/, `diff --git a/x b/x\n${PATCH.replaceAll("/x", "/y")}`],
    [/two names/, "diff --git a/x b/y\nnew file mode 100644\n"],
  ])("%s", (message, text) => {
    expect(() => parsePatch(text)).toThrow(message);
  });

  test("git log -p lists the newest commit first, and what the hint says works", async () => {
    const root = repository({ x: "1\n" }, { x: "2\n" }, { x: "3\n" });
    const w = workspace();
    const { hint } = await refused(w.applyPatch({ patch: git(root, ["log", "-p"]).text }), "malformed");
    expect(hint).toContain("--reverse");
    await ok(w.applyPatch({ patch: git(root, ["log", "-p", "--reverse", "--oneline"]).text }));
    expect(w.tree()).toEqual({ x: "3\n" });
  });
});

test("too many files are refused before the rest of the patch is read", async () => {
  const patch = `${edit("1", 5, "x") + edit("2", 5, "x") + edit("3", 5, "x")}<<<<<<< SEARCH\n`;
  await refused(workspace({ 1: numbered(9) }, { maxFiles: 2 }).applyPatch({ patch }), "too_large");
});

test("a header with no hunks can be listed, but not applied", async () => {
  const [w, patch] = [workspace({ x: "" }), "--- x\n+++ x\n"];
  expect((await ok(w.inspectPatch({ patch }))).summary).toMatchObject({ total_files: 1, total_hunks: 0 });
  await refused(w.applyPatch({ patch }), "no_changes");
});

describe("which file is meant", () => {
  const change = (before, after) => `--- ${before}\n+++ ${after}\n@@ -1 +1 @@\n-old\n+new\n`;
  const [OLD, NEW] = ["old\n", "new\n"];

  test.each([
    ["a backup", change("f~", "f"), ["f~"], "f"],
    ["a backup in a folder's name", change("p.orig/f", "p/f"), ["p.orig/f"], "p/f"],
    ["quilt's prefix, beside a folder of that name", change("p.orig/f", "p/f"), ["p/f"], "f"],
    ["an old name outside the root", change("../before/f", "f"), [], "f"],
    ["a name that ends like a note", change("a/f (modified)", "b/f (modified)"), ["f"], "f (modified)"],
    ["such a name in an envelope", envelope("*** Update File: f (modified)\n-old\n+new\n"), ["f"], "f (modified)"],
    ["a true note", change("f (original)", "f (modified)"), [], "f"],
    ["a tab in a name", change("f\tg\t2026-01-05 10:00:00", "f\tg\t2026-01-05 10:00:01"), ["f"], "f\tg"],
    ["a space at the end of a name", `diff --git a/f  b/f \n${change("a/f \t", "b/f \t")}`, ["f"], "f "],
    ["svn's folder b", change("b/f\t(revision 1)", "b/f\t(working copy)"), ["f"], "b/f"],
  ])("%s", async (_, patch, others, meant) => {
    needs(HAS_ANY_NAMES || !/\t| $/.test(meant), "that name");
    const untouched = Object.fromEntries(others.map((name) => [name, OLD]));
    const w = workspace({ ...untouched, [meant]: OLD });
    await ok(w.applyPatch({ patch }));
    expect(w.tree()).toEqual({ ...untouched, [meant]: NEW });
  });

  const trees = { "v1/d/f": OLD, "v1/gone": "gone\n", "v2/d/f": NEW, "v2/d/n": "fresh file\n" };
  const diff = (cwd, ...args) => {
    needs(HAS_UNIX_TOOLS, "diff");
    return spawnSync("diff", ["-ruN", ...args], { cwd, encoding: "utf8" }).stdout;
  };
  const after = { "d/f": NEW, "d/n": "fresh file\n" };

  test.each([
    ["diff -ruN", (root) => diff(root, "v1", "v2")],
    ["diff -ruN from inside", (root) => diff(`${root}/v2`, "../v1", ".")],
    ["git with no index or prefix", (root) => git(root, ["diff", "--no-index", "--no-prefix", "v1", "v2"]).text],
  ])("new and deleted files share the prefix of edited ones: %s", async (_, make) => {
    const w = workspace({ "d/f": OLD, gone: "gone\n" });
    await ok(w.applyPatch({ patch: make(folder(trees)) }));
    expect(w.tree()).toEqual(after);
  });

  test("git's diff of two folders goes to the one that is here, or is offered inside it", async () => {
    const patch = git(folder(trees), ["diff", "--no-index", "v1", "v2"]).text;
    const w = workspace({ "v1/d/f": OLD, "v1/gone": "gone\n" });
    expect((await refused(w.applyPatch({ patch, base_dir: "v1" }), "missing_file")).offer.diff).toContain("+++ b/d/n");
    await ok(w.applyPatch({ patch }));
    expect(w.tree()).toEqual({ "v1/d/f": NEW, "v1/d/n": "fresh file\n" });
  });

  test("quilt's patch of new files alone loses its prefix", async () => {
    const w = workspace();
    await ok(w.applyPatch({ patch: `Index: p-1/d/n\n${"=".repeat(67)}\n${creation("d/n").replace("b/", "p-1/")}` }));
    expect(w.tree()).toEqual({ "d/n": NEW });
  });

  test("b/ before an absolute path makes no folder", async () => {
    const w = workspace({}, { root: `${folder({ "in/keep": "" })}/in` });
    const absolute = (name) => slashed(w.at(name)).replace(/^\//, "");
    await ok(w.applyPatch({ patch: creation(absolute("n")) }));
    await refused(w.applyPatch({ patch: creation(absolute("../n")) }), "outside_roots");
    expect(fs.readdirSync(w.root)).toEqual(["keep", "n"]);
  });

  test("files under one subfolder are offered, and under two they are not", async () => {
    const w = workspace({ "one/d/f": OLD });
    const patch = change("a/d/f", "b/d/f") + creation("n");
    const { offer } = await refused(w.applyPatch({ patch }), "missing_file");
    expect([offer.guesses[0], offer.diff]).toEqual([
      expect.stringContaining("under one/"),
      expect.stringContaining("b/one/n"),
    ]);
    w.write("two/d/f", OLD);
    expect((await refused(w.applyPatch({ patch }), "missing_file")).offer).toBeUndefined();
  });

  test("no guess turns a protected or outer name into another", async () => {
    const w = workspace({ f: OLD });
    await refused(w.applyPatch({ patch: change(".git/f", ".git/f"), guess: true }), "protected_path");
    await refused(w.applyPatch({ patch: change("../f", "../f"), guess: true }), "outside_roots");
  });
});

test.each([
  ["rename", creation("x"), { x: "new\n", y: "a\nb\n" }],
  ["copy", PATCH, { x: "a\nc\n", y: "a\nb\n" }],
])("a header for the old name below a %s starts a section of its own", async (verb, next, after) => {
  const w = workspace({ x: "a\nb\n" });
  await ok(w.applyPatch({ patch: `diff --git a/x b/y\n${verb} from x\n${verb} to y\n${next}` }));
  expect(w.tree()).toEqual(after);
});

test("a series may bring back what it deleted, or give a name to another file", async () => {
  const root = repository({ x: "x\n", y: "other\n" }, { x: "edited\n" });
  for (const step of ["rm -q y", "checkout HEAD~ -- y", "mv x z", "mv y x"]) {
    git(root, step.split(" "));
    git(root, ["commit", "-qm", step]);
  }
  const w = workspace();
  await ok(w.applyPatch({ patch: git(root, ["format-patch", "--stdout", "--root"]).text }));
  expect(w.tree()).toEqual({ x: "other\n", z: "edited\n" });
});

test("a header with no names, as difflib writes it, is left to file_path", async () => {
  const w = workspace({ x: "a\nb\n" });
  await ok(w.applyPatch({ patch: PATCH.replace(/[ab]\/x/g, ""), file_path: "x" }));
  expect(w.read("x")).toBe("a\nc\n");
});
