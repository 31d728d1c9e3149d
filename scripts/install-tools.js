// Installs the dependencies if any is missing, so that `npm test` or `npm run demo` works alone in a fresh clone.
import { spawnSync } from "node:child_process";
import fs from "node:fs";

const { dependencies, devDependencies } = JSON.parse(fs.readFileSync("package.json", "utf8"));
const isInstalled = (name) => fs.existsSync(`node_modules/${name}/package.json`);

if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  console.log("Installing the dependencies first.");
  // None of them needs its install script, and ours would only build what the caller builds next.
  const command = "npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error";
  process.exitCode = spawnSync(command, { shell: true, stdio: "inherit" }).status ?? 1;
}
