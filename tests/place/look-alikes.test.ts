// Places that fit a hunk's lines, and that something else speaks against.
import { describe, expect, test } from "vitest";
import { apply, lands, lines, neverOffers, offers, refuses } from "./tables.js";

const routes = (a, b) => `@app.get("/a")|def a():|    ${a}||@app.get(|    "/b",|)|@cached|def b():|    ${b}`;

describe("a heading that names no function", () => {
  const steps = (a, b) => `steps:|  - name: Build|    run: ${a}|  - name: Test|    run: ${b}`;
  const stages = (a, b) => `FROM node AS build|RUN ${a}||FROM node AS prod|RUN ${b}`;
  const rows = (a, b) =>
    `rows := []row{|\t{|\t\tname: "a",|\t\twant: ${a},|\t},|\t{|\t\tname: "b",|\t\twant: ${b},|\t},|}`;
  offers([
    ["an earlier step", steps("x", "y"), "@@ - name: Test|-    run: x|+    run: z", steps("z", "y")],
    ["a later step", steps("x", "y"), "@@ - name: Build|-    run: y|+    run: z", steps("x", "z")],
    ["an earlier stage", stages("x", "y"), "@@ FROM node AS prod|-RUN x|+RUN z", stages("z", "y")],
    ["a later stage", stages("x", "y"), "*@@ FROM node AS build|-RUN y|+RUN z", stages("x", "z")],
    ["a later row of a table", rows(0, 1), '*@@ name: "a",|-\t\twant: 1,|+\t\twant: 2,', rows(0, 2)],
    ["another decorator's function", routes("x", "y"), '*@@ @app.get("/a")|-    y|+    z', routes("x", "z")],
  ]);
  lands([
    ["its own row", rows(0, 1), '*@@ name: "a",|-\t\twant: 0,|+\t\twant: 2,', rows(2, 1)],
    [
      "a later stage that it shows",
      stages("x", "y"),
      "*@@ FROM node AS build| FROM node AS prod|-RUN y|+RUN z",
      stages("x", "z"),
    ],
    ["a decorator chooses between twins", routes("x", "x"), '*@@ @app.get("/a")|-    x|+    z', routes("z", "x")],
    ["a statement goes into its function", routes("x", "y"), '*@@ @app.get("/a")|+    z', routes("z|    x", "y")],
    ["another decorator goes below it", "@a|def f():|    x", "*@@ @a|+@b", "@a|@b|def f():|    x"],
    ["so does one of a stack", routes("x", "x"), "*@@ @cached|-    x|+    z", routes("x", "z")],
  ]);
  offers([
    [
      "a new step follows the anchor's, and does not take its body",
      "steps:|  - name: a|    run: x",
      "*@@   - name: a|+  - name: b|+    run: y",
      "steps:|  - name: a|    run: x|  - name: b|    run: y",
    ],
  ]);
});

describe("a patch that is sent again takes no twin", () => {
  const pair = (last, signature = "b()") => `def a():|    return None||def ${signature}:|    return ${last}`;
  refuses("already_applied", [
    [
      "under git's heading in prose",
      `First, write|(as usual)::||${"  x|".repeat(9)}  open()|  new()||Then::||  open()|  old()`,
      "@@ First, write|   open()|-  old()|+  new()",
    ],
    ["at the end of the file", pair(2), "*@@|-    return None|+    return 2|*** End of File"],
    ["above the hunk before it", pair("x", "b(x)"), "@@|-def b():|+def b(x):|@@|-    return None|+    return x"],
    [
      "below the hunk after it",
      "def a():|    return 1||def b(x):|    return None",
      "@@|-    return None|+    return 1|@@|-def b():|+def b(x):",
    ],
  ]);
  offers([
    ["a lone removal at another depth", "def f():|    import json|    go()", "@@|-import json", "def f():|    go()"],
  ]);
  lands([
    [
      "unless its heading points there",
      "def f():|    import json|    go()",
      "@@ def f():|-import json",
      "def f():|    go()",
    ],
  ]);
});

describe("a definition that the file has already, and that was edited after the patch first landed", () => {
  const plus = (text) => text.replace(/^|(?<=\|)/g, "+");
  const forms = [
    ["a decorated function", "", "@cache|def f():|    return 1"],
    ["a Python class", "", "class Pot(Base):|    size = 1"],
    ["a struct", "", "pub struct Pot {|    size: [u8; 1],|}"],
    ["a type", "", "export type Pot = {|  size: 1;|};"],
    ["a constant", "", "const fill = (pot) => {|  pour(1);|};"],
    ["a C function", "", "static int fill(pot *p) {|  return 1;|}"],
    ["a method", "class Pot {|", "  fill(cups): void {|    pour(1);|  }"],
    ["a test", 'describe("pot", () => {|', '  it("fills", () => {|    pour(1);|  });'],
  ];
  offers(
    forms.map(([name, above, text]) => {
      const [edited, next] = [text.replace("1", "2"), above === "" ? "done()" : "}"];
      return [name, `${above}${edited}|${next}`, `@@|${plus(text)}| ${next}`, `${above}${edited}|${text}|${next}`];
    }),
  );
  offers([
    [
      "though the hunk fits at its line",
      "import os|def f():|    return 2",
      "@@ -1 +1,3 @@| import os|+def f():|+    return 1",
      "import os|def f():|    return 1|def f():|    return 2",
    ],
  ]);
  lands(
    [
      ["a hook may come twice", "useEffect(() => {|  a();|});", "useEffect(() => {|  b();|});"],
      ["a Ruby class may be opened again", "class Pot|  A = 1|end", "class Pot|  B = 2|end"],
      ["an overload repeats its first line", "@overload|def f(|    a,|): ...", "@overload|def f(|    b,|): ..."],
      ["steps share a name", '@given("a")|def step(c):|    a()', '@when("b")|def step(c):|    b()'],
      ["each system has its own", "#if A|int f(void) {|  a();|}|#else", "int f(void) {|  b();|}"],
    ].map(([name, old, added]) => [name, `${old}|done`, `@@|${plus(added)}| done`, `${old}|${added}|done`]),
  );
});

test.each([
  ["x.py", "def save(path: str) -> None:|    go()", "+def save(path):|+    go()", "ambiguous"],
  ["x.py", "class Pot(Base):|    a = 1", "+class Pot:|+    a = 1", "ambiguous"],
  ["x.js", 'it("adds", () => {|  go();|});', "+it('adds', () => {|+  go();|+});", "ambiguous"],
  ["x.sh", "tidy() {|  go|}", "+tidy() {|+  stop|+}", "ambiguous"],
  ["Makefile", "lint:|\tgo", "+lint:|+\tstop", "ambiguous"],
  ["x.swift", "func save(_ a: Int) {|  go()|}", "+func save(_ a: String) {|+  go()|+}", undefined],
])("in %s, what %j defines may come again only as an overload", (name, defined, added, cause) => {
  expect(apply(`top|${defined}`, `--- a/${name}|+++ b/${name}|@@| top|${added}`).cause).toBe(cause);
});

test("a hunk may not leave out the Makefile target that its change would fall under", () => {
  const file = "build: main.o|\tprepare|\tcheck|test: build|\tset up|\ttidy|\trun|\treport";
  const hunk = "--- a/Makefile|+++ b/Makefile|@@| \tprepare| \tcheck| \tset up| \ttidy|-\trun|+\trun -v| \treport";
  expect(apply(file, hunk, { guess: true })).toMatchObject({ success: false, cause: "not_found" });
});

describe("a function that the file has already", () => {
  const [f, g] = ["def f():|    return 1", "def g():|    return 2"];
  offers([
    ["appended again, after another", `${f}||${g}`, "*@@|+|+def f():|+    return 1", `${f}||${g}||${f}`],
    [
      "added again, after an edit",
      `${f}||${g}`,
      "@@|+def f():|+    return 0|+| def g():",
      `${f}||def f():|    return 0||${g}`,
    ],
    [
      "with another signature and no context",
      f,
      "@@ -0,0 +1,2 @@|+def f(x):|+    return x",
      `def f(x):|    return x|${f}`,
    ],
  ]);
  lands([
    ["it moves", `${f}|${g}`, "@@|-def f():|-    return 1|@@|     return 2|+def f():|+    return 1", `${g}|${f}`],
    [
      "it is another class's",
      "class A:|  def f():|    pass|class B:|  x = 1",
      "@@|   x = 1|+  def f():|+    go()",
      "class A:|  def f():|    pass|class B:|  x = 1|  def f():|    go()",
    ],
    [
      "a decorator tells the two apart",
      "@property|def f():|    pass",
      "*@@|+@f.setter|+def f(x):|+    go()",
      "@property|def f():|    pass|@f.setter|def f(x):|    go()",
    ],
    [
      "it is an overload",
      "def f(|):|    pass",
      "@@|+@overload|+def f(|+): ...| def f(",
      "@overload|def f(|): ...|def f(|):|    pass",
    ],
    [
      "so may a wrapped signature be",
      "function f(|) {|}",
      "@@|+function f(|+): void;| function f(",
      "function f(|): void;|function f(|) {|}",
    ],
    ["Go allows it", "func init() {|}", "*@@|+func init() {|+\tgo()|+}", "func init() {|}|func init() {|\tgo()|}"],
    [
      "the hunk splits their class",
      "class A:|  def f():|    one()",
      "@@| class A:|+  def f():|+    two()|+class B:|   def f():",
      "class A:|  def f():|    two()|class B:|  def f():|    one()",
    ],
    [
      "it is a method",
      "func (p *Pot) Close() {|}",
      "*@@|+func Close() {|+}",
      "func (p *Pot) Close() {|}|func Close() {|}",
    ],
  ]);
});

describe("an envelope's lines with no anchor", () => {
  const program = "import os||class A:|    x = 1||def main():|    go()";
  offers([
    ["an import after the last function", program, "*@@|+import re", `${program}|import re`],
    [
      "a method inside it",
      program,
      "*@@|+    def close(self):|+        pass",
      `${program}|    def close(self):|        pass`,
    ],
    ["a method after a class's brace", "class A {|}", "*@@|+  close() {|+  }", "class A {|}|  close() {|  }"],
  ]);
  neverOffers([["the whole file", program, "*@@|+import os|+|+def start():|+    go()"]]);
  lands([
    ["a function", program, "*@@|+def close():|+    pass", `${program}|def close():|    pass`],
    [
      "a method of the last class",
      "class A:|    x = 1",
      "*@@|+    def f(self):|+        pass",
      "class A:|    x = 1|    def f(self):|        pass",
    ],
    ["an import after imports", "from a import (|    b,|)", "*@@|+import re", "from a import (|    b,|)|import re"],
  ]);
});

describe("added lines keep their meaning", () => {
  lands([
    [
      "a decorator stays on its function",
      "import os|||def f():",
      "@@| import os|+@cache| def f():",
      "import os|||@cache|def f():",
    ],
    ["an item stays with its list", "## T||- b", "@@| ## T|+- a| - b", "## T||- a|- b"],
    [
      "a docstring is indented with its function",
      "class A:|    def f(self):|        a()",
      '@@| def f(self):|+    """One.|+    Two."""|     a()',
      'class A:|    def f(self):|        """One.|        Two."""|        a()',
    ],
  ]);
  offers([
    ["a recipe gets the file's tab", "test:|\tgo test", "@@| test:|+    go vet", "test:|\tgo vet|\tgo test"],
    [
      "text at the margin of a string stays there",
      "class A:|    def f(self):|        a()",
      '@@| def f(self):|     a()|+    s = """|+hello|+"""',
      'class A:|    def f(self):|        a()|        s = """|hello|"""',
    ],
  ]);
});

test("a guess does not start in one function and end in the next", () => {
  const job = (name, count, store) =>
    `def ${name}():|  lock|  load|  check|  ${count}|  ${store}|  ${name}_a|  ${name}_b|`;
  const file = `${job("put", "count", "store")}|${job("drop", "else_wise", "drop_store")}`;
  const hunk = "@@ -12,6 +12,7 @@|   load|   check|   count|+  trace|   drop_store|   drop_a|   drop_b";
  expect(apply(file, hunk, { guess: true }).text).toBe(lines(file.replace("  drop_store", "  trace|  drop_store")));
});

test("a heading that was cut at a control character is still git's", () => {
  expect(apply("x\ry|<a>|<a>|", "@@ -3,2 +3,3 @@ x| <a>| |+new").text).toBe(lines("x\ry|<a>|<a>||new"));
});

describe("the hint for twins works where a number alone would not", () => {
  const twins = "def a():|  x = 1|def b():|  x = 1";
  test("the other hunks have moved by as much as the twins are apart", () => {
    const [file, first] = [`#|#|import os|${twins}`, "@@ -1 +1,2 @@| import os|+import re"];
    expect(apply(file, `${first}|@@ -30 +30 @@|-  x = 1|+  x = 2`).hint).toMatch(
      /^Start the hunk with a bare "@@", and add/,
    );
    expect(apply(file, `${first}|@@| def a():|-  x = 1|+  x = 2`).text).toContain("def a():\n  x = 2");
  });
  test("a hunk that changes nothing points to the other", () => {
    expect(apply(twins, "@@| def a():|@@ -4 +4 @@|-  x = 1|+  x = 2").hint).toContain("Leave that one out");
    expect(apply(twins, "@@ -4 +4 @@|-  x = 1|+  x = 2").text).toContain("def b():\n  x = 2");
  });
});
