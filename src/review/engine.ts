/** A setting of V8 for a process that answers once and ends: the command, or a hook. */

import { createRequire } from "node:module";

/** The build sets this for those two. The server lives long, and the library's process is not ours to tune. */
declare const ANSWERS_ONCE: true | undefined;

/** V8 complains on standard error of a flag that it does not know, so these are set only where they were tried. */
const NEWEST_V8 = 13;
const QUICK_START = "--no-wasm-dynamic-tiering --no-wasm-tier-up --wasm-lazy-validation";
const USUAL = "--wasm-dynamic-tiering --wasm-tier-up --no-wasm-lazy-validation";

/**
 * Call before any WebAssembly is loaded. V8 would check every function of a grammar, and then optimise its huge lexer on
 * another thread. The answer is out long before that is done, but even `process.exit` waits for it.
 */
export function skipOptimising(): void {
  if (typeof ANSWERS_ONCE === "undefined" || Number.parseInt(process.versions.v8, 10) > NEWEST_V8) return;
  const v8: typeof import("node:v8") = createRequire(import.meta.url)("node:v8");
  v8.setFlagsFromString(QUICK_START);
  // The launcher saves its code cache on exit, and the next run can use that only if the flags were the usual ones.
  process.prependOnceListener("exit", () => v8.setFlagsFromString(USUAL));
}
