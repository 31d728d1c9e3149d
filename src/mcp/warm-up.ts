/** V8 optimises what runs thousands of times. Most of a server's code runs a few times a minute, so it needs a push. */

import { setTimeout as sleep } from "node:timers/promises";
import v8 from "node:v8";
import { encodeDelta } from "../diff/delta.js";
import { parsePatch } from "../patch/parse.js";
import { Applier } from "../place/apply.js";
import { contentWarnings } from "../plan/review.js";
import { fromString } from "../text/encoding.js";
import { Scratch } from "../text/scratch.js";

const DELAY_MS = 100;
const ROUNDS = 20;

/** Functions skip the interpreter, and gather type feedback from their first call. */
export function compileEarly(): void {
  for (const flag of ["--always-sparkplug", "--no-lazy-feedback-allocation"]) v8.setFlagsFromString(flag);
}

/** A client is idle after it connects, so that is when a made-up patch is applied, in memory, a little at a time. */
export async function warmUp(): Promise<void> {
  await sleep(DELAY_MS, undefined, { ref: false });
  // A sixth of the usual wait before optimising. Later Nodes have a middle tier instead, and no such flag.
  if (process.version.startsWith("v20.")) v8.setFlagsFromString("--interrupt-budget=12000");
  const lines = Array.from({ length: 100 }, (_, i) => `  const value${i} = compute(${i});\n`);
  const file = fromString(lines.join(""));
  const hunkAt = (at: number): string =>
    `@@ -${at + 1},3 +${at + 1},3 @@\n ${lines[at]}-${lines[at + 1]}+  const changed = true;\n ${lines[at + 2]}`;
  const section = `diff --git a/x b/x\nindex 1..2 100644\n--- a/x\n+++ b/x\n${[0, 30, 60].map(hunkAt).join("")}`;
  const scratch = new Scratch();
  for (let round = 0; round < ROUNDS; round++) {
    for (const { hunks } of parsePatch(section.repeat(40)).files) {
      encodeDelta(file.bytes, new Applier({}, scratch).apply(file, "x", hunks).result.bytes);
      contentWarnings("x", hunks);
      scratch.reset();
    }
    await sleep(1, undefined, { ref: false });
  }
}
