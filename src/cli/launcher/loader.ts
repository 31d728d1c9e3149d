/** Loads our own bundles as `require` would, but through a code cache, which Node 20's `require` cannot use. */

import fs from "node:fs";
import { createRequire, wrap } from "node:module";
import path from "node:path";
import { Script } from "node:vm";
import { CodeCache } from "./code-cache.js";

export class BundleLoader {
  private readonly loaded = new Map<string, { exports: unknown }>();

  /** Without a folder, each bundle is compiled afresh. */
  constructor(private readonly cacheFolder: string | undefined) {}

  /** Runs a bundle, once, and answers with its exports. */
  load(file: string): unknown {
    const known = this.loaded.get(file);
    if (known) return known.exports;
    const module = { exports: {} };
    this.loaded.set(file, module);
    const folder = path.dirname(file);
    const nodeRequire = createRequire(file);
    // The parts of a bundle name each other by relative paths. All else is Node's own, or a package.
    const require = (name: string): unknown =>
      name.startsWith("./") ? this.load(path.join(folder, name)) : nodeRequire(name);
    this.compile(file).runInThisContext()(module.exports, require, module, file, folder);
    return module.exports;
  }

  private compile(file: string): Script {
    const source = fs.readFileSync(file);
    const cache = this.cacheFolder === undefined ? undefined : new CodeCache(this.cacheFolder, source);
    const script = new Script(wrap(source.toString()), { filename: file, cachedData: cache?.code });
    // V8 compiles a function when it is first called, so only at the end does the script hold all that was needed.
    if (cache?.isDue()) process.once("exit", () => cache.save(script));
    return script;
  }
}
