#!/usr/bin/env node
/** The program `dist/cli.cjs`. It picks the smallest bundle that can do the work, and runs that from a code cache. */

import path from "node:path";
import { cacheFolder } from "./cache-folder.js";
import { BundleLoader } from "./loader.js";

function bundleFor(args: string[]): string {
  if (args[0] === "hook") return "hook/main.cjs";
  return args.includes("serve") ? "with-server.cjs" : "without-server/main.cjs";
}

new BundleLoader(cacheFolder()).load(path.join(__dirname, bundleFor(process.argv.slice(2))));
