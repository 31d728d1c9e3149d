import { describe, expect, test } from "vitest";
import { numbered } from "../../support/folders.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const range = (start_line, end_line, content) => ({ start_line, end_line, content });

async function reading(text) {
  const w = workspace({ x: text });
  const { revision } = await ok(w.readLines({ file_path: "x" }));
  return { ...w, replace: (edits, args = {}) => w.replaceLines({ file_path: "x", revision, edits, ...args }) };
}

describe("replace_lines", () => {
  test.each([
    [
      "a\r\nb\r\nc\r\n",
      [range(3, -1, ""), { insert_after: 0, content: "top" }, range(2, 2, "1\n2\n")],
      "top\r\na\r\n1\r\n2\r\n",
    ],
    ["a\nb", [{ insert_after: 2, content: "c\r\n" }], "a\nb\nc"],
    ["\ufeffa\n", [range(1, 1, "A")], "\ufeffA\n"],
    ["x\nx\n", [{ insert_after: 1, content: "x" }], "x\nx\nx\n"],
    ["a\nb\n", [range(1, 1, "\n")], "\nb\n"],
    [
      "a\n",
      [
        { insert_after: 1, content: "1" },
        { insert_after: 1, content: "2" },
      ],
      "a\n1\n2\n",
    ],
    ["", [range(1, -1, "a")], "a\n"],
  ])("%j with %j", async (before, edits, after) => {
    const w = await reading(before);
    const { diff } = await ok(w.replace(edits));
    expect(w.read("x")).toBe(after);
    await ok(w.revertPatch({ patch: diff }));
    expect(w.read("x")).toBe(before);
  });

  test.each([
    [[range(2, 2, "x")], { revision: undefined }, "bad_argument"],
    [[range(2, 9, "x")], {}, "bad_argument"],
    [[range(3, 2, "x")], {}, "bad_argument"],
    [[{ ...range(2, 2, "x"), insert_after: 1 }], {}, "bad_argument"],
    [[{ ...range(2, 2, "x"), expect: "line 3" }], { revision: undefined }, "not_found"],
    [[range(1, 3, "x"), range(3, 4, "y")], {}, "overlap"],
    [[range(2, 2, "x")], { revision: "0123456789ab" }, "stale_revision"],
  ])("%j %j is refused: %s", async (edits, args, cause) => {
    const w = await reading(numbered(5));
    await refused(w.replace(edits, args), cause);
    expect(w.read("x")).toBe(numbered(5));
  });

  test("numbers follow their lines from an older revision, unless those were touched", async () => {
    const w = await reading(numbered(5));
    w.write("x", `mine\n${numbered(5)}`);
    const { files } = await ok(w.replace([range(2, 2, "two\n2")]));
    await ok(w.replace([{ insert_after: 4, content: "after" }]));
    await refused(w.replace([range(1, 2, "x")]), "stale_revision");
    const restarted = workspace({}, { root: w.root, stateDir: w.stateDir });
    await ok(restarted.replaceLines({ file_path: "x", revision: files[0].revision, edits: [range(7, 7, "five")] }));
    expect(w.read("x")).toBe("mine\nline 1\ntwo\n2\nline 3\nline 4\nafter\nfive\n");
  });

  test("one line needs no end_line, and -1 is the end even of a file that has grown", async () => {
    const w = await reading("a\nb\n");
    w.write("x", "a\nb\nc\n");
    await ok(
      w.replace([
        { start_line: 1, content: "A" },
        { insert_after: -1, content: "z" },
      ]),
    );
    expect(w.read("x")).toBe("A\nb\nc\nz\n");
  });

  test.each([
    ["an insertion", [{ insert_after: 2, content: "new" }], {}],
    ["a replacement", [range(2, 2, "new")], {}],
    ["a deletion", [range(2, 3, "")], {}],
    ["an append", [{ insert_after: -1, content: "new" }], {}],
    ["a line that grows", [range(2, 2, "line 2\nnew")], {}],
    ["an insertion by expect", [{ insert_after: 2, expect: "line 2", content: "new" }], { revision: undefined }],
    ["a block that shrinks", [{ ...range(1, 3, "line 1\nnew"), expect: "line 1" }], { revision: undefined }],
  ])("the same call, sent again, writes nothing: %s", async (_, edits, args) => {
    const w = await reading(numbered(6));
    await ok(w.replace(edits, args));
    const once = w.read("x");
    await refused(w.replace(edits, args), "already_applied");
    expect(w.read("x")).toBe(once);
  });

  test("a new function is not put into one that has grown", async () => {
    const w = await reading("def f():\n  a\n");
    w.write("x", "def f():\n  a\n  b\n");
    await refused(w.replace([{ insert_after: 2, content: "def g():\n  c" }]), "stale_revision");
  });

  const F = "def f():\n  a\n";
  const G = "def g():\n  c\n";

  test.each([
    ["a deleted function has grown", G + F, `${G + F}  b\n`, [range(3, 4, "")]],
    ["it has grown below a blank line", `${F}\n${G}`, `${F}\n  b\n\n${G}`, [range(1, 2, "")]],
    ["it is deleted line by line", G + F, `${G + F}  b\n`, [range(3, 3, ""), range(4, 4, "")]],
    ["a replaced function has grown", F, `${F}  b\n`, [range(1, 2, G)]],
    ["a function's end gives way to another", F, `${F}  b\n`, [range(2, 2, `  z\n${G}`)]],
    ["an insertion goes on into another function", F, `${F}  b\n`, [{ insert_after: 2, content: `  z\n${G}` }]],
    [
      "a deleted branch has gained another",
      "if a:\n  b\nif c:\n  d\n",
      "if a:\n  b\nif c:\n  d\nelse:\n  e\n",
      [range(3, 4, "")],
    ],
    ["a deleted function has a decorator", F + G, `@public\n${F + G}`, [range(1, 2, "")]],
    ["a decorator has several lines", F + G, `@route(\n  "/f",\n)\n${F + G}`, [range(1, 2, "")]],
    ["a deleted function has a comment", F + G, `# Never fails.\n${F + G}`, [range(1, 2, "")]],
    ["another function would get the decorator", F, `@public\n${F}`, [range(1, 2, G + F)]],
    ["the end of the file has grown", "a\nb\n", "a\nb\nc\n", [range(2, -1, "z")]],
    ["the top of a rewritten file has", "a\nb\n", "c\na\nb\n", [range(1, -1, "z")]],
  ])("newer lines are not left astray where %s", async (_, before, now, edits) => {
    const w = await reading(before);
    w.write("x", now);
    await refused(w.replace(edits), "stale_revision");
    expect(w.read("x")).toBe(now);
  });

  test.each([
    [`${F}  b\n`, range(1, 1, "def h():"), "def h():\n  a\n  b\n"],
    [`${F}  b\n`, range(2, 2, "  z"), "def f():\n  z\n  b\n"],
    [`${F}  b\n`, range(2, 2, ""), "def f():\n  b\n"],
    [F + G, range(1, 2, ""), G],
    [G + F, range(1, 2, ""), G],
    [G + F, range(2, -1, "  z"), `${G}def f():\n  z\n`],
    [`@public\n${F}`, range(1, 2, "def f(x):\n  z"), "@public\ndef f(x):\n  z\n"],
    [`@public\n${F}`, range(1, 1, "def h():"), "@public\ndef h():\n  a\n"],
    [`@public\n${G + F}`, range(1, 2, ""), `@public\n${G}`],
  ])("an edit still lands beside newer lines in %j: %j", async (now, edit, after) => {
    const w = await reading(F);
    w.write("x", now);
    await ok(w.replace([edit]));
    expect(w.read("x")).toBe(after);
  });

  test("a new section is not put into one that has grown", async () => {
    const w = workspace({ "x.md": "# A\na\n" });
    const { revision } = await ok(w.readLines({ file_path: "x.md" }));
    w.write("x.md", "# A\na\nb\n");
    const edits = [{ insert_after: 2, content: "# B\nc" }];
    await refused(w.replaceLines({ file_path: "x.md", revision, edits }), "stale_revision");
  });

  test("a range may shrink to its first line, which only looks like a repeat", async () => {
    const w = await reading(numbered(3));
    await ok(w.replace([{ ...range(1, 2, "line 1"), expect: "line 1" }], { revision: undefined }));
    expect(w.read("x")).toBe("line 1\nline 3\n");
  });

  test.each([
    ["another function", "def a():\n  x\n  y\n  z\n", "def b():\n  x\n  y\n  z\n"],
    ["a twin entry", "-\nname a\non\n-\nname b\non\n", "-\nname b\non\n-\nname a\non\n"],
  ])("a line is not followed into %s", async (_, before, now) => {
    const w = await reading(before);
    w.write("x", now);
    await w.replace([range(3, 3, "off")]);
    expect(w.read("x")).toBeOneOf([now, now.replace("name a\non", "name a\noff")]);
  });

  test("deleting all of an empty file adds nothing", async () => {
    await refused((await reading("")).replace([range(1, -1, "")]), "no_changes");
  });

  test("a line that may be either of two twins is not followed", async () => {
    const w = await reading("test:\n  old\n");
    w.write("x", "test:\n  new\ntest:\n  old\n");
    await refused(w.replace([range(1, 1, "skip:")]), "stale_revision");
  });
});

describe("read_lines", () => {
  const read = async (name, text, args) =>
    (await ok(workspace({ [name]: text }).readLines({ file_path: name, ...args }))).text;

  test("gives a range, cut to the file", async () => {
    expect(await read("x", "\ufeffa\r\nb\r\nc", { start_line: 2, end_line: 99 })).toBe("2\tb\n3\tc\n");
    await refused(workspace({ x: "a\n" }).readLines({ file_path: "x", start_line: 2 }), "bad_argument");
  });

  test("searches literally, and shows no line twice", async () => {
    const text = "1\n2\n3\na.*\na.*\n6\n7\n8\nab\n";
    expect(await read("x", text, { search: "a.*" })).toBe("2\t2\n3\t3\n4\ta.*\n5\ta.*\n6\t6\n7\t7\n");
    expect(await read("x", text, { search: "8\na" })).toBe("6\t6\n7\t7\n8\t8\n9\tab\n");
  });

  test.each([
    [
      "a.py",
      "class A:\n    @cached\n    def f(self,\n          x):\n        pass\n",
      "1-5\tclass A:\n2-5\t  def f(self, x):\n",
    ],
    [
      "a.ts",
      "export class A {\n  f(): void {}\n}\nexport const g = (x) => {\n  run(() => {});\n};\n",
      "1-3\texport class A\n2-2\t  f(): void\n4-6\texport const g = (x) =>\n",
    ],
    ["a.go", "package p\ntype T struct {\n}\nfunc (t T) F() {\n}\n", "2-3\ttype T struct {\n4-5\tfunc (t T) F()\n"],
    ["a.rs", "impl T {\n    pub fn f() {}\n}\n", "1-3\timpl T\n2-2\t  pub fn f()\n"],
    ["A.java", "class A {\n  void f() {}\n}\n", "1-3\tclass A\n2-2\t  void f()\n"],
    ["I.java", "interface I {\n  @Nullable\n  T f();\n}\n", "1-4\tinterface I\n2-3\t  T f();\n"],
    ["a.md", "# A\n```\n# no\n```\n## B\n\nC\n===\n", "1-6\t# A\n5-6\t  ## B\n7-8\tC\n"],
  ])("outlines %s", async (name, text, outline) => {
    expect(await read(name, text, { outline: true })).toBe(outline);
  });
});

test("an edit to the end of the file lands above a blank line that is new", async () => {
  const w = workspace({ x: "a\nb\n" });
  const { revision } = await ok(w.readLines({ file_path: "x" }));
  w.write("x", "a\nb\n\n");
  await ok(w.replaceLines({ file_path: "x", revision, edits: [{ start_line: 2, end_line: -1, content: "c" }] }));
  expect(w.read("x")).toBe("a\nc\n\n");
});

describe("a line edit with expect alone, sent again", () => {
  const FILE = "def f():\n    a()\n    b()\n    c()\n";
  const call = { file_path: "x", edits: [{ ...range(1, 3, "def f():\n    a()"), expect: "def f():" }] };

  test("deletes nothing more after an edit elsewhere", async () => {
    const w = workspace({ x: FILE });
    await ok(w.replaceLines(call));
    w.write("x", `${w.read("x")}# end\n`);
    await refused(w.replaceLines(call), "already_applied");
    expect(w.read("x")).toBe("def f():\n    a()\n    c()\n# end\n");
  });

  test("lands once the file has been put back", async () => {
    const w = workspace({ x: FILE });
    await ok(w.replaceLines(call));
    w.write("x", `${FILE}# end\n`);
    await ok(w.replaceLines(call));
    expect(w.read("x")).toBe("def f():\n    a()\n    c()\n# end\n");
  });
});

test("content with the numbers of read_lines is refused, but a table's rows are not", async () => {
  const edits = [range(2, 3, "2\tB\n3\tC")];
  await refused((await reading("a\nb\nc\n")).replace(edits), "bad_argument");
  const table = await reading("1\ta\n2\tb\n3\tc\n");
  await ok(table.replace(edits));
  expect(table.read("x")).toBe("1\ta\n2\tB\n3\tC\n");
});

test("an unknown field of an edit gets the known ones", async () => {
  const { hint } = await refused((await reading("a\n")).replace([{ line: 1, content: "b" }]), "bad_argument");
  expect(hint).toContain("edits[] {start_line, end_line, insert_after, content, indent, expect}");
});

test("a new decorator makes the removal of its function stale, however long it is", async () => {
  const text = "def a():\n    one()\n\ndef b():\n    two()\n";
  const w = await reading(text);
  w.write("x", `@allow("${"x".repeat(400)}")\n${text}`);
  await refused(w.replace([range(1, 3, "")]), "stale_revision");
});

describe("a range with only expect", () => {
  const TEXT = "top\na()\nb()\nc()\nend\n";
  const replace = (w, start, end, expect = "a()") =>
    w.replaceLines({ file_path: "x", edits: [{ ...range(start, end, "new()"), expect }] });
  const own = (w, line, expect, content) =>
    ok(w.replaceLines({ file_path: "x", edits: [{ start_line: line, expect, content }] }));

  test.each([
    ["has gained a line", "top\na()\ntheirs()\nb()\nc()\nend\n", 2, 4],
    ["has lost a line", "top\na()\nb()\nend\n", 2, 4],
    ["has moved and changed", "1\ntop\na()\nB()\nc()\nend\n", 3, 5],
    ["runs to an end that has grown", `${TEXT}theirs\n`, 2, -1],
  ])("is stale if it %s", async (_, text, start, end) => {
    const w = await reading(TEXT);
    w.write("x", text);
    await refused(replace(w, start, end), "stale_revision");
    await ok(w.readLines({ file_path: "x" }));
    expect((await ok(replace(w, start, end))).warnings).toBeUndefined();
  });

  test("is stale though a write of the caller's own came in between", async () => {
    const w = await reading(TEXT);
    w.write("x", TEXT.replace("b()", "theirs()"));
    await own(w, 1, "top", "1\n2\n3\n4");
    await refused(replace(w, 5, 7), "stale_revision");
  });

  test("lands after the caller's own edits to it, and others' edits beside it", async () => {
    const w = await reading(TEXT);
    await own(w, 3, "b()", "b1()\nb2()");
    w.write("x", w.read("x").replace("end", "theirs"));
    expect((await ok(replace(w, 2, 5))).warnings).toMatchObject([{ kind: "changed" }]);
    expect(w.read("x")).toBe("top\nnew()\ntheirs\n");
  });

  test("is unverified in a file that was never shown, unless expect quotes it all", async () => {
    expect((await ok(replace(workspace({ x: TEXT }), 2, 3))).warnings).toMatchObject([{ kind: "unverified" }]);
    expect((await ok(replace(workspace({ x: TEXT }), 2, 3, "a()\nb()"))).warnings).toBeUndefined();
  });
});

describe("an edit that removes most of a long file", () => {
  const file_path = "long.txt";
  const wholeFile = [{ start_line: 1, end_line: -1, content: "line 1\nline two" }];

  test.each([
    ["a range", (w) => w.readLines({ file_path, end_line: 20 }), 20],
    ["a search", (w) => w.readLines({ file_path, search: "line 150" }), 5],
    ["find_files", async (w) => (await w.findFiles({ search: "line 150" })).files[0], 1],
  ])("warns if only %s has shown a few of its lines", async (_, read, shown) => {
    const w = workspace({ [file_path]: numbered(300) });
    await read(w);
    const { warnings } = await ok(w.replaceLines({ file_path, revision: (await read(w)).revision, edits: wholeFile }));
    expect(warnings).toEqual([{ kind: "unverified", message: expect.stringContaining(`only ${shown} `) }]);
  });

  test("does not warn if the file was read in parts, before another edit", async () => {
    const w = workspace({ [file_path]: numbered(300) });
    await ok(w.readLines({ file_path, end_line: 140 }));
    const { revision } = await ok(w.readLines({ file_path, start_line: 141, end_line: 280 }));
    const { files } = await ok(w.replaceLines({ file_path, revision, edits: [{ start_line: 2, content: "two" }] }));
    expect(warningsOf(await ok(w.replaceLines({ file_path, revision: files[0].revision, edits: wholeFile })))).toEqual(
      [],
    );
  });

  test.each([
    [20, wholeFile],
    [300, [{ start_line: 1, end_line: 100, content: "" }]],
    [300, [{ start_line: 1, end_line: -1, indent: 1 }]],
  ])("is not this, in %i lines: %j", async (count, edits) => {
    const w = workspace({ [file_path]: numbered(count) });
    const { revision } = await ok(w.readLines({ file_path, end_line: 2 }));
    expect(warningsOf(await ok(w.replaceLines({ file_path, revision, edits })))).toEqual([]);
  });
});
