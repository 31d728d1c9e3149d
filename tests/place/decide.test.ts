import { describe, expect, test } from "vitest";
import { applyToText } from "../../src/index.js";
import { folder, git, lay } from "../support/folders.js";
import { apply, lands, neverOffers, offers, refuses } from "./tables.js";

const body = (last = "ring(bell)") => `    open(door)|    greet(guest)|    ${last}|    close(door)`;
const HUNK = "     open(door)|     greet(guest)|-    ring(bell)|+    knock()|     close(door)";
const house = (front = body(), back = body()) => `def front():|${front}||def back():|${back}`;
const KNOCKS = body("knock()");

describe("faults in the context", () => {
  const file = "first line|second line|third line|x = 1|fourth line|fifth line";
  const after = file.replace("x = 1", "x = 2");
  const hunk = (above, below = " fourth line| fifth line") => `@@|${above}|-x = 1|+x = 2|${below}`;
  lands([["a slip of one letter", file, hunk(" first line| secund line| third line"), after]]);
  offers([
    ["another word", file, hunk(" first line| other line| third line"), after],
    [
      "a slip in a short word",
      "a = row|b|c|x = 1|fourth line|fifth line",
      hunk(" a = raw| b| c"),
      "a = row|b|c|x = 2|fourth line|fifth line",
    ],
    [
      "a slip in quotes",
      file.replace("first", "'first'"),
      hunk(" 'furst' line| second line| third line"),
      after.replace("first", "'first'"),
    ],
    [
      "a slip in a name's last capital",
      `sizeX|${file}`,
      hunk(" sizeY| first line| second line| third line"),
      `sizeX|${after}`,
    ],
    ["a slip beside an added line", file, hunk(" second line| third line", " faurth line| fifth line"), after],
    ["a left-out line beside the change", file, hunk(" first line| second line"), after],
    [
      "four left-out lines",
      `top|a|b|c|d|${file}`,
      hunk(" top| first line| second line| third line"),
      `top|a|b|c|d|${after}`,
    ],
    ["outer lines that the file lacks", file, hunk(" alpha()| beta()| first line| second line| third line"), after],
    ["dots for skipped context", file, hunk(" first line| ...| third line"), after],
    ["a remark for skipped context", file, hunk(" first line| # ... existing code ...| third line"), after],
    ["a blank line that is not there, in the midst of a block", "[a]|x|y", "@@| x| |+[b]", "[a]|x|[b]|y"],
    [
      "a misquoted removal",
      "go()|total = price * count|end()",
      "@@| go()|-total = price * counts|+z| end()",
      "go()|z|end()",
    ],
    ["a left-out brace that could be either of two", "a|b|}|}|c|d", "@@| a| b| }|+x| c| d", "a|b|}|x|}|c|d"],
  ]);
  neverOffers([
    ["an opener under another name", house(), `@@| def side():|${HUNK}`],
    ["another test's title", "it('adds', () => {|  go()|  end()|})", "@@| it('adds up', () => {|   go()|-  end()| })"],
    ["the context stands elsewhere", `${body("wait()")}|${body().replace("guest", "host")}`, `@@|${HUNK}`],
    [
      "a line that is written as it should become",
      "go()|n = 0|loop()|n += 1|end()",
      "@@| go()|-n = 0|+sum = 0| loop()| sum += 1| end()",
    ],
    ["a line left out of a removed block", "a|b|x|gap|y|c|d", "@@| a| b|-x|-y| c| d"],
    ["context in one function, the change in the next", "def f():|  a|  b|def g():|  c|  d", "@@|   a|   b|   c|-  d"],
    ["an addition that is half there", "a|b|y|c|d", "@@| a|+x| b|+y| c| d"],
  ]);
});

describe("headings", () => {
  lands([
    ["found by name, whatever the signature", house(), `@@ def back(self, loud=True):|${HUNK}`, house(body(), KNOCKS)],
    [
      "a definition before a call",
      house(body(), `    front();|${body()}`),
      `@@ front()|${HUNK}`,
      house(KNOCKS, `    front();|${body()}`),
    ],
    [
      "a Go method by its receiver",
      "func (a A) Go(n int) {|\tx|}|func (b B) Go() {|\tx|}",
      "@@ func (a A) Go() {|-\tx|+\ty",
      "func (a A) Go(n int) {|\ty|}|func (b B) Go() {|\tx|}",
    ],
    ["a quoting hunk", house(), `*@@| def back():|@@|${HUNK}`, house(body(), KNOCKS)],
    ["an anchor, though a twin fits better", house(`${body()} `), `*@@ def front():|${HUNK}`, house(`${KNOCKS} `)],
    ["an absent branch", "def f():|  if a:|    b", "*@@ if x:|-    b|+    c", "def f():|  if a:|    c"],
    ["a selector", "#a {|  x|}|#b {|  x|}", "*@@ #a {|-  x|+  y", "#a {|  y|}|#b {|  x|}"],
    [
      "a method by its class",
      "class A:|  def f():|    x|class B:|  def f():|    x",
      "*@@ B.f|-    x|+    y",
      "class A:|  def f():|    x|class B:|  def f():|    y",
    ],
    ["added lines go below a wrapped signature", "def f(|  a,|):|  x", "*@@ def f(a):|+  y", "def f(|  a,|):|  y|  x"],
    [
      "a template at the margin does not end a block",
      "function f() {|  s = `|text|`;|  x|}|function g() {|  x|}",
      "*@@ function f() {|-  x|+  y",
      "function f() {|  s = `|text|`;|  y|}|function g() {|  x|}",
    ],
    [
      "a hunk that starts in its anchor's block and shows the next",
      "def f():|  a|def g():|  b",
      "*@@ def f():|   a| def g():|-  b",
      "def f():|  a|def g():",
    ],
    ["an absent anchor that names no block", "a|b", "*@@ the second line|-b|+c", "a|c"],
    [
      "a heading that the patch adds",
      "def f():|  a|  b|  c",
      "@@|-def f():|+def g():|@@ def g():|   b|-  c",
      "def g():|  a|  b",
    ],
    [
      "a missing heading, with an exact fit at the stated line",
      house(),
      `@@ -2,4 +2,4 @@ def side():|${HUNK}`,
      house(KNOCKS),
    ],
    [
      "a wrong heading over a numbered hunk",
      house("    pass"),
      `@@ -40,4 +40,4 @@ def front():|${HUNK}`,
      house("    pass", KNOCKS),
    ],
    [
      "a string at the margin does not end a block",
      'def f():|  s = """|text|"""|  x|def g():|  x',
      "*@@ def f():|-  x|+  y",
      'def f():|  s = """|text|"""|  y|def g():|  x',
    ],
  ]);
  offers([
    ["a fit below an anchor's block", house("    pass"), `*@@ def front():|${HUNK}`, house("    pass", KNOCKS)],
    [
      "an unnumbered hunk outside its function",
      house(body(), "    pass"),
      `@@ def back():|${HUNK}`,
      house(KNOCKS, "    pass"),
    ],
    ["a make target that is absent", "build: deps|\tgo", "*@@ lint: deps|-\tgo|+\tvet", "build: deps|\tvet"],
    ["a name that only starts another", "def save!|  a|end", "*@@ def save|-  a|+  b", "def save!|  b|end"],
    [
      "a fit outside the anchor of its quoting hunk",
      "def f():|  a|  b|def g():|  c",
      "*@@ def f():|   a|@@|-  c|+  d",
      "def f():|  a|  b|def g():|  d",
    ],
    [
      "a statement that would part a function from its body",
      "def f():|  a",
      "*@@ def f():|+X = 3",
      "def f():|  a|X = 3",
    ],
    ["a function that may have been renamed", house("    pass"), `@@ def rear():|${HUNK}`, house("    pass", KNOCKS)],
    [
      "a new function under another's anchor",
      "def f():|  a||b",
      "*@@ def f():|+|+def g():|+  c",
      "def f():|  a||def g():|  c||b",
    ],
  ]);
  neverOffers([
    [
      "a change above an anchor that its context reaches",
      "def f():|  a||def g():|  b",
      "*@@ def g():|-  a| | def g():",
    ],
    ["an anchor that may be a call or its definition", "def f():|  x|def g():|  f()|  x", "*@@ f()|-  x|+  y"],
    ["a fit above a quoting hunk", house(body(), "    pass"), `*@@| def back():|@@|${HUNK}`],
    ["a missing heading, and a fault too", house("    pass"), `@@ def rear():|${HUNK.replace("guest", "host")}`],
    ["a method of the next class", "class A:|  x = 1|class B:|  def f():|    y", "*@@ class A:|@@ def f():|-    y"],
  ]);
  test("a crowd of siblings does not hide the function that a hunk shows", () => {
    const file = Array.from({ length: 99 }, (_, i) => `def f${i}():|${body()}`).join("|");
    expect(
      apply(file, `@@| def f80():|${HUNK.replace("guest", "host")}`, { guess: true }).warnings[0].message,
    ).toContain("in f80");
  });
  test("a renamed function's guess names both", () => {
    const { warnings } = apply(house("    pass"), `@@ def rear():|${HUNK}`, { guess: true });
    expect(warnings[0].message).toMatch(/in back, but .*def rear/);
  });
  test("Markdown has sections, and a comment in code is none", () => {
    const text = "# Two\n\nother\n\n# Three\n\nsame\n";
    const patch = (name) => `--- ${name}\n+++ ${name}\n@@ # Two\n-same\n+new\n`;
    expect([applyToText(text, patch("x.md")).success, applyToText(text, patch("x.sh")).success]).toEqual([false, true]);
  });
});

describe("rivals", () => {
  const changed = house(body("wait()"));
  neverOffers([
    ["the heading points to a block that has changed", changed, `@@ def front():|${HUNK}`],
    ["so does the number", changed, `@@ -2,4 +2,4 @@|${HUNK}`],
    [
      "or the number at the others' offset",
      `new|new|new|new|new|new|${changed}|end|fin`,
      `@@ -2,4 +2,4 @@|${HUNK}|@@ -12,2 +12,2 @@| end|-fin|+FIN`,
    ],
    ["or the order of the hunks", house(body(), body("wait()")), `@@|-def back():|+def last():|@@|${HUNK}`],
    ["the stated line against the heading", house(), `@@ -2,4 +2,4 @@ def back():|${HUNK}`],
  ]);
  const [rest, sibling] = ["    a|    b|    c|    d", body().replace("guest", "host").replace("close", "shut")];
  offers([
    [
      "a number that points to a mere sibling",
      house(`${sibling}|${rest}`, `${body()}|${rest}`),
      `@@ -2,8 +2,8 @@|${HUNK}| ${rest.replaceAll("|", "| ")}`,
      house(`${sibling}|${rest}`, `${KNOCKS}|${rest}`),
    ],
  ]);
  const drifted = body().replace("guest", "host");
  offers([
    [
      "the stated place has one fault",
      house(drifted),
      `@@ -2,4 +2,4 @@|${HUNK}`,
      house(KNOCKS.replace("guest", "host")),
    ],
    [
      "though two twins fit better",
      `${house(drifted)}|def side():|${body()}`,
      `@@ def front():|${HUNK}`,
      `${house(KNOCKS.replace("guest", "host"))}|def side():|${body()}`,
    ],
  ]);
  lands([["a loose fit at the stated line, among equals", "a |b|x|a |b", "@@ -4,2 +4,2 @@| a|-b|+B", "a |b|x|a |B"]]);
});

describe("a removal that is sent again", () => {
  const [done, twin] = ["def a():|  end()", "def b():|  if x:|    log()|    end()"];
  offers([
    [
      "does not go on to a looser twin",
      `${done}|${twin}`,
      "@@|-  log()|   end()",
      `${done}|def b():|  if x:|    end()`,
    ],
  ]);
  lands([
    [
      "unless its number says so",
      `${done}|${twin}`,
      "@@ -5 +5 @@|-  log()|   end()",
      `${done}|def b():|  if x:|    end()`,
    ],
  ]);
});

describe("a hunk that changes nothing", () => {
  const edit = "@@ -3 +4 @@|-c|+C";
  lands([
    ["is skipped, whatever its counts, if the file has its lines", "a|b|c", `@@ -1 +1,2 @@| a| b|${edit}`, "a|b|C"],
  ]);
  refuses("not_found", [
    ["but not where its counts show a line that lost its plus", "a|b|c", `@@ -1 +1,2 @@| a| new|${edit}`],
    ["or only such lines", "a|b|c", `${edit}|@@ -3,0 +5,2 @@|def f():|  go()`],
  ]);
});

describe("indentation", () => {
  lands([
    [
      "two spaces in a file of four",
      "def f():|    a|    b",
      "@@|   a|+  if x:|+    y|   b",
      "def f():|    a|    if x:|        y|    b",
    ],
    [
      "four in a file of two",
      "a:|  b:|    c: 1",
      "@@|         c: 1|+    d:|+        e: 2",
      "a:|  b:|    c: 1|  d:|    e: 2",
    ],
    [
      "a shift, where the steps agree",
      "def f():|    a|    b",
      "@@|   a|+  if x:|+      y|   b",
      "def f():|    a|    if x:|        y|    b",
    ],
  ]);
  offers([
    [
      "a brace at the margin that matches an inner one",
      "class A {|  f() {|    go()|  }|}",
      "@@|     go()| }|+x()",
      "class A {|  f() {|    go()|  }|  x()|}",
    ],
    [
      "old lines at the margin, new ones at the file's depth",
      "def f():|    a()|    b()",
      "@@| a()|+    c()| b()",
      "def f():|    a()|    c()|    b()",
    ],
    [
      "a first line that lost its indent",
      "class A:|  def f():|    x",
      "@@|-def f():|-    x|+def g():|+    if y:|+      z",
      "class A:|  def g():|    if y:|      z",
    ],
  ]);
});

describe("numbers alone", () => {
  offers([
    ["a removal that is elsewhere, once", "a|b|c", "@@ -1 +1 @@|-c|+C", "a|b|C"],
    ["added lines with no number", "a|b", "@@|+c", "a|b|c"],
    ["added lines after a quoting hunk", "a|b", "*@@| a|@@|+c", "a|c|b"],
    ["lines for the top, with their context further down", "x|a|b", "@@ -1,2 +1,3 @@|+top| a| b", "x|top|a|b"],
    ["a patch that is half applied", "a|B|c|d|e", "@@| a|-b|+B| c|@@| d|-e|+E", "a|B|c|d|E"],
  ]);
  neverOffers([
    ["a new number that does not follow", "a|b|c", "@@ -2,0 +2 @@|+x"],
    ["a line outside its heading", house(), "@@ -2,0 +3 @@ def back():|+    x"],
    ["a whole file as an addition", "import a|n = 1", "@@ -0,0 +1,2 @@|+import a|+n = 2"],
    ["an addition that is there, after another blank line", "a|||b()", "@@| a| |+b()"],
    ["an append that is there, before a blank line", "a|b|", "*@@|+b"],
    ["a patch that is all applied", "a|B|c", "@@| a|-b|+B| c"],
  ]);
  lands([["an empty line beside added ones, which the file lacks", "a|b", "@@| a|+x|| b", "a|x||b"]]);
});

describe("a patch that proves to be fresh", () => {
  lands([
    [
      "every hunk is at its line, and one removes a line",
      "a|x|m|b",
      "@@ -1 +1,2 @@| a|+x|@@ -4 +5 @@|-b|+B",
      "a|x|x|m|B",
    ],
  ]);
  refuses("already_applied", [["but not a line that it adds again", "a|x", "@@ -1 +1,2 @@|-a|+a|+x"]]);

  test("git's hash of the result settles the line ends of lines without context", () => {
    const [before, after] = ["a\r\nb\r\n", "a\r\nnew\nb\r\n"];
    const patch = git(lay(folder(), { before, after }), ["diff", "--no-index", "-U0", "before", "after"]).text;
    expect(applyToText(before, patch).text).toBe(after);
    expect(applyToText(before, patch.replace(/^index.*\n/m, "")).text).toBe("a\r\nnew\r\nb\r\n");
  });

  test("git's diff of this very file adds a true duplicate, once", () => {
    const [before, after] = ["a\nb\n", "a\nb\nb\n"];
    const patch = git(lay(folder(), { before, after }), ["diff", "--no-index", "-U0", "before", "after"]).text.replace(
      "-2,0 +3",
      "-1,0 +2",
    );
    expect([applyToText(before, patch).text, applyToText(after, patch).cause]).toEqual([after, "already_applied"]);
    expect(applyToText(before, patch.replace(/^index.*\n/m, "")).cause).toBe("already_applied");
  });
});
