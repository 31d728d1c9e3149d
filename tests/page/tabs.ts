import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launch } from "./chromium.js";

/** Starts a browser for this test file. A tab fails its test by any error, or by any request but for a file. */
export function useTabs() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launch();
  });
  afterAll(() => browser?.close());
  return async (options = {}) => {
    const tab = await browser.newPage({ viewport: { width: 1300, height: 700 }, ...options });
    const trouble = [];
    tab.on("pageerror", (error) => trouble.push(error.message));
    tab.on("console", (message) => message.type() === "error" && trouble.push(message.text()));
    await tab.route(/^(?!file:)/, (route) => {
      trouble.push(route.request().url());
      return route.abort();
    });
    onTestFinished(async () => {
      await tab.close();
      expect(trouble).toEqual([]);
    });
    return Object.assign(tab, { trouble });
  };
}
