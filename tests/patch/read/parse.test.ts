import { describe, expect, test } from "vitest";
import { formatPatch, parsePatch, reversePatch } from "../../../src/index.js";
import { envelope } from "../../support/folders.js";

const HEAD = "--- a/x\n+++ b/x\n";
const BODY = " a\n-b\n+c\n";
const PATCH = `${HEAD}@@ -1,2 +1,2 @@\n${BODY}`;
const BARE = `${HEAD}@@\n${BODY}`;
const fenced = (text) => `\`\`\`diff\n${text}\`\`\`\n`;
const SIGNS = { context: " ", remove: "-", add: "+" };

const bodies = (text) =>
  parsePatch(text).files.flatMap(({ hunks }) =>
    hunks.map(({ lines }) => lines.map((line) => `${SIGNS[line.kind]}${line.text}${line.end}`).join("")),
  );
const names = (text) => parsePatch(text).files.map(({ operation, source, target }) => [operation, source, target]);
const causeOf = (text) => {
  try {
    return parsePatch(text);
  } catch (error) {
    return error.cause;
  }
};

describe("what stands around a patch is left out", () => {
  test.each(
    Object.entries({
      "prose and a fence": `Here:\n\n\`\`\`diff\n${BARE}\`\`\`\n\nThen:\n- test it\n+1 if it helps\n`,
      "a tilde fence": `~~~\n${BARE}~~~\n`,
      "a shell block after the fence": `\`\`\`diff\n${BARE}\`\`\`\nRun:\n\`\`\`sh\nmake \\\n-j4\n\`\`\`\n`,
      "prose with no fence": `${BARE}\nThis renames b.\n`,
      "a sentence right below": `${BARE}That should do it.\n`,
      "a list after right counts": `${PATCH}\nWhat changed:\n- b is now c\n`,
      tags: `<patch>\n${BARE}</patch>`,
      "tags on the patch's own lines": `<patch>${BARE.trimEnd()}</patch>`,
      "a margin": `1. Apply:\n\n${BARE.replace(/^(?=.)/gm, "    ")}`,
      "CRLF transport": PATCH.replaceAll("\n", "\r\n"),
      "a BOM": `\ufeff${PATCH}`,
      "no last newline": PATCH.trimEnd(),
      "a stray envelope end": `${PATCH}*** End Patch\n`,
      "a shell's heredoc": `apply <<'EOF'\n${envelope(`*** Update File: x\n@@\n${BODY}`)}EOF\n`,
      "a unified header in an envelope": envelope(`*** Update File: x\n${BARE}`),
      "no @@ line": HEAD + BODY,
      "an elision after the hunk": `${BARE}...\n`,
      "a mail that quotes a diff": `From ${"0".repeat(40)} Mon Sep 17 00:00:00 2001\n\n${HEAD}@@\n-q\n---\n x | 2 +-\n\n${PATCH}-- \n2.39.5\n\n`,
      "svn's properties": `Index: x\n====\n--- x\t(revision 4)\n+++ x\t(working copy)\n@@ -1,2 +1,2 @@\n${BODY}\nProperty changes on: x\n___\nAdded: svn:eol-style\n## -0,0 +1 ##\n+native\n`,
    }),
  )("%s", (_, text) => {
    expect(bodies(text)).toEqual([BODY]);
    expect(names(text)).toEqual([["modify", "x", "x"]]);
  });

  test.each(["@@", "@@ @@", "@@ ... @@", "@@ -X,Y +X,Y @@", "@@ -1,9 +1,1 @@", "@@ -1 +1 @@", "@@ -1,2 +1,2"])(
    "the header %s",
    (header) => {
      expect(bodies(`${HEAD}${header}\n${BODY}`)).toEqual([BODY]);
    },
  );
});

describe("no changed line is dropped", () => {
  test("beyond counts that are too small", () => {
    expect(bodies(`${PATCH}\n d\n-e\n`)).toEqual([`${BODY} \n d\n-e\n`]);
  });

  test.each(["\nReturn x\n+ new\n", "commit abcdef1\n-d\n"])("after a line that lost its prefix: %j", (rest) => {
    expect(bodies(PATCH + rest)[0]).toContain(rest.split("\n").at(-2));
  });

  test("after a fence that lost its prefix", () => {
    expect(bodies(`\`\`\`diff\n${BARE}\`\`\`\n+d\n\`\`\`\n`)).toEqual([`${BODY} \`\`\`\n+d\n`]);
  });

  test("where counts show that header-like lines are content", () => {
    expect(bodies(`${HEAD}@@ -1,2 +1,2 @@\n--- a/y\n+++ b/y\n z\n`)).toEqual(["--- a/y\n+++ b/y\n z\n"]);
  });

  test("but a header pair before @@ is a header whatever the counts", () => {
    expect(names(`${HEAD}@@ -1,3 +1,3 @@\n${BODY}${PATCH.replaceAll("/x", "/y")}`).map(([, name]) => name)).toEqual([
      "x",
      "y",
    ]);
  });

  test.each([`\`\`\`diff\n${BARE}\`\`\`\n\n\`\`\`diff\n+d\n\`\`\`\n`, `-lost\n@@\n${BODY}`])(
    "a change outside any hunk is refused",
    (text) => {
      expect(causeOf(text)).toBe("malformed");
    },
  );
});

describe("names", () => {
  test.each([
    ["diff --git i/d/x w/d/x\n--- i/d/x\n+++ w/d/x\n", "d/x"],
    ["diff --git d/x d/x\n--- d/x\n+++ d/x\n", "d/x"],
    ["diff --git old/x new/x\n--- old/x\n+++ new/x\n", "x"],
    ["--- x\t2026-01-01 10:00:00.000 +0100\n+++ x\t2026-01-02 10:00:00.000 +0100\n", "x"],
    ["--- my notes 2026-01-01 10:00:00\n+++ my notes 2026-01-02 10:00:00\n", "my notes"],
    ['--- "a/caf\\303\\251\\t\\"x\\""\n+++ "b/caf\\303\\251\\t\\"x\\""\n', 'café\t"x"'],
    ["--- a/x\n+++ x\n", "x"],
    ["--- a\\src\\x\n+++ b\\src\\x\n", "src/x"],
  ])("%j", (header, name) => {
    expect(names(`${header}@@\n${BODY}`)).toEqual([["modify", name, name]]);
  });

  test("diff -N marks an absent file with the epoch, in any zone", () => {
    const text =
      "--- a/x\t1969-12-31 19:00:00.000000000 -0500\n+++ b/x\t2026-01-01 00:00:00 +0000\n@@ -0,0 +1 @@\n+a\n";
    expect(names(text)).toEqual([["create", undefined, "x"]]);
  });

  test("sections without hunks stand beside others", () => {
    const text = `diff --git a/e f b/e f\nnew file mode 100644\n${PATCH}diff --git a/m b/m\nold mode 100644\nnew mode 100755\n`;
    expect(names(text)).toEqual([
      ["create", undefined, "e f"],
      ["modify", "x", "x"],
      ["mode", "m", "m"],
    ]);
  });

  test("envelopes follow one another, and a move onto itself is an update", () => {
    const text =
      envelope("*** Update File: a\n*** Move to: b\n") + envelope(`*** Update File: c\n*** Move to: c\n${BODY}`);
    expect(names(text)).toEqual([
      ["rename", "a", "b"],
      ["modify", "c", "c"],
    ]);
  });

  test("a name cannot forge a header when it is written", () => {
    const name = "x\n+++ b/other\u001b";
    const text = formatPatch({ files: [{ ...parsePatch(PATCH).files[0], source: name, target: name }] });
    expect(text).not.toContain("\u001b");
    expect(names(text)).toEqual([["modify", name, name]]);
  });
});

test.each([
  ["unsupported", "diff --git a/x b/x\nGIT binary patch\nliteral 0\n"],
  ["unsupported", `${PATCH}Binary files a/y and b/y differ\n`],
  ["unsupported", "diff --git a/x b/x\nnew file mode 120000\n"],
  ["unsupported", `diff --git a/x b/x\nindex 12ab..34cd 160000\n${PATCH}`],
  ["unsupported", "diff --cc x\n"],
  ["unsupported", `${HEAD}@@@ -1 -1 +1 @@@\n--a\n++b\n`],
  ["unsupported", "*** x\n--- x\n***************\n*** 1,2 ****\n! a\n--- 1,2 ----\n! b\n"],
  ["unsupported", "x\n<<<<<<< SEARCH\na\n=======\nb\n>>>>>>> REPLACE\n"],
  ["malformed", "Just words."],
  ["malformed", "--- /dev/null\n+++ b/x\n@@\n+a\nb\n+c\n"],
  ["malformed", "--- /dev/null\n+++ b/x\n@@ -0,0 +1,2 @@\n+First line.\nSecond line.\n"],
  ["malformed", "--- /dev/null\n+++ b/x\n@@\nHello world.\n"],
  ["malformed", "--- /dev/null\n+++ b/x\n@@\n+import os\n\n# entry\ndef main():\n"],
  ["malformed", envelope("*** Add File: x\n+# Title\n```\ncode\n```\n")],
  ["malformed", envelope(`*** Create File: n\n+n\n*** Update File: x\n${BODY}`)],
  ["malformed", envelope("*** Add File: folder/\n")],
  ["malformed", `${PATCH}\n+ changed b to c\n`],
  ["malformed", `${PATCH}Index: y\n====\n@@\n${BODY}`],
  ["malformed", `${fenced(PATCH)}And in \`y.py\`:\n${fenced(`@@\n${BODY}`)}`],
  ["malformed", `${fenced(PATCH)}And also:\n${BODY}`],
  ["malformed", `${fenced(PATCH)}And also:\n${fenced("- d\n+ e\n")}`],
  ["malformed", `${fenced(PATCH)}2. Then:\n${fenced(PATCH).replace(/^/gm, "   ")}`],
  ["malformed", `${fenced(PATCH)}And also:\n+more()\n`],
  ["malformed", fenced(BODY) + fenced(PATCH)],
  ["truncated", `${PATCH}--- /dev/null\n+++ b/y\n@@ -0,0 +1,20 @@`],
  ["no_changes", `${HEAD}@@\n a\n-b\n+b\n`],
  ["truncated", `*** Begin Patch\n*** Update File: x\n${BODY}`],
  ["truncated", `${PATCH}@@ -8,2 +8,4 @@\n h\n+i`],
])("%s: %j", (cause, text) => {
  expect(causeOf(text)).toBe(cause);
});

test("a blank string is an empty patch", () => {
  expect(parsePatch(" \n")).toEqual({ files: [] });
});

test("reversing twice and formatting gives the patch back", () => {
  const text = `diff --git a/x b/y\nold mode 100644\nnew mode 100755\nrename from x\nrename to y\n--- a/x\n+++ b/y\n@@ -1,2 +1,2 @@ top\n${BODY}\\ No newline at end of file\n`;
  expect(formatPatch(reversePatch(reversePatch(parsePatch(text))))).toBe(text);
});

test.each([
  "",
  "Binary files a/p and /dev/null differ\n",
  "GIT binary patch\nliteral 0\nHcmV?d00001\n\nliteral 2\nJcmZQz0ssI600RI3\n\n",
])("a deletion may give a hash in place of the lines, and then cannot be reversed: %j", (content) => {
  const deletion = "diff --git a/p b/p\ndeleted file mode 100644\nindex 12ab34c..0000000\n";
  const patch = parsePatch(deletion + content + PATCH);
  const binary = content && "Binary files a/p and /dev/null differ\n";
  expect(formatPatch(patch)).toBe(`${deletion}${binary}diff --git a/x b/x\n${PATCH}`);
  expect(() => reversePatch(patch)).toThrow("cannot be reversed");
});
