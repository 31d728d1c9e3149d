// Two programs differ only in layout if they parse to the same tree.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: The strings are programs.
import { expect, test } from "vitest";
import { withSyntax } from "../../src/review/layout.js";
import { Parsers } from "../../src/review/parsers.js";
import { Lines } from "../../src/text/lines.js";
import { format } from "../support/formatters.js";

const parsers = new Parsers();
const linesOf = (text) => new Lines(Buffer.from(`${text}\n`));
const areAlike = (name, a, b) =>
  withSyntax(parsers, async (syntaxOf) => syntaxOf(name).differOnlyInLayout(linesOf(a), linesOf(b)));

test.each([
  ["a.js", `const s = 'it\\'s', t = {'a': 1, b: [1, 2]}`],
  ["a.js", "const f = x => y => x + y; new Pot"],
  ["a.js", "function f(first, second) { return first.long && (second.long && first.other) }"],
  ["a.js", "class A { constructor (a) { this.a = a; }; }\n;(function () { go() }())"],
  ["a.js", "/**\n   * Adds.\n   */\nfunction add() {}  //  twice"],
  ["a.js", "if (a) { b() } else c = d = 1\nfor (;;) {}\nconst e = a ? b : c ? d : (f)"],
  ["a.js", "const t = `a\n  ${b( 1 )}`"],
  ["a.jsx", "const v = <p id='a'>Some words that run on<b>bold</b></p>"],
  ["a.ts", "type Kind = 'first' | 'second' | 'third'\ninterface P { a: string, b?: number }"],
  ["a.ts", "enum E { First, Second }\nconst f = x => x\nfunction g<First, Second>(a: (First), b: Second) {}"],
  ["a.ts", "interface P { 'a': 'b', 'c'(): void }\nenum E { 'A' = 'a', 'B' }\nclass C { 'run'() {} }"],
  ["a.ts", "import {first, second} from './names'\nexport {first, second}"],
  ["a.tsx", "const v = (p: Props) => <Row first={p.first} second={p.second} />"],
  ["a.py", "from names import first, second, third\nx = {'a':1, 'b':[1,2]}; y = x['a']"],
  [
    "a.py",
    "class A():\n  def f(self, first, second):\n    '''Says\n    more.  '''\n    return first.long and second.long",
  ],
  ["a.py", "if (a): b = first_long + \\\n  second_long\nfor (k, v) in pairs: del (k)"],
  ["a.py", "first_long, second_long = second_long, first_long\nprint(f'{a+b} {c!r:>4}', 'it\\'s')"],
  ["a.py", "with open(first_long) as a, open(second_long) as b:\n  assert a.first == b.second, 'They differ'"],
  ["a.py", "x = ('a'\n  'b')\n@mark(first_long, second_long)\nasync def f():\n  try: pass\n  except (A, B): pass #no"],
])("what a real formatter makes of %s %j is alike", async (name, source) => {
  for (const style of [{}, name.endsWith(".py") ? { "line-length": 20 } : { printWidth: 20, semi: false }]) {
    const formatted = await format(name, source, style);
    expect(await areAlike(name, source, formatted), formatted).toBe(true);
  }
});

test.each([
  ["a.js", "v = a && b || c", "v = a && (b || c)"],
  ["a.js", "v = a + b + c", "v = a + (b + c)"],
  ["a.js", "if (ready);\ngo()", "if (ready)\ngo()"],
  ["a.js", "for (a;;) {}", "for (;a;) {}"],
  ["a.js", "[x] = y", "[, x] = y"],
  ["a.js", "v = [a,]", "v = [a,,]"],
  ["a.js", "use(a?.b.c)", "use((a?.b).c)"],
  ["a.ts", "use(a?.b!.c)", "use((a?.b)!.c)"],
  ["a.ts", "use(a?.().c)", "use((a?.()).c)"],
  ["a.js", "f = () => ({ a: 1 })", "f = () => { a: 1 }"],
  ["a.js", "function f() { return a }", "function f() { return\na }"],
  ["a.js", "a\n;(b)", "a\n(b)"],
  ["a.js", "'use strict'", "('use strict')"],
  ["a.js", "new (pot())", "new pot()"],
  ["a.js", "f(a, b)", "f((a, b))"],
  ["a.js", "s = 'a b'", "s = 'a  b'"],
  ["a.js", "s = 'a\\n'", "s = 'a\\\\n'"],
  ["a.js", "s = `a\nb`", "s = `a\n  b`"],
  ["a.js", "s = `a ${b}`", "s = `a${b}`"],
  ["a.js", "s = `'a'`", 's = `"a"`'],
  ["a.js", "r = /a b/", "r = /ab/"],
  ["a.js", "go() // can't", "go() // cant"],
  ["a.jsx", "v = <p><b/> <i/></p>", "v = <p><b/>\n<i/></p>"],
  ["a.ts", "enum E { A = 'b' }", "enum E { A = b }"],
  ["a.ts", "let a: (A | B)[]", "let a: A | B[]"],
  ["a.py", "(x) = y", "(x,) = y"],
  ["a.py", "x = ('a')", "x = ('a',)"],
  ["a.py", "x = m[k]", "x = m[k,]"],
  ["a.py", "x: m[k] = 1", "x: m[k,] = 1"],
  ["a.py", "f(a)", "f(a),"],
  ["a.py", "x = ['a', 'b']", "x = ['a' 'b']"],
  ["a.py", "assert a, b", "assert (a, b)"],
  ["a.py", "x = a < b < c", "x = (a < b) < c"],
  ["a.py", "x = r'\\''", `x = r"'"`],
  ["a.py", "x = f'{a=}'", "x = f'{a = }'"],
  ["a.py", "x = f'{a:>4}'", "x = f'{a: >4}'"],
  ["a.py", "x = '''a\nb'''", "x = '''a\n  b'''"],
  ["a.py", "if a:\n  b()\n  c()", "if a:\n  b()\nc()"],
  ["a.py", "x = 1 + 2", "x = 1 +\n2"],
  ["a.py", "x = a if b else c", "x = a if b else\nc"],
])("in %s, %j is not %j", async (name, a, b) => {
  expect(await areAlike(name, a, `${a}\n`)).toBe(true);
  expect(await areAlike(name, a, b)).toBe(false);
});

test("other languages have no such syntax", async () => {
  expect(await withSyntax(parsers, async (syntaxOf) => ["a.rb", "a.go", "a.txt"].map(syntaxOf))).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});
