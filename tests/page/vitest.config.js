import { defineConfig } from "vitest/config";

const inBrowser = (name) => ({
  test: {
    name,
    provide: { browser: name },
    include: ["tests/page/*.browser.ts"],
    css: true,
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 15_000 } },
  },
});

// These tests need Chromium and Firefox, so `npm test` leaves them to `npm run test:browser`.
export default defineConfig({
  test: { globalSetup: "tests/support/build.ts", projects: ["chromium", "firefox"].map(inBrowser) },
});
