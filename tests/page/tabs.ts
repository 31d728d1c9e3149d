import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, inject, onTestFinished } from "vitest";
import { ok, workspace } from "../support/workspace.js";
import { launch } from "./browsers.js";

/** Firefox cannot be told to turn scripts off, or to pretend to a theme or a printer. */
export const IS_CHROMIUM = inject("browser") === "chromium";

export const PHONE = { width: 360, height: 700 };

/** Starts a browser for this test file. A tab fails its test by any error, or by any request but for a file. */
export function useTabs() {
  let browser: Awaited<ReturnType<typeof launch>>;
  beforeAll(async () => {
    browser = await launch(inject("browser"));
  });
  afterAll(() => browser?.close());

  /** Opens a file, or with none an empty tab. */
  async function open(file?, { viewport = { width: 1300, height: 700 }, scripts = true, timeZone = "" } = {}) {
    const tab = await browser.newPage();
    const trouble = [];
    tab.on("pageerror", (error) => trouble.push(error.message));
    tab.on("console", (message) => message.type() === "error" && trouble.push(message.text()));
    tab.on("request", (request) => /^(?:file|about):/.test(request.url()) || trouble.push(request.url()));
    onTestFinished(async () => {
      await tab.close();
      expect(trouble).toEqual([]);
    });
    await tab.setViewport(viewport);
    if (!scripts) await tab.setJavaScriptEnabled(false);
    if (timeZone) await tab.emulateTimezone(timeZone);
    if (file) await tab.goto(pathToFileURL(file).href);
    return Object.assign(tab, { trouble }, questionsTo(tab));
  }

  /** Opens the page that compares the folders `1` and `2` of these files. */
  async function compare(files, options?) {
    const w = workspace(files);
    await ok(w.generatePatch({ original_file: "1", modified_file: "2", format: "html", output_file: "p.html" }));
    return open(w.at("p.html"), options);
  }

  return { open, compare };
}

/** What a test asks of a tab, or of a frame in it. */
export const questionsTo = (frame) => ({
  /** The text of each element that is displayed, in view or not. */
  shown: (selector) =>
    frame.$$eval(selector, (all) => all.filter((each) => each.checkVisibility()).map((each) => each.textContent)),
  box: (selector) => frame.$eval(selector, (element) => element.getBoundingClientRect().toJSON()),
  style: (selector, name) => frame.$eval(selector, (element, name) => getComputedStyle(element)[name], name),
  /** Whether the start of an element is on the screen, with nothing over it. */
  isInView: (selector) =>
    frame.$eval(selector, (element) => {
      const { left, top } = element.getBoundingClientRect();
      return element.contains(document.elementFromPoint(left + 20, top + 5));
    }),
  /** Waits for all that the page does by itself after a jump. */
  settle: () =>
    frame.evaluate(async () => {
      for (let i = 0; i < 20; i++) await new Promise(requestAnimationFrame);
    }),
  press: async (...keys) => {
    for (const key of keys) await frame.keyboard.press(key);
  },
});
