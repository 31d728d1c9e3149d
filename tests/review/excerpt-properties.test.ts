// The check by excerpt must say what the check of the whole file says.
// SUREPATCH_SOURCES=FOLDER adds every program in that folder to the real files, and prints the counts.
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { TextPair } from "../../src/diff/differences.js";
import { excerptsOf } from "../../src/review/excerpt.js";
import { languageOf } from "../../src/review/languages.js";
import { Parsers } from "../../src/review/parsers.js";
import { newErrors, newErrorsInWhole } from "../../src/review/syntax.js";
import { Lines } from "../../src/text/lines.js";
import { PROGRAMS } from "./programs.js";

const seed = Number(process.env.FUZZ_SEED ?? 1);
const parsers = new Parsers();
const editOf = (before, after) => new TextPair(new Lines(Buffer.from(before)), new Lines(Buffer.from(after)));

const SCRAPS = [
  ..."(){}[]\"'`,;:=\\#@<>/x ",
  ...["/*", "*/", "//", '"""', "${", "?>", "end", "else", "else:", "} else {", "/* a */", "`a`", '"""a"""', "g(1);"],
  ...["class Z {", "function z() {", "} class Z {", "}; z = {", "z = [", "def z():", "z() {}", "z: 1,", "// note"],
];

/** The slips of a careless editor. Each takes the lines, a place in them, another number and a scrap. */
const SLIPS = [
  (lines, at, n) => lines.toSpliced(at, 1 + (n % 3)),
  (lines, at, n) => lines.toSpliced(at, 0, lines[n % lines.length]),
  (lines, at, n) => lines.with(at, lines[n % lines.length]),
  (lines, at, _, scrap) => lines.toSpliced(at, 0, /^\s*/.exec(lines[at])[0] + scrap),
  (lines, at, _, scrap) => lines.toSpliced(at, 0, scrap),
  (lines, at, n, scrap) => lines.with(at, [...lines[at]].toSpliced(n % (lines[at].length + 1), 0, scrap).join("")),
  (lines, at, n) => lines.with(at, [...lines[at]].toSpliced(n % (lines[at].length + 1), 1).join("")),
  (lines, at) => lines.with(at, lines[at].slice(0, -1)),
  (lines, at, n) => lines.with(at, ["", " ", "\t", "        "][n % 4] + lines[at].trimStart()),
  (lines, at, n) => lines.with(at, lines[at].replace(/\w+/, ["z", "class", "function", "if", "enum"][n % 5])),
  // Both ends of a comment or a string go, and what lay between them becomes code.
  (lines, at, n) => {
    const ends = [/\/\*|\*\//, /`/, /"""/][n % 3];
    const [first, second] = [...lines.keys()].filter((i) => i >= at && ends.test(lines[i]));
    return lines.map((line, i) => (i === first || i === second ? line.replace(ends, "") : line));
  },
];

const anyNumber = fc.noBias(fc.nat(1e6));
const slip = fc.noBias(fc.tuple(fc.constantFrom(...SLIPS), anyNumber, anyNumber, fc.constantFrom(...SCRAPS)));
const slips = fc.array(slip, { minLength: 1, maxLength: 2 });

const withSlips = (text, all) =>
  all
    .reduce(
      (lines, [make, at, n, scrap]) => (lines.length ? make(lines, at % lines.length, n, scrap) : lines),
      text.split("\n"),
    )
    .join("\n");

async function verdicts(name, before, after) {
  const edit = editOf(before, after);
  return [await newErrors(parsers, name, edit, Infinity), await newErrorsInWhole(parsers, name, edit, Infinity)];
}

const isValid = async (name, text) => (await verdicts(name, "", text))[1]?.length === 0;

test.each(PROGRAMS)("any slip in $name gets the verdict of the whole file", async ({ name, text }) => {
  expect(await isValid(name, text)).toBe(true);
  expect(excerptsOf(editOf(text, `${text}\n`), languageOf(name))).toBeDefined();
  const property = fc.asyncProperty(slips, fc.boolean(), async (all, crlf) => {
    const [before, after] = [text, withSlips(text, all)].map((each) => (crlf ? each.replaceAll("\n", "\r\n") : each));
    const [byExcerpt, byWhole] = await verdicts(name, before, after);
    expect(byExcerpt, after).toEqual(byWhole);
  });
  await fc.assert(property, { seed, numRuns: 150 * Number(process.env.FUZZ_SCALE ?? 1) });
});

test("so does any slip in real files", { timeout: 3_600_000 }, async () => {
  const { SUREPATCH_SOURCES: more } = process.env;
  const folder = more ?? path.join(import.meta.dirname, "../../src/review");
  const counts = {};
  const disagreements = [];
  for (const [i, name] of fs.readdirSync(folder, { recursive: true }).sort().entries()) {
    const [file, language] = [path.join(folder, name), languageOf(name)];
    const text = language && fs.lstatSync(file).isFile() ? fs.readFileSync(file, "utf8") : "";
    if (text.length < 2000 || !(await isValid(name, text))) continue;
    counts[language.grammar] ??= { files: 0, edits: 0, errors: 0, cleanBytes: 0, parsedBytes: 0 };
    const count = counts[language.grammar];
    count.files++;
    for (const all of fc.sample(slips, { seed: seed + i, numRuns: 10 })) {
      const after = withSlips(text, all);
      const [byExcerpt, byWhole] = await verdicts(name, text, after);
      if (JSON.stringify(byExcerpt) !== JSON.stringify(byWhole)) disagreements.push({ name, byWhole });
      count.edits++;
      if (byWhole?.length) count.errors++;
      else {
        const excerpts = Object.values(excerptsOf(editOf(text, after), language) ?? {});
        const suffice = excerpts.length > 0 && (await isValid(name, excerpts[0])) && (await isValid(name, excerpts[1]));
        count.cleanBytes += after.length;
        count.parsedBytes += excerpts.join("").length + (suffice ? 0 : after.length);
      }
    }
  }
  if (more) console.table(counts);
  expect(Object.values(counts).some(({ errors }) => errors > 0)).toBe(true);
  expect(disagreements).toEqual([]);
});

test.each([
  ["a block that is not indented", "a.rb", "begin\nb\nc\nd\ne\nclass A\n  def f\n  end\nend\nend\n", "  end\n", ""],
  ["type arguments", "a.ts", "f(g<\n  A,\n  B[],\n  C,\n  D,\n  E,\n  F,\n  G,\n  H\n>(1));\n", "H", "H + 1"],
])("%s hides no error", async (_, name, text, from, to) => {
  const [byExcerpt, byWhole] = await verdicts(name, text, text.replace(from, to));
  expect(byWhole).not.toEqual([]);
  expect(byExcerpt).toEqual(byWhole);
});

test.each([
  ["a.ts", "", (i) => `function f${i}() {\n  g(${i});\n}\n`, ""],
  ["a.ts", 'describe("a", () => {\n', (i) => `  it("b", () => {\n    g(${i})\n  })\n`, "})\n"],
  ["A.java", "class A {\n", (i) => `  @Test\n  void f${i}() {\n    g(${i});\n  }\n`, "}\n"],
  ["a.py", "class A:\n", (i) => `    @tag\n    def f${i}():\n        g(${i})\n`, ""],
])("the excerpt of %s does not grow with the file %#", async (name, head, part, tail) => {
  const text = head + Array.from({ length: 1000 }, (_, i) => part(i)).join("") + tail;
  const edit = editOf(text, text.replace("g(500)", "h(500)"));
  const excerpt = excerptsOf(edit, languageOf(name)).after;
  expect(excerpt).toContain("h(500)");
  expect(excerpt.split("\n").length).toBeLessThan(20);
  expect(await isValid(name, excerpt)).toBe(true);
});
