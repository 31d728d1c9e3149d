import { defineConfig } from "vitest/config";

// These tests need Chromium, so `npm test` leaves them to `npm run test:browser`.
export default defineConfig({
  test: {
    include: ["tests/page/*.browser.ts"],
    globalSetup: "tests/support/build.ts",
    css: true,
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 15_000 } },
  },
});
