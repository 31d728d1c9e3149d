import { run } from "./program.js";

/** The build sets this from package.json. */
declare const VERSION: string;

void run(process.argv.slice(2), VERSION);
