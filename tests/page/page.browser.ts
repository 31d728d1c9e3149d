import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { numbered } from "../support/folders.js";
import { ok, workspace } from "../support/workspace.js";
import { useTabs } from "./tabs.js";

const newTab = useTabs();

const program = `def first():\n${"    step()\n".repeat(20)}    pay(old, 1)\n    done()\n`;
const FILES = {
  "1/a.py": program,
  "2/a.py": program.replace("    pay(old", "    check()\n    pay(fresh"),
  "1/b.txt": numbered(200),
  "2/b.txt": numbered(200).replace(/^line (\d*0)$/gm, "line $1 and more"),
  "1/c.txt": `${"long ".repeat(100)}\n`,
  "2/c.txt": `${"x".repeat(500)}\n`,
};

async function open(options?, files = FILES) {
  const w = workspace(files);
  await ok(w.generatePatch({ original_file: "1", modified_file: "2", format: "html", output_file: "p.html" }));
  const tab = await newTab(options);
  await tab.goto(pathToFileURL(w.at("p.html")).href);
  return tab;
}

const boxesOfPair = (tab) =>
  Promise.all(["del", "ins"].map((tag) => tab.locator(`#file-1 ${tag}`, { hasText: "pay" }).boundingBox()));

test.each([true, false])("layouts and folds work, with scripts on: %s", async (javaScriptEnabled) => {
  const tab = await open({ javaScriptEnabled });
  const [left, right] = await boxesOfPair(tab);
  expect([right.y - left.y, right.x - left.x]).toEqual([0, left.width]);
  await tab.getByText("Unified").click();
  const [upper, lower] = await boxesOfPair(tab);
  expect([lower.x - upper.x, lower.y - upper.y]).toEqual([0, 2 * upper.height]);
  expect(await tab.locator("#file-1 mark").allTextContents()).toEqual(["old", "fresh"]);

  const folded = tab.locator("#file-1-new-1");
  expect(await folded.isVisible()).toBe(false);
  await tab.locator("#file-1 .fold > summary").click();
  expect(await folded.innerText()).toBe("def first():");
});

test("names and content stay text, and the policy would stop them if they did not", async () => {
  const markup = '</script></style><img src=x onerror="document.title=1">';
  const tab = await open({}, { "1/keep": "", "2/keep": "", "2/<b>&amp;\u202e.md": `# ${markup}\n` });
  expect(await tab.locator("ins").innerText()).toBe(`# ${markup}`);
  expect(await tab.locator(".file h2").innerText()).toBe("<b>&amp;U+202E.md");
  expect(await tab.locator("img").count()).toBe(0);

  await tab.evaluate(() => document.body.append(Object.assign(document.createElement("script"), { text: "ran = 1" })));
  expect(await tab.evaluate("typeof ran")).toBe("undefined");
  await expect.poll(() => tab.trouble.join()).toContain("Content Security Policy");
  tab.trouble.length = 0;
});

test("it follows the theme, and prints light with its folded files open", async () => {
  const tab = await open({ colorScheme: "dark" }, { ...FILES, "2/long": numbered(2000) });
  const ground = () => tab.locator("header").evaluate((header) => getComputedStyle(header).backgroundColor);
  const isLongShown = () =>
    tab
      .locator("#file-4 ins")
      .first()
      .evaluate((line) => line.checkVisibility());
  expect([await ground(), await isLongShown()]).toEqual(["rgb(21, 26, 33)", false]);
  await tab.emulateMedia({ media: "print" });
  expect([await ground(), await isLongShown()]).toEqual(["rgb(255, 255, 255)", true]);
});

test("on a phone it is unified, and no wider than the screen", async () => {
  const tab = await open({ viewport: { width: 360, height: 3000 }, isMobile: true });
  const [upper, lower] = await boxesOfPair(tab);
  expect([upper.x, await tab.evaluate("document.documentElement.scrollWidth")]).toEqual([lower.x, 360]);
});

test("it works by keyboard", async () => {
  const tab = await open();
  const after = async (...keys) => {
    for (const key of keys) await tab.keyboard.press(key);
    return tab.evaluate(() => document.activeElement.textContent);
  };
  expect(await after("j", "j")).toContain("b.txt");
  expect(await after("k")).toContain("a.py");
  expect(await after("n")).toContain("pay(fresh");
  expect(await after("n", "n", "n", "p")).toContain("line 20 and more");
  await after("v");
  expect(await tab.locator("#unified").isChecked()).toBe(true);
  await after("/", ..."first");
  expect(await tab.locator(".file:visible h2").allTextContents()).toEqual(["a.py"]);
  await after("Tab", "Tab", "Enter");
  expect(await tab.locator("#file-1-new-1").isVisible()).toBe(true);
});

test("a copy of one side holds neither the other side nor the numbers", async () => {
  const tab = await open();
  const [from, to] = await Promise.all(
    ["check", "done"].map((hasText) => tab.locator("#file-1 .new", { hasText }).boundingBox()),
  );
  await tab.mouse.move(from.x + 69, from.y + 10);
  await tab.mouse.down();
  await tab.mouse.move(to.x + 400, to.y + 10, { steps: 3 });
  await tab.mouse.up();
  expect(await tab.evaluate("String(getSelection())")).toBe("    check()\n    pay(fresh, 1)\n    done()");
});
