// The page of the history: who did what, and how to take it back.
import { expect, test } from "vitest";
import { twoAgents } from "./story.js";
import { PHONE, useTabs } from "./tabs.js";

const { open } = useTabs();

test("each change names its agent, its reason and its files, and each hunk its change", async () => {
  const { w } = await twoAgents();
  const tab = await open(w.at("p.html"));
  expect(await tab.shown(".changes .head p")).toEqual(["claude Drop a line", "codex Log in", "claude Rename things"]);
  expect(await tab.shown(".changes .facts a")).toEqual(["a.txt", "a.txt", "a.txt", "b.txt"]);
  expect(await tab.shown("#file-1 .lines .who")).toEqual([
    "claude Rename things",
    "codex Log in",
    "claude Rename things",
    "claude Drop a line",
  ]);
  expect(await tab.shown(".warnings li")).toEqual([expect.stringMatching(/password.*a\.txt:20 · codex/)]);
});

test("links lead from a change to its files, and from a hunk back to its change", async () => {
  const { w, ids } = await twoAgents();
  const tab = await open(w.at("p.html"), { viewport: PHONE });
  await tab.click('.changes [href="#file-2"]');
  await tab.settle();
  expect(await tab.isInView("#file-2")).toBe(true);
  await tab.click("#file-2 .lines .who a");
  await tab.settle();
  expect(await tab.isInView(`#change-${ids[0]}`)).toBe(true);
  expect(await tab.$eval("html", (root) => root.scrollWidth - root.clientWidth)).toBe(0);
});

test("times are in the reader's zone, not in that of the machine that wrote the page", async () => {
  const { w } = await twoAgents();
  const tab = await open(w.at("p.html"), { timeZone: "Asia/Kolkata" });
  const [time, text] = await tab.$eval("header time[data-zone]", (each) => [each.dateTime, each.textContent]);
  const clock = new Date(time).toLocaleTimeString("en-US", { timeZone: "Asia/Kolkata", timeStyle: "short" });
  expect(text).toContain(clock.slice(0, -3));
  expect((await tab.shown("header")).join()).not.toContain("UTC");
});

test("a button copies a hunk's command", async () => {
  const { w, ids } = await twoAgents();
  const tab = await open(w.at("p.html"));
  // A file is laid out only once it is near the screen.
  await tab.click('nav [href="#file-2"]');
  await tab.settle();
  await tab.click("#file-2 .lines button");
  await expect.poll(() => tab.shown("#file-2 .lines button")).toEqual(["Copied"]);
  await tab.press("/");
  await tab.keyboard.down("Control");
  await tab.keyboard.press("v", { commands: ["Paste"] });
  expect(await tab.$eval("nav input", (input) => input.value)).toBe(`surepatch undo ${ids[0]} --file b.txt --hunk 1`);
});
