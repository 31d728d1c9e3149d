// Finding one's way in the page: links, keys and the filter.
import { expect, test } from "vitest";
import { numbered } from "../support/folders.js";
import { IS_CHROMIUM, PHONE, useTabs } from "./tabs.js";

const { compare } = useTabs();

const SECRET = `password = "${"tr0ub4dor"}"`;
const program = `def first():\n${"    step()\n".repeat(20)}    pay(old, 1)\n    done()\n`;
const FILES = {
  "1/a.py": program,
  "2/a.py": program.replace("    pay(old", "    check()\n    pay(fresh"),
  "1/b.txt": numbered(200),
  "2/b.txt": numbered(200).replace(/^line (\d*0)$/gm, "line $1 and more"),
  "1/c-former.txt": "same\n",
  "2/c.txt": "same\n",
  "2/d.txt": `${SECRET}\n`,
};

/** Fourteen long files that are indented anew. The seventh and the last gain a secret near their tops. */
const REINDENTED = Object.fromEntries(
  Array.from({ length: 14 }, (_, i) => {
    const text = `function f() {\n${numbered(200).replaceAll("line ", "  step = ")}}\n`;
    const after = text.replace(/^ +/gm, "    ").replace("step = 2\n", i % 7 === 6 ? `${SECRET}\n` : "$&");
    return [
      [`1/f${10 + i}.js`, text],
      [`2/f${10 + i}.js`, after],
    ];
  }).flat(),
);

/** Clicks a link, and says whether what it points at is then in view. */
async function leadsIntoView(tab, selector) {
  const target = await tab.$eval(selector, (link) => link.hash);
  await tab.click(selector);
  await tab.settle();
  return [target, await tab.isInView(target)];
}

test.each([
  ["a wide screen", {}],
  ["a phone", { viewport: PHONE }],
])("on a long page a link ends with its line in view, on %s", async (_, options) => {
  const tab = await compare(REINDENTED, options);
  expect(await leadsIntoView(tab, ".warnings li:last-child a")).toEqual(["#file-14-new-3", true]);
  expect(await leadsIntoView(tab, ".warnings li:first-child a")).toEqual(["#file-7-new-3", true]);
  expect(await leadsIntoView(tab, 'nav [href="#file-11"]')).toEqual(["#file-11", true]);
  const address = tab.url().replace(/#.*/, "#file-14-new-3");
  await tab.goto("about:blank");
  await tab.goto(address);
  await tab.settle();
  expect(await tab.isInView("#file-14-new-3")).toBe(true);
});

test.runIf(IS_CHROMIUM)("it does so without scripts too", async () => {
  const tab = await compare(REINDENTED, { scripts: false });
  await tab.click(".warnings li:last-child a");
  expect(await tab.isInView("#file-14-new-3")).toBe(true);
});

test("a link leads into what the filter or the switch hides", async () => {
  const tab = await compare(REINDENTED);
  await tab.press("w", "/", ..."f10", "Enter");
  expect(await leadsIntoView(tab, ".warnings li:first-child a")).toEqual(["#file-7-new-3", true]);
  expect(await leadsIntoView(tab, 'nav [href^="#file-2-new"]')).toEqual(["#file-2-new-1", true]);
});

test("a warning's line is in the page, even beyond what is left out for size", async () => {
  const tab = await compare({ "1/a": "", "2/a": `${numbered(10_100)}${SECRET}\n` });
  expect(await leadsIntoView(tab, ".warnings a")).toEqual(["#file-1-new-10101", true]);
});

test("a link to a function whose first line is not in the page leads to its change", async () => {
  const long = program.replace("    step()\n", "    step()\n".repeat(100));
  const tab = await compare({ "1/a.py": long, "2/a.py": long.replace("old", "fresh") });
  expect(await leadsIntoView(tab, ".symbols a")).toEqual(["#file-1-new-121", true]);
});

const focused = (tab) => tab.evaluate(() => document.activeElement.textContent);

test("it works by keyboard", async () => {
  const tab = await compare(FILES);
  const after = async (...keys) => {
    await tab.press(...keys);
    return focused(tab);
  };
  expect(await after("j", "j")).toContain("b.txt");
  expect(await after("k")).toContain("a.py");
  expect(await after("n")).toContain("pay(fresh");
  expect(await after("n", "n", "n", "p")).toContain("line 20 and more");
  await after("v");
  expect(await tab.$eval("#unified", (choice) => choice.checked)).toBe(true);
  await after("/", ..."first", "Tab", "Tab", "Enter");
  expect(await tab.shown("#file-1-new-1")).toEqual(["def first():"]);
});

test("the filter matches names, old names and symbols, and nothing else", async () => {
  const tab = await compare(FILES);
  const matches = async (text) => {
    await tab.press("/", ...text);
    const shown = await tab.shown(".file h2, #no-match");
    await tab.press("Escape");
    return shown;
  };
  expect(await matches("first")).toEqual(["a.py"]);
  expect(await matches("former")).toEqual(["c-former.txt → c.txt"]);
  for (const other of ["20", "Ma", "!"]) expect(await matches(other)).toEqual(["No match."]);
  expect(await tab.shown(".file h2, #no-match")).toHaveLength(4);
});

test("Enter leaves the filter for the first match, and Escape leaves it empty", async () => {
  const tab = await compare(FILES);
  await tab.press("/", ..."txt", "Enter", "j");
  expect(await focused(tab)).toContain("c.txt");
  expect(await tab.shown(".file")).toHaveLength(3);
  await tab.press("/", "Escape", "v");
  expect(await tab.$$eval("nav input, #unified", ([choice, filter]) => [choice.checked, filter.value])).toEqual([
    true,
    "",
  ]);
});
