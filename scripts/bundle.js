// Usage: npm run bundle [-- FILE]   Packs the built server and its dependencies for Claude Desktop.
import { execSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { packExtension } from "@anthropic-ai/mcpb";

const { name, version, description, license, engines } = JSON.parse(fs.readFileSync("package.json", "utf8"));
const outputPath = path.resolve(process.argv[2] ?? `${name}-${version}.mcpb`);

/** A variable of the manifest, which the app fills in. */
const variable = (key) => `\${${key}}`;

const manifest = {
  manifest_version: "0.2",
  name,
  version,
  description,
  license,
  author: { name: "The surepatch project" },
  compatibility: { runtimes: { node: engines.node } },
  tools_generated: true,
  server: {
    type: "node",
    entry_point: "dist/cli.js",
    mcp_config: {
      command: "node",
      args: [`${variable("__dirname")}/dist/cli.js`, "serve", "--brief", variable("user_config.folders")],
    },
  },
  user_config: {
    folders: {
      type: "directory",
      title: "Folders",
      description: "surepatch reads and edits files only in these. Relative paths start at the first.",
      multiple: true,
      required: true,
    },
  },
};

// The build holds most dependencies already. Their folders bring those that load on first use, and all licences.
const [, ...dependencies] = execSync("npm ls --omit=dev --all --parseable", { encoding: "utf8" }).trim().split(/\r?\n/);
const parts = ["dist", "package.json", "LICENSE", ...dependencies.map((folder) => path.relative(".", folder))];

const stage = fs.mkdtempSync(path.join(os.tmpdir(), "surepatch-bundle-"));
try {
  for (const part of parts) fs.cpSync(part, path.join(stage, part), { recursive: true });
  fs.writeFileSync(path.join(stage, "manifest.json"), JSON.stringify(manifest, null, 2));
  if (await packExtension({ extensionPath: stage, outputPath, silent: true })) console.log(outputPath);
  else process.exitCode = 1;
} finally {
  fs.rmSync(stage, { recursive: true });
}
