/** The entry point of `surepatch hook`. It has a bundle of its own, since it runs around every call of an agent. */

import { runHook } from "./run.js";

void runHook(process.argv.slice(3));
