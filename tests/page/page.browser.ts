// What the page shows, and how it is laid out.
import { expect, test } from "vitest";
import { edit, numbered } from "../support/folders.js";
import { shell } from "../support/processes.js";
import { workspace } from "../support/workspace.js";
import { IS_CHROMIUM, PHONE, useTabs } from "./tabs.js";

const { open, compare } = useTabs();

const program = `def first():\n${"    step()\n".repeat(20)}    pay(old, 1)\n    done()\n`;
const FILES = {
  "1/a.py": program,
  "2/a.py": program.replace("    pay(old", "    check()\n    pay(fresh"),
  "1/c.txt": `${"long ".repeat(100)}\n`,
  "2/c.txt": `${"x".repeat(500)}\n`,
};
const SCRIPTS = IS_CHROMIUM ? [true, false] : [true];

const versions = (name, before, after) => ({ [`1/${name}`]: before, [`2/${name}`]: after });
const boxesOfPair = (tab) => Promise.all([tab.box("#file-1 del"), tab.box("#file-1 ins:has(mark)")]);

test.each(SCRIPTS)("layouts and folds work, with scripts on: %s", async (scripts) => {
  const tab = await compare(FILES, { scripts });
  const [left, right] = await boxesOfPair(tab);
  expect([right.y - left.y, right.x - left.x]).toEqual([0, left.width]);
  await tab.click("[for=unified]");
  const [upper, lower] = await boxesOfPair(tab);
  expect([lower.x - upper.x, lower.y - upper.y]).toEqual([0, 2 * upper.height]);
  expect(await tab.shown("#file-1 mark")).toEqual(["old", "fresh"]);

  expect(await tab.shown("#file-1-new-1")).toEqual([]);
  await tab.click("#file-1 .fold > summary");
  expect(await tab.shown("#file-1-new-1")).toEqual(["def first():"]);
});

test("names and content stay text, and the policy would stop them if they did not", async () => {
  const markup = '</script></style><img src=x onerror="document.title=1">';
  const tab = await compare({ "1/keep": "", "2/keep": "", "2/<b>&amp;\u202e.md": `# ${markup}\n` });
  expect(await tab.shown("ins")).toEqual([`# ${markup}`]);
  expect(await tab.shown(".file h2")).toEqual(["<b>&amp;U+202E.md"]);
  expect(await tab.$$("img")).toEqual([]);

  const stopped = await tab.evaluate(() => {
    document.body.append(Object.assign(document.createElement("script"), { text: "ran = 1" }));
    return new Promise((resolve) => addEventListener("securitypolicyviolation", (event) => resolve(event.blockedURI)));
  });
  expect([stopped, await tab.evaluate("typeof ran")]).toEqual(["inline", "undefined"]);
  await tab.settle();
  tab.trouble.length = 0;
});

test.runIf(IS_CHROMIUM)("it follows the theme, and prints light with its folded files open", async () => {
  const tab = await compare({ ...FILES, "2/long": numbered(2000) });
  const looks = async () => [await tab.style("header", "backgroundColor"), (await tab.shown("#file-3 ins")).length];
  await tab.emulateMediaFeatures([{ name: "prefers-color-scheme", value: "dark" }]);
  expect(await looks()).toEqual(["rgb(21, 26, 33)", 0]);
  await tab.emulateMediaType("print");
  expect(await looks()).toEqual(["rgb(255, 255, 255)", 2000]);
});

test("on a phone it is unified, and no wider than the screen", async () => {
  const tab = await compare(FILES, { viewport: PHONE });
  const [upper, lower] = await boxesOfPair(tab);
  const overhang = await tab.$eval("html", (root) => root.scrollWidth - root.clientWidth);
  expect([upper.x, overhang]).toEqual([lower.x, 0]);
});

test("on a phone the warnings come first, and thirty names do not fill the screen", async () => {
  const many = Object.fromEntries(Array.from({ length: 30 }, (_, i) => [`2/src/f${i}.json`, i < 29 ? "1\n" : "{\n"]));
  const tab = await compare({ ...versions("a", "", ""), ...many }, { viewport: PHONE });
  const [warnings, list] = [await tab.box(".warnings"), await tab.box("nav")];
  expect(warnings.bottom).toBeLessThan(list.top);
  expect(await tab.isInView("#file-1")).toBe(true);
});

test("a fold that is withheld for a secret says so, on a phone too", async () => {
  const text = `password = "${"tr0ub4dor"}"\n${numbered(9)}`;
  const tab = await compare(versions("a", text, `${text}more\n`), { viewport: PHONE });
  expect(await tab.shown(".gap")).toEqual(["7 unchanged lines, withheld because one seems to hold a secret"]);
  expect(await tab.$eval(".gap", (gap) => gap.scrollWidth - gap.clientWidth)).toBe(0);
});

test("a copy of one side holds neither the other side nor the numbers", async () => {
  const tab = await compare(FILES);
  const [from, to] = [await tab.box("#file-1 ins"), await tab.box('#file-1 .new[data-new="24"]')];
  await tab.mouse.move(from.x + 69, from.y + 10);
  await tab.mouse.down();
  await tab.mouse.move(to.x + 400, to.y + 10, { steps: 3 });
  await tab.mouse.up();
  expect(await tab.evaluate("String(getSelection())")).toBe("    check()\n    pay(fresh, 1)\n    done()");
});

test("a refused patch shows its hunk beside the file's lines, in place of the last page", async () => {
  const w = workspace({ "a.txt": numbered(30) });
  const check = (patch) => shell(w, ["check", "--html", "p.html"], patch);
  check(edit("a.txt", 5, "good"));
  const { err } = check(edit("a.txt", 21, "better").replace("-line 21", "-what the file never had"));
  const tab = await open(w.at("p.html"));
  expect([await tab.shown("h1"), await tab.shown("del, ins"), await tab.shown(".differs")]).toEqual([
    ["Refused"],
    ["what the file never had", "better"],
    ["line 21"],
  ]);
  expect(await tab.shown(".hint p")).toEqual([/^hint: (.*)/m.exec(err)[1]]);
  expect([await tab.isInView(".hint"), await tab.isInView(".differs")]).toEqual([true, true]);
});

test("both changes in a very long line are in view, and its counts add up", async () => {
  const line = Array.from({ length: 1200 }, (_, i) => `k${i}:${i}`).join(",");
  const changed = line.replace("k5:5,", "k5:FIRST,").replace("k900:900", "k900:SECOND");
  const tab = await compare(versions("a", `${line}\n`, `${changed}\n`));
  expect(await tab.shown("mark")).toEqual(["5", "900", "FIRST", "SECOND"]);
  const [text] = await tab.shown("ins");
  const restored = text.replace(/… ([\d,]+) unchanged characters …/g, (_, count) => "_".repeat(count.replace(",", "")));
  expect([text.length < 1000, restored.length]).toEqual([true, changed.length]);
});

test("a syntax error gives one warning, and removes no function", async () => {
  const define = (name) => `function ${name}(a: A): B | undefined {\n  const b = a.get(1);\n  return b?.text;\n}\n`;
  const text = ["f", "g", "h"].map(define).join("\n");
  const tab = await compare(versions("a.ts", text, text.replace("function g", "const oops = (1 + ;\nfunction g")));
  expect([await tab.shown(".warnings a"), await tab.shown(".symbols a")]).toEqual([["a.ts:6"], []]);
});

test("short settings and a long run of renamed lines have their words marked", async () => {
  const calls = (name) => Array.from({ length: 35 }, (_, i) => `${name}.register(handler${i});\n`).join("");
  const tab = await compare({
    ...versions("a.js", calls("app"), `// Why.\n${calls("server")}`),
    ...versions("b.yml", "env: staging\nssl: true\n", "env: production\nssl: false\n"),
  });
  expect(await tab.shown("ins mark")).toEqual([...Array(35).fill("server"), "production", "false"]);
});

test.each(SCRIPTS)("the switch hides a re-indent, but not a call that moves into a loop: %s", async (scripts) => {
  const steps = numbered(20).replaceAll("line ", "  step_");
  const before = `def f():\n${steps}  for x in y:\n    one(x)\n  two()\n`;
  const after = before.replace("  two", "    two").replace(/^ +/gm, "$&$&");
  const files = { ...versions("a.py", before, after), ...versions("b.sh", "rm -r build/old\n", "rm -r build/ old\n") };
  const tab = await compare(files, { scripts });
  expect(await tab.shown("del")).toHaveLength(24);
  await tab.click("[for=unified]");
  await tab.click("[for=whitespace]");
  expect(await tab.shown("del")).toEqual(["  two()", "rm -r build/old"]);
  expect(await tab.shown(".gap")).toEqual(["20 lines, in which only whitespace changes"]);
  expect(await tab.shown("#file-1 .new")).toEqual(after.split("\n").slice(-5, -1));
});
