// Builds the command and the library into dist/, and Claude Code's plugin into dist-plugin/.
import fs from "node:fs";
import { basename } from "node:path";
import { build } from "esbuild";
import { rollup } from "rollup";
import { buildPlugin } from "./plugin.js";

const { version } = JSON.parse(fs.readFileSync("package.json", "utf8"));

// `import text from "./file?raw"`, as Vite has it, gives a file's text: the page's stylesheet and scripts.
const rawText = {
  name: "raw-text",
  setup(bundle) {
    bundle.onLoad({ filter: /\.(?:css|js)$/ }, ({ path, suffix }) =>
      suffix === "?raw" ? { contents: fs.readFileSync(path), loader: "text" } : undefined,
    );
  },
};

// In CommonJS, esbuild copies all of a built-in module's exports for each file that imports it. So only one file does.
const builtInsOnce = {
  name: "built-ins-once",
  setup(bundle) {
    bundle.onResolve({ filter: /^node:(?:fs|os|path)$/, namespace: "file" }, ({ path, kind }) =>
      kind === "import-statement" ? { path, namespace: "built-in" } : undefined,
    );
    bundle.onLoad({ filter: /./, namespace: "built-in" }, ({ path }) => ({
      contents: `export default require("${path}");`,
    }));
  },
};

// commander loads this module at its start, though it needs it only for subcommands that are programs of their own.
const lateChildProcess = {
  name: "late-child-process",
  setup(bundle) {
    bundle.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      /[\\/]node_modules[\\/]commander[\\/]/.test(importer) ? { path, namespace: "late" } : undefined,
    );
    bundle.onLoad({ filter: /./, namespace: "late" }, ({ path }) => ({
      contents: `exports.spawn = (...args) => require("${path}").spawn(...args);`,
    }));
  },
};

const shared = {
  bundle: true,
  platform: "node",
  target: "node20",
  logLevel: "warning",
  plugins: [rawText],
};

fs.rmSync("dist", { recursive: true, force: true });

// The command carries its dependencies, as CommonJS: Node starts that sooner than ES modules.
const command = {
  ...shared,
  minify: true,
  // Its main file loads its parts in a way that no bundler can follow.
  alias: { "jsonc-parser": "jsonc-parser/lib/esm/main.js" },
  define: { VERSION: JSON.stringify(version), "import.meta.url": "__filename" },
};

/**
 * Node scans all of a file that it loads, so what a subcommand imports on demand goes into files of its own.
 * esbuild splits only ES modules, and into many small files. Rollup merges those, and writes CommonJS.
 */
async function buildInParts(entry, dir) {
  const { outputFiles } = await build({
    ...command,
    entryPoints: [entry],
    define: { ...command.define, ANSWERS_ONCE: "true" },
    plugins: [rawText, lateChildProcess],
    format: "esm",
    splitting: true,
    external: ["../mcp/*"],
    outdir: dir,
    write: false,
  });
  const pieces = new Map(outputFiles.map(({ path, text }) => [`./${basename(path)}`, text]));
  const inMemory = { resolveId: (id) => ({ id, external: !pieces.has(id) }), load: (id) => pieces.get(id) };
  const bundle = await rollup({
    input: "./main.js",
    plugins: [inMemory],
    treeshake: false,
    preserveEntrySignatures: false,
  });
  await bundle.write({
    dir,
    format: "cjs",
    dynamicImportInCjs: false,
    entryFileNames: "[name].cjs",
    chunkFileNames: "[name].cjs",
    // Each file has a cost too, and most subcommands need most of what `apply` does.
    manualChunks: (id) => (/^\.\/(?:main|patches)\b/.test(id) ? "main" : undefined),
  });
}

await Promise.all([
  build({
    ...command,
    entryPoints: {
      cli: "src/cli/launcher/main.ts",
      "with-server": "src/cli/main.ts",
      "tool-worker": "src/mcp/http/tool-worker.ts",
    },
    format: "cjs",
    // The launcher runs a bundle as a script, which has no `import()`.
    supported: { "dynamic-import": false },
    plugins: [rawText, builtInsOnce],
    outdir: "dist",
    outExtension: { ".js": ".cjs" },
  }),
  buildInParts("src/cli/main.ts", "dist/without-server"),
  buildInParts("src/clients/hook/main.ts", "dist/hook"),
  build({ ...shared, entryPoints: ["src/index.ts"], format: "esm", outfile: "dist/index.js", packages: "external" }),
]);

fs.chmodSync("dist/cli.cjs", 0o755);
// Clients' configurations name this file.
fs.writeFileSync("dist/cli.js", '#!/usr/bin/env node\nimport "./cli.cjs";\n', { mode: 0o755 });

buildPlugin("dist-plugin");
