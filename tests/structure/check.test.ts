// The check of blocks serves every tool alike.
import { describe, expect, test } from "vitest";
import { applyToText } from "../../src/index.js";
import { envelope } from "../support/folders.js";
import { ok, refused, warningsOf, workspace } from "../support/workspace.js";

const SHOP = `import os

class Shop:
    @allow(
        "owner",
    )
    def close(self):
        lock()

        leave()

    def open(self):
        unlock()
`;
const patchOf = (hunks, name = "shop.py") => `--- a/${name}\n+++ b/${name}\n${hunks}`;

describe("a patch is offered", () => {
  test.each([
    [
      "a method takes a decorator of three lines",
      "@@\n+    def ping(self):\n+        pass\n+\n     def close(self):\n",
      "@allow(",
    ],
    [
      "only that decorator's bracket is shown",
      "@@\n     )\n+    def ping(self):\n+        pass\n     def close(self):\n",
      "@allow(",
    ],
    ["half of a method goes, up to blank context", "@@\n-    def close(self):\n-        lock()\n \n", "@allow("],
    [
      "a method is renamed to one that exists",
      "@@ -12 +12 @@\n-    def open(self):\n+    def close(self):\n",
      "already defines",
    ],
    [
      "every hunk fits at its line, and one defines a method again",
      "@@ -1 +1 @@\n-import os\n+import re\n@@ -13 +13,3 @@\n         unlock()\n+    def close(self, now):\n+        lock()\n",
      "already defines",
    ],
    [
      "two hunks add the same method",
      "@@\n class Shop:\n+    def tidy(self):\n+        sweep()\n@@\n         unlock()\n+    def tidy(self):\n+        mop()\n",
      "twice",
    ],
    [
      "a method is renamed, and another is added in its midst",
      "@@\n     )\n-    def close(self):\n+    def shut(self):\n         lock()\n+    def rest(self):\n+        sit()\n",
      "leave()",
    ],
  ])("where %s", async (_, hunks, words) => {
    const w = workspace({ "shop.py": SHOP });
    const { offer } = await w.applyPatch({ patch: patchOf(hunks) });
    expect(offer.guesses.join()).toContain(words);
    await ok(w.applyPatch({ patch: patchOf(hunks), strict: true }));
  });
});

describe("a patch lands", () => {
  test.each([
    [
      "a test's title comes twice",
      "a.js",
      'it("adds", () => {\n  a();\n});\n',
      '@@\n });\n+it("adds", () => {\n+  b();\n+});\n',
    ],
    [
      "a getter gets its setter",
      "a.js",
      "class A {\n  get x() {\n    a();\n  }\n}\n",
      "@@\n   }\n+  set x(v) {\n+    b();\n+  }\n }\n",
    ],
    ["a type has a function's name", "a.ts", "function A() {\n  a();\n}\n", "@@\n }\n+interface A {\n+  x: 1;\n+}\n"],
    [
      "a diff has slid past an equal decorator",
      "a.py",
      "@cache\ndef a():\n    one()\n",
      "@@ -1,0 +2,3 @@\n+def b():\n+    two()\n+@cache\n",
    ],
    [
      "a diff has slid past an equal last line",
      "a.py",
      "def a():\n    one()\n    end()\n",
      "@@ -2,0 +3,3 @@\n+    end()\n+def b():\n+    two()\n",
    ],
    [
      "a Go struct gains a field of the same type",
      "a.go",
      "type A struct {\n\tone func()\n}\n",
      "@@\n \tone func()\n+\ttwo func()\n }\n",
    ],
    [
      "a new release goes above an underlined heading",
      "a.md",
      "# Log\n\n1.0\n---\nold\n",
      "@@\n # Log\n+\n+## 1.1\n+new\n",
    ],
    [
      "a function is split, and its rest is edited too",
      "a.py",
      "def a():\n    x()\n    y()\n    z()\n",
      "@@ -2,0 +3,2 @@\n+def b():\n+    w()\n@@ -4 +6 @@\n-    z()\n+    end()\n",
    ],
  ])("where %s", async (_, name, text, hunks) => {
    expect(warningsOf(await ok(workspace({ [name]: text }).applyPatch({ patch: patchOf(hunks, name) })))).toEqual([]);
  });
});

test.each([
  ["replaceLines", { edits: [{ insert_after: 6, content: "    def ping(self):\n        pass" }] }],
  ["replaceLines", { edits: [{ insert_after: 13, content: "    def close(self):\n        pass" }] }],
  ["moveLines", { start_line: 7, end_line: 11, insert_after: 13 }],
])("%s lands with a warning: %j", async (tool, args) => {
  const w = workspace({ "shop.py": SHOP });
  const { revision } = await ok(w.readLines({ file_path: "shop.py" }));
  expect(warningsOf(await ok(w[tool]({ file_path: "shop.py", revision, ...args })))).toEqual(["structure"]);
});

test("an underlined Markdown heading binds like any other", async () => {
  const text = "Install\n=======\n\nRun it twice.\n\nUsage\n=====\n\nRun it.\n";
  const patch = envelope("*** Update File: r.md\n@@ Install\n-Run it.\n+Go.\n");
  const { offer } = await refused(workspace({ "r.md": text }).applyPatch({ patch }), "not_found");
  expect([offer.guesses[0], applyToText(text, patch).success]).toEqual([expect.stringContaining("in Usage"), false]);
});

describe("a method with a wrapped signature", () => {
  const wrapped = (head, end = "): void {\n    read(id);\n  }") => `  ${head}(\n    id: string,\n  ${end}\n`;
  const add = (name, present, added) => {
    const w = workspace({ [name]: `class Store {\n${present}\n  size = 0;\n}\n` });
    return w.applyPatch({ patch: patchOf(`@@\n   size = 0;\n${added.replace(/^(?=.)/gm, "+")} }\n`, name) });
  };

  test.each([
    [wrapped("load"), wrapped("load")],
    [wrapped("load"), "  load(id: string) {\n    fetch(id);\n  }\n"],
    ["  load<T>(id: T) {\n    fetch(id);\n  }\n", wrapped("private async load<T>")],
    [wrapped("constructor", ") {}"), wrapped("constructor", ") {}")],
  ])("is not defined twice: %j, then %j", async (present, added) => {
    const result = await add("store.ts", present, added);
    expect(result).toMatchObject({ success: false, offer: { guesses: [expect.stringContaining("already defines")] } });
  });

  test.each([
    ["has no body", "store.ts", wrapped("load", "): void;")],
    ["is static", "store.ts", wrapped("static load")],
    ["is in a language with overloads", "Store.java", wrapped("void load", ") {\n    fetch(id);\n  }")],
  ])("may come again if it %s", async (_, name, added) => {
    await ok(add(name, wrapped(name.endsWith(".java") ? "void load" : "load", ") {\n    read(id);\n  }"), added));
  });
});
