import { expect, test } from "vitest";
import { Blocks } from "../../src/structure/blocks.js";
import { nameOf } from "../../src/structure/openers.js";
import { Lines } from "../../src/text/lines.js";

test.each([
  ["async def load(self,", "load"],
  ["export default class Cart extends Base {", "Cart"],
  ["pub fn run<T>(x: T) -> u8 {", "run"],
  ["impl Display for Cart {", "Display for Cart"],
  ["const add = async (a, b) => {", "add"],
  ["  private total(items: Item[]): number { // cached", "total"],
  ["static char *copy(const char *s)", "copy"],
  ["int open OF((const char *path,", "open"],
  ["it 'adds up' do", 'it("adds up")'],
  ["[tool.lint]", "[tool.lint]"],
  ["  services:", "services"],
  ["if (ready(x)) {", undefined],
  ["} else {", undefined],
  ["return make(x)", undefined],
  ["total = add(a, b)", undefined],
  ["# def old():", undefined],
  ["int open(const char *path);", undefined],
])("%s is named %s", (line, name) => expect(nameOf(line)).toBe(name));

test.each([
  ["a.py", "class A:|  def f(|    x,|  ):|# margin|    HERE", "A > f"],
  ["a.py", "def f():|  x|# about g HERE|def g():|  y", ""],
  ["a.c", "int f(void)|{|#if X|  a;|fail:|  HERE;|}", "f"],
  ["a.js", '// Opens with """|function f() {|  HERE;|}', "f"],
  ["a.kt", '/* Opens with """ */|fun f() {|  HERE|}|// And ends with """', "f"],
  ["a.kt", 'fun f() {|  val s = """|fun g() {|"""|  HERE|}', "f"],
  ["a.sql", "select '''a';|create function f() {|  HERE '''b'|}", "f"],
  ["a.js", "function f() {|  return `|function g() {|HERE|}`;|}", "f"],
  ["a.jsx", "const tick = <b>`</b>;|function f() {|  HERE;|}", "f"],
  ["a.ts", "class A {|  load(|    id: string,|  ): void {|    HERE;|  }|}", "A > load"],
  ["a.ts", "function f<|  T,|>(x: T) {|  HERE;|}", "f"],
  ["a.ts", "load(|  HERE,|).then(() => {|  done();|});", ""],
  ["a.yml", "jobs:|  steps:|  - HERE", "jobs > steps"],
  ["a.ini", "[a]|x=1|[b]|HERE", "[b]"],
  ["a.md", "# A|## B|```|# no|```|## C|HERE", "A > C"],
])("in %s, %s is within %j", (name, text, label) => {
  const texts = text.split("|");
  const blocks = new Blocks(new Lines(Buffer.from(texts.join("\n"))), name);
  expect(blocks.label(blocks.around(texts.findIndex((line) => line.includes("HERE"))))).toBe(label);
});
