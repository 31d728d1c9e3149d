// Builds the command and the library into dist/.
import fs from "node:fs";
import { build } from "esbuild";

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

const shared = {
  bundle: true,
  platform: "node",
  format: "esm",
  target: "node20",
  outdir: "dist",
  logLevel: "warning",
  plugins: [rawText],
};

fs.rmSync("dist", { recursive: true, force: true });

// The command carries its dependencies: resolving their hundreds of modules would triple its start-up.
await build({
  ...shared,
  entryPoints: { cli: "src/cli/main.ts" },
  splitting: true,
  minifyWhitespace: true,
  minifySyntax: true,
  chunkNames: "chunks/[name]-[hash]",
  define: { VERSION: JSON.stringify(version) },
  // Bundled CommonJS packages expect these two names.
  banner: {
    js: `import { createRequire as requireFrom } from "node:module";
const require = requireFrom(import.meta.url), __filename = import.meta.filename;`,
  },
});
fs.chmodSync("dist/cli.js", 0o755);

await build({ ...shared, entryPoints: ["src/index.ts"], packages: "external" });
