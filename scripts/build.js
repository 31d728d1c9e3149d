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

const shared = {
  bundle: true,
  platform: "node",
  target: "node20",
  logLevel: "warning",
  plugins: [rawText],
};

fs.rmSync("dist", { recursive: true, force: true });

// The command carries its dependencies, as one CommonJS file: Node starts that sooner than any set of modules.
const command = {
  ...shared,
  entryPoints: ["src/cli/main.ts"],
  format: "cjs",
  minify: true,
  plugins: [rawText, builtInsOnce],
  define: { VERSION: JSON.stringify(version), "import.meta.url": "__filename" },
};

await Promise.all([
  build({ ...command, outfile: "dist/with-server.cjs" }),
  // The MCP SDK is half of that file, and Node would scan it at the start of every other subcommand.
  build({ ...command, outfile: "dist/without-server.cjs", external: ["../mcp/*"] }),
  build({ ...shared, entryPoints: ["src/index.ts"], format: "esm", outfile: "dist/index.js", packages: "external" }),
]);

const writeProgram = (file, code) => fs.writeFileSync(file, `#!/usr/bin/env node\n${code}\n`, { mode: 0o755 });
writeProgram("dist/cli.cjs", 'require(process.argv.includes("serve") ? "./with-server.cjs" : "./without-server.cjs");');
// Clients' configurations name this file.
writeProgram("dist/cli.js", 'import "./cli.cjs";');
