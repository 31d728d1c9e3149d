import fs from "node:fs";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { numbered } from "../../support/folders.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

/** A workspace whose first file has been read. */
async function reading(files, options) {
  const w = workspace(files, options);
  const revisionOf = async (file_path) => (await ok(w.readLines({ file_path }))).revision;
  const [file_path] = Object.keys(files);
  const revision = await revisionOf(file_path);
  return {
    ...w,
    revisionOf,
    move: (start_line, end_line, insert_after, more) =>
      w.moveLines({ file_path, revision, start_line, end_line, insert_after, ...more }),
    edit: (...edits) => w.replaceLines({ file_path, revision, edits }),
  };
}

describe("move_lines within a file", () => {
  test.each([
    ["1\n2\n3\n4", [3, 4, 1], "1\n3\n4\n2"],
    ["1\n2\n3\n4", [1, 2, -1], "3\n4\n1\n2"],
    ["\ufeff1\r\n2\r\n3\r\n", [3, -1, 0], "\ufeff3\r\n1\r\n2\r\n"],
    ["1\n\n3\n", [2, 2, 3], "1\n3\n\n"],
    ["1\n2\n3\n", [1, 3, 1, { copy: true }], "1\n1\n2\n3\n2\n3\n"],
    ["a:\n  b\nc\n", [3, 3, 2, { indent: 1 }], "a:\n  b\n  c\n"],
    ["1\n2\n3\n", [1, 1, 2, { to_file: "./a" }], "2\n1\n3\n"],
  ])("%j with %j", async (before, args, after) => {
    const w = await reading({ a: before });
    await ok(w.move(...args));
    expect(w.read("a")).toBe(after);
  });

  test.each([
    [[1, 3, 2], "bad_argument"],
    [[2, 9, 0], "bad_argument"],
    [[1, 2, 9], "bad_argument"],
    [[2, 3, 1], "no_changes"],
    [[2, 3, 3], "no_changes"],
    [[2, 3, 0, { indent: -1 }], "bad_argument"],
    [[2, 3, 0, { revision: "0123456789ab" }], "stale_revision"],
    [[2, 3, 2, { to_file: "new" }], "bad_argument"],
    [[2, 3, 0, { to_file: "new", to_revision: "0123456789ab" }], "missing_file"],
    [[2, 3, 0, { to_file: "../out" }], "outside_roots"],
  ])("%j is refused: %s", async (args, cause) => {
    const w = await reading({ a: numbered(5) });
    const before = w.tree();
    await refused(w.move(...args), cause);
    expect(w.tree()).toEqual(before);
  });
});

describe("move_lines to another file", () => {
  test("a new file is made and taken back in the same change", async () => {
    const w = await reading({ a: "1\r\n2\r\n3" });
    const before = w.tree();
    const { change_id, files } = await ok(w.move(2, 3, 0, { to_file: "new/b" }));
    expect([w.read("a"), w.read("new/b")]).toEqual(["1", "2\r\n3\r\n"]);
    expect(files.map(({ operation }) => operation)).toEqual(["modify", "create"]);
    await ok(w.revertPatch({ change_id }));
    expect(w.tree()).toEqual(before);
  });

  test("a guard that refuses one file keeps the other whole", async () => {
    const w = await reading({ a: "1\n2\n" }, { deny: ["create"] });
    await refused(w.move(1, 1, 0, { to_file: "b" }), "not_allowed");
    expect(w.read("a")).toBe("1\n2\n");
  });

  test("a place in the middle needs to_revision, and both revisions are followed", async () => {
    const w = await reading({ a: numbered(4), b: "x\ny\n" });
    await refused(w.move(2, 2, 1, { to_file: "b" }), "bad_argument");
    const to_revision = await w.revisionOf("b");
    w.write("a", `top\n${numbered(4)}`);
    w.write("b", "top\nx\ny\n");
    await ok(w.move(2, 2, 1, { to_file: "b", to_revision }));
    expect([w.read("a"), w.read("b")]).toEqual(["top\nline 1\nline 3\nline 4\n", "top\nx\nline 2\ny\n"]);
  });

  test.each([{}, { copy: true }])("lines that have changed since are not taken: %j", async (more) => {
    const w = await reading({ "a.py": "def f():\n    a()\n\nx = 1\n" });
    w.write("a.py", "def f():\n    a()\n    b()\n\nx = 1\n");
    await refused(w.move(1, 2, 0, { to_file: "b.py", ...more }), "stale_revision");
  });

  test.each([
    [
      "py",
      'def f(a,\n      b):\n    if a:\n        return """x\n    y"""\n',
      "class C:\r\n\tpass\r\n",
      1,
      '\tdef f(a,\r\n\t      b):\r\n\t\tif a:\r\n\t\t\treturn """x\r\n    y"""\r\n',
    ],
    ["js", "if (a) {\n\tif (b) {\n\t\tc();\n\t}\n}\n", "{\n  x;\n}\n", 0, "if (a) {\n  if (b) {\n    c();\n  }\n}\n"],
    ["yml", "a:\n  - b: 1\n    c: 2\nd:\n  e: 3\n", "x:\n    y: 1\n", 0, "a:\n    - b: 1\n      c: 2\nd:\n    e: 3\n"],
  ])("lines of .%s take the steps of the file that they join", async (type, from, to, indent, added) => {
    const w = await reading({ [`a.${type}`]: from, [`b.${type}`]: to });
    await ok(w.move(1, -1, -1, { to_file: `b.${type}`, indent }));
    expect(w.read(`b.${type}`)).toBe(to + added);
  });

  test("lines take the encoding of the file that they join, and a new file has theirs", async () => {
    const wide = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
    const files = { a: wide("é\n"), old: iconv.encode("à\n", "latin1"), plain: "ü\n" };
    const w = await reading(files, { encoding: "latin1" });
    for (const to_file of ["old", "plain", "new"]) await ok(w.move(1, 1, -1, { to_file, copy: true }));
    expect(["old", "plain", "new"].map((name) => fs.readFileSync(w.at(name)))).toEqual([
      iconv.encode("à\né\n", "latin1"),
      Buffer.from("ü\né\n"),
      wide("é\n"),
    ]);
    await refused((await reading(files)).move(1, 1, -1, { to_file: "old" }), "unknown_encoding");
  });
});

describe("indent", () => {
  const shift = (start_line, end_line, indent) => ({ start_line, end_line, indent });

  test.each([
    ["a.py", 'if a:\n  b = """x\n y"""\n \n  c\n', shift(2, 5, 1), 'if a:\n    b = """x\n y"""\n \n    c\n'],
    ["a.py", 'def f():\n    a = """\n    x\n    """\n', shift(3, 4, 0), undefined],
    [
      "a.go",
      "func f() {\n\t\tx := `a\n\tb`\n}\nif a {\n\tb\n}\nif c {\n\td\n}\n",
      shift(2, 3, -1),
      "func f() {\n\tx := `a\n\tb`\n}\nif a {\n\tb\n}\nif c {\n\td\n}\n",
    ],
    ["a.js", "{\n  /*\n   * a\n   */\n  `x\n`;\n}\n", shift(2, 6, 1), "{\n    /*\n     * a\n     */\n    `x\n`;\n}\n"],
    [
      "a.rb",
      "def f\n  a <<EOS\nx\nEOS\n=begin\n=end\nend\n",
      shift(1, 7, 1),
      "  def f\n    a <<EOS\nx\nEOS\n=begin\n=end\n  end\n",
    ],
    ["a.html", "<a>\r\n   <b>\r\n</a>", shift(1, -1, 1), "   <a>\r\n      <b>\r\n   </a>"],
    ["a.c", "f() {\n    if (a) {\n\tb();\n    }\n}\n", shift(2, 4, -1), "f() {\nif (a) {\n    b();\n}\n}\n"],
    ["a.go", "/*\n   Licence\n*/\nvar a = 1\n", shift(4, 4, 1), "/*\n   Licence\n*/\n\tvar a = 1\n"],
    ["a.h", "int f(int a,\n      int b);\n", shift(1, 2, 1), "    int f(int a,\n          int b);\n"],
    ["a.sh", "a()\n", shift(1, 1, 2), "        a()\n"],
  ])("%s %j with %j", async (name, before, edit, after) => {
    const w = await reading({ [name]: before });
    if (after === undefined) await refused(w.edit(edit), "no_changes");
    else expect(warningsOf(await ok(w.edit(edit)))).toEqual([]);
    expect(w.read(name)).toBe(after ?? before);
  });

  test("with an insertion at each end it wraps a block, at an older revision too", async () => {
    const w = await reading({ "a.py": "def f():\n\ta()\n\tb()\n" });
    w.write("a.py", "import x\n\ndef f():\n\ta()\n\tb()\n");
    const edits = [
      { insert_after: 3, content: "\tfinally:\n\t\tc()" },
      shift(2, 3, 1),
      { insert_after: 1, content: "\ttry:" },
    ];
    await ok(w.edit(...edits));
    await refused(w.edit(...edits), "already_applied");
    expect(w.read("a.py")).toBe("import x\n\ndef f():\n\ttry:\n\t\ta()\n\t\tb()\n\tfinally:\n\t\tc()\n");
  });

  test.each([shift(1, 2, -1), { ...shift(2, 2, 1), content: "x" }, { start_line: 2 }, { insert_after: 1, indent: 1 }])(
    "%j is refused",
    async (edit) => {
      await refused((await reading({ a: "a:\n  b\n" })).edit(edit), "bad_argument");
    },
  );

  test.each([
    ["a.sh", "cat <<'EOF'\nx\nEOF\n", 1, ["structure"]],
    ["a.sh", "cat <<EOF\nx\nEOF\n", 2, ["structure"]],
    ["a.sh", 'echo "a\nb"\n', 1, ["structure"]],
    ["a.cpp", 'auto s = R"(a"\nb")";\n', 1, ["structure"]],
    ["a.lua", "s = [[a\nb]]\n", 1, ["structure"]],
    ["a.sh", "# don't\nif [[ -f 'a' ]]; then\n  echo \"$x\" $((1 << n))\nfi\n", 1, []],
    ["a.sh", "cat <<EOF\nx\nEOF\ngo\n", 4, []],
    ["a.cpp", "out << a\n    << '\"';\nb();\n", 1, []],
  ])("in %s, %j from line %i warns of %j", async (name, text, start, warnings) => {
    const w = await reading({ [name]: text });
    expect(warningsOf(await ok(w.edit(shift(start, -1, 1))))).toEqual(warnings);
  });
});

describe("whitespace that is data", () => {
  const SPACED_MAKEFILE = "ifeq (a,b)\n  X = 1\nelse\n  X = 2\nendif\n";

  test.each([
    ["a.mk", "all:\n\techo hi\n", "Makefile", SPACED_MAKEFILE],
    ["a.md", "Run:\n\n    npm ci\n", "b.md", "- a\n  - b\n\n"],
    ["a.tsv", "a\n\tbob\n", "b.tsv", "id\tname\n  7\tx\n"],
    ["a.py", "if a:\n    b\n", "b.md", "- a\n  - b\n\n"],
    ["a.patch", "x\n\ty\n", "b.js", "{\n  x;\n}\n"],
  ])("moves from %s, as %j, to %s unchanged", async (from, lines, to_file, home) => {
    const w = await reading({ [from]: lines, [to_file]: home });
    await ok(w.move(1, -1, -1, { to_file }));
    expect(w.read(to_file)).toBe(home + lines);
  });

  test("a text in YAML keeps its own indentation, and a script with no ending is converted", async () => {
    const w = await reading({
      "a.yml": "a:\n  run: |\n    if x:\n      y\n",
      "b.yml": "x:\n    y: 1\n",
      run: "#!/bin/sh\nf() {\n\tx\n}\n",
    });
    await ok(w.move(1, -1, -1, { to_file: "b.yml", copy: true }));
    expect(w.read("b.yml")).toBe("x:\n    y: 1\na:\n    run: |\n        if x:\n          y\n");
    await ok(w.move(1, 2, -1, { to_file: "run" }));
    expect(w.read("run")).toContain("\trun: |\n");
  });

  test.each([
    [`${SPACED_MAKEFILE}all:\n`, "echo hi\n", 1, "\techo hi\n"],
    [`${SPACED_MAKEFILE}all:\n`, "\t\techo hi\n", -1, "\techo hi\n"],
    [`${SPACED_MAKEFILE}all:\n`, "\techo hi\n", 1, "\t\techo hi\n"],
    ["all:\n\techo hi\nifdef A\n", "X = 1\nclean:\n", 1, "  X = 1\n  clean:\n"],
  ])("in a Makefile, below %j, %j shifted by %i is %j", async (above, lines, indent, shifted) => {
    const w = await reading({ Makefile: above + lines });
    await ok(w.edit({ start_line: above.split("\n").length, end_line: -1, indent }));
    expect(w.read("Makefile")).toBe(above + shifted);
  });
});

describe("a function's comment", () => {
  const GO =
    "package a\n\n// Sum adds.\n// It is quick.\nfunc Sum() int {\n\treturn 1\n}\n\n// One is 1.\nfunc One() int { return 1 }\n";

  test.each([
    [[5, 7, -1, { to_file: "b.go" }], "Sum moves without its comment, which started at line 3."],
    [[4, 7, -1], "Sum moves without its comment, which started at line 3."],
    [[10, 10, 2], "One moves without its comment, which started at line 9."],
  ])("is left behind by %j", async (args, words) => {
    const { warnings } = await ok((await reading({ "a.go": GO })).move(...args));
    expect(warnings).toEqual([{ kind: "structure", message: `a.go: ${words}` }]);
  });

  test.each([
    ["a.go", GO, [3, 7, -1]],
    ["a.go", GO, [5, 7, -1, { to_file: "b.go", copy: true }]],
    ["a.c", "#include <a.h>\nint f(void) {\n  g();\n}\nint x;\n", [2, 4, -1]],
    ["a.py", "# Go on.\nrun()\nstop()\n", [2, 2, -1]],
    ["a.md", "# A\n## B\ntext\n## C\n", [2, 3, -1]],
  ])("in %s, %j, is not left behind by %j", async (name, text, args) => {
    expect(warningsOf(await ok((await reading({ [name]: text })).move(...args)))).toEqual([]);
  });
});

test.each([{}, { to_file: "b" }])("a move's diff shows the lines once, and cannot be applied: %j", async (more) => {
  const w = await reading({ a: numbered(30) });
  const { diff } = await ok(w.move(5, 9, -1, more));
  expect([diff.match(/.line 7$/gm), diff.match(/^-….*/gm)]).toEqual([["+line 7"], ["-… 5 lines"]]);
  await refused(w.revertPatch({ patch: diff }), "unsupported");
});
