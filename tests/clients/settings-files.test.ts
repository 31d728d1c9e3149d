import fc from "fast-check";
import { parse } from "jsonc-parser";
import { expect, test } from "vitest";
import { JsonFile } from "../../src/clients/setup/json-file.js";
import { TomlFile } from "../../src/clients/setup/toml-file.js";

const json = (text) => new JsonFile("s.json", text, { comments: true, trailingCommas: true });

test.each([
  ['{\n    "a": 1 // one\n}\n', '{\n    "a": 1, // one\n    "b": {\n        "c": true\n    }\n}\n'],
  ['{\r\n\t"a": 1,\r\n\t// end\r\n}', '{\r\n\t"a": 1,\r\n\t// end\r\n\t"b": {\r\n\t\t"c": true\r\n\t},\r\n}'],
  ['\ufeff{ "a": 1 }', '\ufeff{ "a": 1, "b": {"c":true} }'],
  ["{\n  // none\n}\n", '{\n  // none\n  "b": {\n    "c": true\n  }\n}\n'],
  ['{ "b": { "x": 1 }, "b": { "y": 1 } }', '{ "b": { "x": 1 }, "b": { "y": 1, "c": true } }'],
  ["", '{\n  "b": {\n    "c": true\n  }\n}\n'],
])("a member is added to %j in its style, and removed without a trace", (before, after) => {
  const file = json(before);
  file.set(["b", "c"], true);
  expect(file.text).toBe(after);
  file.remove(["b", "c"]);
  expect(file.text).toBe(before);
});

test("whichever member is removed from whatever layout, the others and all comments stay", () => {
  const gap = fc
    .array(fc.constantFrom(" ", "\n", "\r\n", "/* , */", "// ,\n"), { maxLength: 2 })
    .map((all) => all.join(""));
  const members = fc.array(fc.tuple(gap, gap), { minLength: 2, maxLength: 4 });
  const comments = (text) => text.match(/\/\* , \*\/|\/\/ ,/g);
  const property = fc.property(members, fc.nat(), fc.constantFrom("", ","), gap, (gaps, pick, comma, end) => {
    const before = `{${gaps.map(([lead, trail], i) => `${lead}"k${i}": ${i}${trail}`).join(",")}${comma}${end}}`;
    const key = `k${pick % gaps.length}`;
    const file = json(before);
    file.remove([key]);
    file.set(["new"], 9);
    expect(parse(file.text)).toEqual({ ...parse(before), [key]: undefined, new: 9 });
    expect(comments(file.text)).toEqual(comments(before));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("a TOML table is found by the parser, not by lines that look like it", () => {
  const before = `note = """\n[mcp_servers.ours]\n"""\nlist = [\n  [1],\n]\nbig = 9007199254740993\n`;
  const file = new TomlFile("c.toml", before);
  file.set(["mcp_servers", "ours", "command"], "C:\\a b");
  expect(file.text).toBe(`${before}\n[mcp_servers.ours]\ncommand = "C:\\\\a b"\n`);
  file.remove(["mcp_servers", "ours"]);
  expect(file.text).toBe(before);
});

test("a TOML value is replaced in its place, and the comments around a table stay", () => {
  const table = (body) => `[ "s" . ours ]\r\n${body}\r\n# For the next.\r\n[s.other]\r\na = 1\r\n`;
  const file = new TomlFile("c.toml", `${table('a = "#" # Why.\r\n')}[s.ours.env]\r\nX = "1"\r\n`);
  file.set(["s", "ours", "a"], "b");
  file.set(["s", "ours", "c"], true);
  expect(file.text).toBe(`${table('a = "b" # Why.\r\nc = true\r\n')}[s.ours.env]\r\nX = "1"\r\n`);
  file.remove(["s", "ours"]);
  expect(file.text).toBe("\r\n# For the next.\r\n[s.other]\r\na = 1\r\n");
});

test("an inline TOML table is refused, with the form that works", () => {
  const file = new TomlFile("c.toml", "s = { other = { a = 1 } }\n");
  expect(() => file.set(["s", "ours", "a"], 1)).toThrow("c.toml writes s in a form that setup cannot edit.");
});
