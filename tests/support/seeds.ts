/** `npm run fuzz` sets these to run the same properties on other seeds, for longer. */
const SEED = Number(process.env.FUZZ_SEED ?? 1);
const SCALE = Number(process.env.FUZZ_SCALE ?? 1);

export const runs = (count) => ({ seed: SEED, numRuns: count * SCALE });
