// Usage: npm run fuzz [-- MINUTES]   Runs the property tests on fresh seeds until one fails or the time is up.
import { spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";

const deadline = Date.now() + Number(process.argv[2] ?? 5) * 60_000;
const vitest = ["node_modules/vitest/vitest.mjs", "run", "properties"];

do {
  const env = { ...process.env, FUZZ_SEED: `${randomInt(2 ** 31)}`, FUZZ_SCALE: "10" };
  const { status } = spawnSync(process.execPath, vitest, { env, stdio: "inherit" });
  if (status !== 0) {
    console.error(`To see it again: FUZZ_SEED=${env.FUZZ_SEED} FUZZ_SCALE=10 npx vitest run properties`);
    process.exit(1);
  }
} while (Date.now() < deadline);
