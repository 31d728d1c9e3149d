import path from "node:path";
import { defineConfig } from "vitest/config";

const nowhere = path.join(import.meta.dirname, "tests", "no-such-folder");

export default defineConfig({
  test: {
    include: ["tests/**/*.test.ts"],
    globalSetup: "tests/support/build.ts",
    // By default one core is left idle, which on a machine with two is half of it.
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The ignore rules of whoever runs the tests must not count.
    env: { GIT_CONFIG_GLOBAL: nowhere, XDG_CONFIG_HOME: nowhere },
    // Without this, a stylesheet that is imported as text is empty.
    css: true,
  },
});
