import { describe, expect, test } from "vitest";
import { diffText, formatPatch } from "../../src/index.js";
import { ok, refused, warningsOf, workspace } from "../support/workspace.js";

function validate(name, before, after, options = {}) {
  const patch = formatPatch(diffText(before, after, { name }));
  return workspace({ [name]: before }, options).validatePatch({ patch, strict: true });
}

describe("syntax", () => {
  // This comes first, while no parser is loaded.
  test("workspaces that start at the same time are all checked", async () => {
    const results = await Promise.all(["a.py", "a.ts", "b.ts"].map((name) => validate(name, "f(1)\n", "f(1\n")));
    expect(results.map(({ files }) => files[0].syntax)).toEqual(["error", "error", "error"]);
  });

  test.each([
    ["a.ts", "let a: T = f(1);\n", "f(1)", "f(1"],
    ["a.tsx", "const a = <b>{1}</b>;\n", "{1}", "{1"],
    ["a.js", "function f() { g(1); }\n", "; }", ";"],
    ["a.py", "x = f(1)\n", "(1)", "(1"],
    ["a.go", "package p\nfunc f() { g(1) }\n", "(1)", "(1"],
    ["a.rs", "fn f() { g(1); }\n", "(1)", "(1"],
    ["A.java", "class A { int a = 1; }\n", "1;", "1"],
    ["a.rb", "def f\n  1\nend\n", "end\n", ""],
    ["a.php", "<?php\nf(1);\n", "(1)", "(1"],
    ["a.json", '{"a": 1, "b": 2}\n', ' "b": 2', ""],
    ["src.json", '{"a": 1, "b": 2}\n', ' "b": 2', ""],
    ["a.ipynb", '{"a": 1, "b": 2}\n', ' "b": 2', ""],
    ["package.json", '{"a": 1}\n', "{", "{ // note\n"],
    ["a.yaml", "a: 1\nb: 2\n", "b:", "a:"],
    ["indent.py", "if a:\n    b = 1\n    c\n", "    c", "      c"],
    ["dedent.py", "if a:\n    b = 1\n    c\n", "    c", "  c"],
    ["block.py", "if a:\n    b = 1\nc\n", "    b = 1\n", ""],
    ["tabs.py", "if a:\n\tb = 1\n\tc\n", "\tc", "        c"],
  ])("a break in %s is caught", async (name, text, from, to) => {
    expect((await ok(validate(name, text, text.replace("1", "7")))).files[0].syntax).toBe("ok");
    expect(warningsOf(await ok(validate(name, text, text.replace(from, to))))).toContain("syntax");
  });

  test.each([
    ["a.ts", "", 'export type * from "./b";\ninterface A<in out T> {}\n'],
    ["a.d.ts", "", 'export default function (): import("./b").B<1>[];\nexport { a as void };\n'],
    ["a.ts", "", "interface F {\n  (a: A): B\n  /** Why. */\n  <T>(a: T): T\n}\n"],
    ["tsconfig.json", "{}\n", '{\n  // why\n  "a": 1,\n}\n'],
    [".eslintrc.json", "{}\n", '{ "a": 1, }\n'],
    ["a.json", "{}\n", "{ /* why */ }\n"],
    ["a.yaml", "a: 1\n", "a: 1\n{{- if .b }}\nb: {{ .b }}\n{{- end }}\n"],
    ["a.yaml", "a: 1\n", "a: !Ref b\n---\nc: 1\n"],
    ["a.py", "", 'x = """\n  a:\n"""\ny = [\n  1,\n      2]\nif x and \\\n  y:  # why:\n\n  # note\n    z = "#:"\n'],
    ["a.ts", "let a = (;\nlet b = 1;\n", "// new\nlet a = (;\nlet b = 2;\n"],
    ["a.py", "", "if a:\n  \f    b\n    c\n"],
    ["a.py", "a = 1\n  b = 1\n", "a = 1\n  b = 2\n"],
  ])("no alarm for %s becoming %j", async (name, before, after) => {
    expect(warningsOf(await ok(validate(name, before, after)))).toEqual([]);
  });

  test("a warning gives the line, the column and the text, beside an old error", async () => {
    const before = "let a = 1 +;\n\nfunction f() {\n  g(1);\n}\n";
    const { warnings } = await ok(validate("a.ts", before, before.replace("g(1)", "g(1")));
    expect(warnings).toEqual([{ kind: "syntax", message: 'a.ts:4:6: missing ")" in "g(1;"' }]);
  });

  test("one mistake gives one warning, and a second in another place its own", async () => {
    const define = (name) => `function ${name}(a: A): B | undefined {\n  const b = a.get(1);\n  return b?.text;\n}\n`;
    const text = ["f", "g", "h", "i", "j"].map(define).join("\n");
    const linesOf = async (after) =>
      (await ok(validate("a.ts", text, after))).warnings.map(({ message }) => message.split(":")[1]);
    const once = text.replace("function g", "const oops = (1 + ;\nfunction g");
    expect(await linesOf(once)).toEqual(["6"]);
    expect(await linesOf(once.replace(/;\n}\n$/, " +;\n}\n"))).toEqual(["6", "24"]);
  });

  test("reject refuses, off skips, and a file too large is not called checked", async () => {
    await refused(validate("a.json", "1\n", "{\n", { syntax: "reject" }), "new_syntax_error");
    expect((await ok(validate("a.json", "1\n", "{\n", { syntax: "off" }))).files[0].syntax).toBeUndefined();
    const large = "a();\n".repeat(250_000);
    expect((await ok(validate("a.js", large, `${large}(\n`, { syntax: "reject" }))).files[0].syntax).toBe("skipped");
  });
});

describe("placeholders", () => {
  const kindsFor = async (line, before = "a\nb\nc\n") => warningsOf(await ok(validate("x", before, `a\n${line}\n`)));

  test.each([
    "// ... rest unchanged ...",
    "# ... existing code ...",
    "/* ... */",
    "<!-- rest of the page -->",
    "... same as before ...",
    "// (other methods remain the same)",
  ])("%s is one where code goes", async (line) => {
    expect([await kindsFor(line), await kindsFor(line, "a\n")]).toEqual([["placeholder"], []]);
  });

  test.each([
    "...rest",
    "    ...",
    "// wait for it...",
    "// The rest of the loop sorts it.",
    'print("... rest unchanged")',
  ])("%s is none", async (line) => {
    expect(await kindsFor(line)).toEqual([]);
  });
});

describe("secrets", () => {
  // Joined here, so that no scanner takes this file for a leak.
  test.each([
    ["-----BEGIN RSA ", "PRIVATE KEY-----"],
    ["key = AKIA", "Q7Q7Q7Q7Q7Q7Q7Q7"],
    ["ghp", "_a1b2c3d4e5f6a1b2c3d4e5f6a1b2c3d4e5f6"],
    ['password = "', 'tr0ub4dor&3"'],
    ["DB_PASSWORD=", "tr0ub4dor"],
    ["postgres://app:", "tr0ub4dor@db/app"],
  ])("%s… is flagged and not repeated", async (start, secret) => {
    const { warnings } = await ok(validate("x.json", "", `${start}${secret}\n`));
    expect(warnings.map(({ kind }) => kind)).toContain("secret");
    expect(JSON.stringify(warnings)).not.toContain(secret.slice(1, 8));
  });

  test.each([
    "password = os.environ['PW']",
    "password: string",
    'token = "identifier"',
    'password = "$DB_PASSWORD"',
    'api_key = "your-key-here-123"',
  ])("%s is not", async (line) => {
    expect(warningsOf(await ok(validate("x", "", `${line}\n`)))).toEqual([]);
  });
});
