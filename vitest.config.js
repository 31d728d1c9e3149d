import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["tests/**/*.test.ts"],
    globalSetup: "tests/support/build.ts",
    // By default one core is left idle, which on a machine with two is half of it.
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Without this, a stylesheet that is imported as text is empty.
    css: true,
  },
});
