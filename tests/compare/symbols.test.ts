import { describe, expect, test } from "vitest";
import { ok, workspace } from "../support/workspace.js";

async function symbols(name, before, modified_content) {
  const result = await ok(workspace({ [name]: before }).generatePatch({ original_file: name, modified_content }));
  return result.symbols.map(({ change, within, name }) => `${change} ${within ? `${within}.` : ""}${name}`);
}

const outline = async (name, text) =>
  (await ok(workspace({ [name]: text }).readLines({ file_path: name, outline: true }))).text;

describe("symbols", () => {
  const cart = "class Cart {\n  size = 0;\n\n  add() {\n    one();\n  }\n\n  clear() {\n    two();\n  }\n}\n";

  test.each([
    ["a method, and not its class", "one()", "uno()", ["changed Cart.add"]],
    ["a field, as its class", "size = 0", "size = 1", ["changed Cart"]],
    ["a new method with its comment", "  clear", "  /** Why. */\n  pay() {}\n\n  clear", ["added Cart.pay"]],
    ["a comment, as the method below it", "  clear", "  // Why.\n  clear", ["changed Cart.clear"]],
    ["a renamed method", "clear", "empty", ["removed Cart.clear", "added Cart.empty"]],
    ["a renamed class, without its methods", "Cart", "Basket", ["removed Cart", "added Basket"]],
    ["nothing for code outside", "class", "start();\nclass", []],
  ])("%s", async (_, from, to, expected) => {
    expect(await symbols("a.ts", cart, cart.replace(from, to))).toEqual(expected);
  });

  test("a function that only moved is unchanged", async () => {
    const [one, two] = ["def one():\n    return 1\n", "@tag\ndef two():\n    return 2\n"];
    expect(await symbols("a.py", one + two, two + one)).toEqual([]);
    expect(await symbols("a.py", one + two, one + two.replace("tag", "other"))).toEqual(["changed two"]);
  });

  test("of several on one line, only the one that changed", async () => {
    const before = "function a(){one()}function b(){two()}function c(){}";
    expect(await symbols("a.js", before, before.replace("two", "dos"))).toEqual(["changed b"]);
  });

  describe.each(["const oops = (1 + ;", "const oops = `", "/* oops", 'call("oops'])("beside the error %s", (error) => {
    const define = (name) =>
      `function ${name}(node: Node): string | undefined {\n  const found = node.child("${name}");\n  return found?.text;\n}\n`;
    const [first, second, third] = ["first", "second", "third"].map(define);
    const sound = [first, second, third, cart].join("\n");
    const broken = (...rest) => [first, error, ...rest].join("\n");
    // The broken line itself may be read as a definition.
    const others = async (...versions) => (await symbols("a.ts", ...versions)).filter((each) => !/oops/.test(each));

    test("nothing is removed, and nothing is added when it is mended", async () => {
      expect(await others(sound, broken(second, third, cart))).toEqual([]);
      expect(await others(broken(second, third, cart), sound)).toEqual([]);
    });

    test("what really changes below it is listed", async () => {
      const after = broken(second.replace("node: Node", "node: Leaf"), cart.replace("two()", "dos()"));
      expect((await others(sound, after)).sort()).toEqual(["changed Cart.clear", "changed second", "removed third"]);
    });
  });

  test("namesakes are told apart", async () => {
    const [short, long] = ["  void f(int a) {}\n", "  void f(int a, int b) {\n    g();\n  }\n"];
    const [before, after] = [`class A {\n${short}${long}}\n`, `class A {\n${long.replace("g(", "h(")}}\n`];
    expect(await symbols("A.java", before, after)).toEqual(["removed A.f", "changed A.f"]);
  });

  test("headings", async () => {
    const before = "# Shop\n\nIntro.\n\n## Prices ##\n\nLow.\n\n## Hours\n\n```\n# no heading\n```\n";
    const after = `${before.replace("Low", "High").replace("Hours", "Opening")}\nMaps\n----\n`;
    expect(await symbols("a.md", before, after)).toEqual([
      "changed Shop.Prices",
      "removed Shop.Hours",
      "added Shop.Opening",
      "added Shop.Maps",
    ]);
  });

  test("a long file, of which little is parsed", async () => {
    const before = `class A:\n${Array.from({ length: 300 }, (_, i) => `    def f${i}():\n        g(${i})\n`).join("")}`;
    const after = before.replace("g(20)", "h(20)").replace("    def f200():\n        g(200)\n", "");
    expect(await symbols("a.py", before, after)).toEqual(["changed A.f20", "removed A.f200"]);
  });

  test("the message tells of a file that is too large", async () => {
    const text = "a();\n".repeat(250_000);
    const args = { original_file: "a.js", modified_content: `${text}function f() {}\n` };
    const { symbols, message } = await ok(workspace({ "a.js": text }).generatePatch(args));
    expect([symbols, message]).toEqual([[], expect.stringContaining("symbols of 1 file are missing")]);
  });
});

describe("outlines", () => {
  test("show tests, and no other callback", async () => {
    const text = `describe.skip("cart", () => {
  beforeEach(() => {});
  test("adds", async () => {
    items.map((item) => item);
  });
  it.each([1, 2])(\`takes %i\`, function (n) {});
  testing("no", () => {});
});
`;
    expect(await outline("a.ts", text)).toBe(
      '1-8\tdescribe.skip("cart")\n3-5\t  test("adds")\n6-6\t  it.each(`takes %i`)\n',
    );
    expect(await outline("a.rb", "describe Cart do\n  it 'adds' do\n    a.each do |b|\n    end\n  end\nend\n")).toBe(
      "1-6\tdescribe(Cart)\n2-5\t  it('adds')\n",
    );
  });

  test.each([
    ["a.ts", "class C {\n  @A()\n  // why\n  @B\n  f() {}\n  g() {}\n}\n", "1-7\tclass C\n2-5\t  f()\n6-6\t  g()\n"],
    ["a.ts", "@A({})\nexport class C {}\n", "1-2\tclass C\n"],
    ["a.rs", "// top\n#[cfg(test)]\nfn f() {}\n", "2-3\tfn f()\n"],
  ])("start at a decorator: %s %j", async (name, text, expected) => {
    expect(await outline(name, text)).toBe(expected);
  });

  test("show a wrapped component, and a default export", async () => {
    const text = "const B = forwardRef((p) => {\n});\nconst n = all.map(() => {});\nexport default function () {}\n";
    expect(await outline("a.js", text)).toBe("1-2\tconst B = forwardRef((p) =>\n4-4\texport default function ()\n");
  });

  test("leave out a heading in a comment", async () => {
    expect(await outline("a.md", "# A\n<!--\n# B\n-->\n<!-- x -->\n# C\n")).toBe("1-5\t# A\n6-6\t# C\n");
  });

  test("leave out a property whose arrow has a body of one line", async () => {
    const text = "const a = {\n  short: () => 1,\n  long: () => {\n    g();\n  },\n};\nconst named = () => 1;\n";
    expect(await outline("a.js", text)).toBe("3-5\tlong: () =>\n7-7\tconst named = () =>\n");
  });
});
