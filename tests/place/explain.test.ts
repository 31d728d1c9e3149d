import { describe, expect, test } from "vitest";
import { applyToText } from "../../src/index.js";
import { numbered } from "../support/folders.js";

/** The texts here leave out their last line break. */
const ended = (text) => `${text}\n`;
const apply = (file, patch, options?) => applyToText(ended(file), ended(patch), options);

const TWINS = `def f():
  go()
  stop()
def g():
  go()
  stop()`;
const missOf = (file, hunks) => {
  const {
    hint,
    hunks: [report],
  } = apply(file, hunks);
  return { hint, ...report };
};

describe("the reason is the one that matters most", () => {
  test("a removed line that is nowhere, before a fault in the context", () => {
    const file = `one
two
three
four`;
    const patch = `@@
 one
 too
 three
-nothing like it
 four`;
    expect(missOf(file, patch).reason).toMatch(/"nothing like it" is nowhere/);
  });

  test("a removed text that stands inside a longer line is not called missing", () => {
    const file = `import os
max = 10`;
    const patch = `@@
-x = 1
+x = 2`;
    const { reason, nearest } = missOf(file, patch);
    expect(reason).toBe('The removed line "x = 1" is no whole line of the file, only a part of line 2.');
    expect(nearest.text).toContain("max = 10");
  });

  test("a heading's rival is not the place where the hunk fits", () => {
    const patch = `@@ -30,3 +30,2 @@ def f():
   load()
   check()
-  save()`;
    const file = `def f():
  load()
  check()
  keep()
def g():
  load()
  check()
  save()`;
    const { reason, candidates } = missOf(file, patch);
    expect([reason, candidates]).toEqual([expect.stringMatching(/points to line 2, .* fit at line 6/), [2, 6]]);
  });

  test("invented code has no nearest lines, and the hint does not ask for them", () => {
    const patch = `@@
 def orbit():
-    return moon`;
    const miss = missOf(numbered(30), patch);
    expect([miss.nearest, miss.reason, miss.hint]).toEqual([
      undefined,
      expect.stringContaining("Nothing in the file"),
      expect.stringContaining("Read the file"),
    ]);
  });

  test("a function that is there is shown, however well a sibling fits", () => {
    const patch = `@@
 def drop():
   load()
-  check()
   save()`;
    const file = `def keep():
  load()
  check()
  save()
${"pass\n".repeat(20)}def drop():
  other()`;
    expect(missOf(file, patch).nearest.text).toContain("def drop():\n  other()");
  });

  test("a function's first line is not called missing because its next sibling fits", () => {
    const patch = `@@
 web:
   ports:
     - 90
-  restart: never`;
    const file = `web:
  image: a
  ports:
    - 80
  restart: always
db:
  image: b
  ports:
    - 90
  restart: never`;
    const { difference } = missOf(file, patch);
    expect(difference).toMatchObject({ line: 2, expected: undefined, found: "  image: a" });
  });

  test("the nearest lines reach the hunk's end, past lines that it lacks", () => {
    const patch = `@@
 start here
 then this
-gone
 last of all`;
    const file = `start here
then this
${"filler\n".repeat(12)}nearly the target
last of all`;
    expect(missOf(file, patch).nearest.text).toContain("last of all");
  });

  test("lines that an earlier section made are called so", () => {
    const file = `a
b
c`;
    const section = (added) => `--- x
+++ x
@@
 a
-b
+${added}
 c
`;
    expect(missOf(file, section("B") + section("Z")).reason).toContain("earlier sections");
  });

  test("a line that would pass to another block is named", () => {
    const file = `def a():
    keep()

def b():
    one()
    two()`;
    const patch = `@@
-def b():
-    one()`;
    const { reason, hint } = missOf(file, patch);
    expect([reason, hint]).toEqual([
      expect.stringContaining('line 6, "two()"'),
      expect.stringContaining("Show the whole block"),
    ]);
  });

  test("the guess for a renamed function names both", () => {
    const file = `def back():
    ring(bell)`;
    const patch = `@@ def rear():
-    ring(bell)
+    knock()`;
    const { warnings } = apply(file, patch, { guess: true });
    expect(warnings[0].message).toMatch(/in back, but .*def rear/);
  });

  test("a file with CR line ends", () => {
    const patch = `@@
 a
-b`;
    expect(missOf("a\rb\rc", patch).reason).toContain("CR alone");
  });
});

describe("a hint works when it is followed to the letter", () => {
  test.each([0, 1])("choosing place %i by its line", (i) => {
    const hunk = `   go()
-  stop()
+  run()`;
    const { hint, places } = missOf(
      TWINS,
      `@@
${hunk}`,
    );
    expect(places.map(({ within }) => within)).toEqual(["f", "g"]);
    const header = /"(@@.*@@)"/.exec(hint)[1].replaceAll("N", places[i].line);
    expect(
      apply(
        TWINS,
        `${header}
${hunk}`,
      )
        .text.split("\n")
        .indexOf("  run()"),
    ).toBe(2 + 3 * i);
  });

  test("confirming the one place, which is not ambiguous", () => {
    const file = `a
b
c
d
e`;
    const patch = `@@ -1 +1 @@
-e
+E`;
    const result = `a
b
c
d
E`;
    const { status, candidates, reason, hint } = missOf(file, patch);
    expect([status, candidates]).toEqual(["not_found", undefined]);
    const header = /"(@@.*@@)"/.exec(hint)[1].replaceAll("N", /fits only at line (\d+)/.exec(reason)[1]);
    expect(
      apply(
        file,
        `${header}
-e
+E`,
      ).text,
    ).toBe(ended(result));
  });

  test("telling twins apart where the other hunks have moved by as much as they are apart", () => {
    const file = `#
#
import os
def a():
  x = 1
def b():
  x = 1`;
    const first = `@@ -1 +1,2 @@
 import os
+import re`;
    expect(
      apply(
        file,
        `${first}
@@ -30 +30 @@
-  x = 1
+  x = 2`,
      ).hint,
    ).toMatch(/^Start the hunk with a bare "@@", and add/);
    expect(
      apply(
        file,
        `${first}
@@
 def a():
-  x = 1
+  x = 2`,
      ).text,
    ).toContain("def a():\n  x = 2");
  });

  test("leaving out a hunk that changes nothing, and points to the other twin", () => {
    const file = `def a():
  x = 1
def b():
  x = 1`;
    const hunk = `@@ -4 +4 @@
-  x = 1
+  x = 2`;
    expect(
      apply(
        file,
        `@@
 def a():
${hunk}`,
      ).hint,
    ).toContain("Leave that one out");
    expect(apply(file, hunk).text).toContain("def b():\n  x = 2");
  });

  test("giving added lines their context", () => {
    const file = `a
b`;
    const patch = `@@ -1,0 +1 @@
+x`;
    const mended = `@@
 a
+x`;
    const result = `a
x
b`;
    expect(missOf(file, patch).hint).toContain('a bare "@@", then the lines that the new ones follow');
    expect(apply(file, mended).text).toBe(ended(result));
  });

  test("copying the nearest lines", () => {
    const file = `one
two
count = 1
three`;
    const patch = `@@
 one
 two
-total = 9
+count = 2
 three`;
    const result = `one
two
count = 2
three`;
    const { hint, nearest } = missOf(file, patch);
    expect(hint).toContain("nearest");
    const mended = nearest.text
      .split("\n")
      .map((line) => (line.startsWith("count") ? `-${line}\n+count = 2` : ` ${line}`));
    expect(
      apply(
        file,
        `@@
${mended.join("\n")}`,
      ).text,
    ).toBe(ended(result));
  });

  test("the advice for several hunks says which is for which", () => {
    const file = `one
two
count = 1
three`;
    const patch = `@@
 def orbit():
-  moon()
@@
 one
 two
-total = 9
 three`;
    const { hint } = apply(file, patch);
    expect(hint).toMatch(/^Where a hunk has no nearest lines, read the file .* Correct the hunk's old lines/);
  });

  test("giving a list item its space", () => {
    const file = `- one
- two`;
    const patch = `@@
- one
+- more`;
    const mended = `@@
 - one
+- more`;
    const result = `- one
- more
- two`;
    expect(missOf(file, patch).hint).toContain("put a space before it");
    expect(apply(file, mended).text).toBe(ended(result));
  });

  test("choosing the twin of a place that has changed", () => {
    const hunkText = `   go()
-  stop()`;
    const result = `def f():
  go()
  wait()
def g():
  go()`;
    const [file, hunk] = [TWINS.replace("stop", "wait"), hunkText];
    const { hint, places } = missOf(
      file,
      `@@ def f():
${hunk}`,
    );
    const header = /"(@@.*@@)"/.exec(hint)[1].replaceAll("N", places[1].line);
    expect(
      apply(
        file,
        `${header}
${hunk}`,
      ).text,
    ).toBe(ended(result));
  });

  test("naming the function as the file does", () => {
    const file = `def f():
  go()`;
    const patch = `@@ def h():
-  go()
+  run()`;
    const mended = `@@ def f():
-  go()
+  run()`;
    expect(missOf(file, patch).hint).toContain("name it as the file does");
    expect(apply(file, mended).success).toBe(true);
  });

  test("adding a true duplicate with strict", () => {
    const file = `a
x`;
    const patch = `@@
 a
+x`;
    const mended = `@@ -1 +1,2 @@
 a
+x`;
    const result = `a
x
x`;
    expect(missOf(file, patch).hint).toContain("give its exact line and set strict");
    expect(apply(file, mended, { strict: true }).text).toBe(ended(result));
  });
});

test("a long hunk is shown where it starts, though the function that it changes comes far below", () => {
  const file = `${numbered(30)}def f():\n    go()\n    stop()`;
  const context = numbered(30)
    .replace("line 2\n", "another\n")
    .replace(/^(?=.)/gm, " ");
  const { difference } = missOf(file, `@@\n${context} def f():\n-    walk(far, away)\n-    rest(a, while)\n+    run()`);
  expect(difference).toMatchObject({ line: 2, expected: "another", found: "line 2" });
});
