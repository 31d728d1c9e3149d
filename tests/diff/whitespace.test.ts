import fc from "fast-check";
import { expect, test } from "vitest";
import { beyondWhitespace } from "../../src/diff/whitespace.js";
import { Lines } from "../../src/text/lines.js";

/** The new lines that are shown as changed. */
function shown(name, before, after) {
  const [old, fresh] = [before, after].map((text) => new Lines(Buffer.from(text)));
  return beyondWhitespace(name)(old, fresh).flatMap(({ newStart, newEnd }) => fresh.range(newStart, newEnd));
}

test.each([
  ["a.ts", "if(a){\nf( a,b ) // so  what\n}\n", "if (a) {\n\tf(a, b) // so what \n}"],
  [
    "a.py",
    'def f():\n  """One.\n  Two."""\n  for x in y:\n    g( x )\n',
    'def f():\n    """One.\n    Two."""\n    for x in y:\n        g(x)\n',
  ],
  ["a.py", "if a:\n\tb()\n# why\n\tc()\n", "if a:\n    b()\n    # why\n    c()\n"],
  ["a.yml", "a:\n  b: 1\n  c:\n    d: 2\n", "a:\n    b: 1\n    c:\n        d: 2  \n"],
  ["a.sh", "if a; then\nb\nfi\n", "if a; then\n  b\nfi\n"],
  ["a.txt", "one \r\ntwo\r\n", "one\ntwo\n"],
])("whitespace that means nothing is hidden: %s %j", (name, before, after) => {
  expect(shown(name, before, after)).toEqual([]);
});

test.each([
  ["a.py", "for x in y:\n    a()\nb()\n", "for x in y:\n    a()\n    b()\n", ["    b()"]],
  ["a.py", "for x in y:\n    a()\nb()\n", "for x in z:\n    a()\n    b()\n", ["for x in z:", "    b()"]],
  ["a.py", "if a:\n  if b:\n    c()\n    d()\n", "if a:\n    if b:\n        c()\n    d()\n", ["    d()"]],
  ["a.py", "for x in y:\n    a()\n    b()\n", "try:\n    for x in y:\n        a()\n    b()\n", ["try:", "    b()"]],
  ["a.py", "if a:\n    b()\n    c()\n", "if a:\n    b()\nelse:\n    c()\n", ["else:"]],
  ["a.py", 'a = """\n  b\n"""\n', 'a = """\nb\n"""\n', ["b"]],
  ["a.yml", "a:\n  b: 1\nc: 2\n", "a:\n  b: 1\n  c: 2\n", ["  c: 2"]],
  ["a.sh", "rm -r build/old\n", "rm -r build/ old\n", ["rm -r build/ old"]],
  ["a.sh", "a \\\n  b\n", "a \\ \n  b\n", ["a \\ "]],
  ["a.sh", "cat <<END\na\nEND\n", "cat <<END\na\n  END\n", ["  END"]],
  ["a.js", 'run("rm -r build/old")\n', 'run("rm -r build/ old")\n', ['run("rm -r build/ old")']],
  ["a.js", "a = b - -c\nreturn x\n", "a = b--c\nreturnx\n", ["a = b--c", "returnx"]],
  ["a.sh", "cd a\n", "cd a\r\n", ["cd a"]],
  ["a.css", "a:hover {}\n", "a :hover {}\n", ["a :hover {}"]],
  ["Makefile", "all:\n\tcc a.c\n", "all:\n    cc a.c\n", ["    cc a.c"]],
])("whitespace with a meaning is shown: %s %j → %j", (name, before, after, lines) => {
  expect(shown(name, before, after)).toEqual(lines);
});

test.each([2 ** 20 - 20, 9e6])("a string that is left open does no harm in a file of %i bytes", (size) => {
  for (const [name, opener] of [
    ["a.js", "`"],
    ["a.py", '"""'],
    ["a.txt", '"'],
  ]) {
    const text = `${opener}\n${`${"'a".repeat(49)}\\\n`.repeat(size / 100)}`;
    expect(shown(name, text, `${text}b\n`)).toEqual(["b"]);
  }
});

test("whatever is hidden has the same characters but for whitespace", () => {
  const text = fc.array(fc.constantFrom(..."ab \t\n\n\"'#\\:", "\r\n", '"""', "é"), { maxLength: 30 });
  const lines = text.map((parts) => new Lines(Buffer.from(parts.join(""))));
  const property = fc.property(fc.constantFrom("a.py", "a.js", "a.sh", "a"), lines, lines, (name, before, after) => {
    const differences = beyondWhitespace(name)(before, after);
    const hidden = (version, side) =>
      version
        .range(0, version.count)
        .filter((_, i) => !differences.some((each) => each[`${side}Start`] <= i && i < each[`${side}End`]))
        .map((line) => line.replace(/\s/g, ""));
    expect(hidden(before, "old")).toEqual(hidden(after, "new"));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
