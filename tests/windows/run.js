// Usage: npm run test:windows   Runs smoke.js in a Windows build of Node: this one, or WINDOWS_NODE under Wine.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

const SMOKE = ["--test-reporter=spec", path.relative(".", path.join(import.meta.dirname, "smoke.js"))];
const PATIENCE_MS = 15 * 60_000;
const HOW_TO_GET_THEM = `This test needs Wine, and WINDOWS_NODE set to a node.exe. On Debian, for example:

  apt-get install --no-install-recommends wine wine64
  micromamba create -y -p /tmp/windows-node --platform win-64 -c conda-forge nodejs=22
  WINDOWS_NODE=/tmp/windows-node/node.exe npm run test:windows`;

function runUnderWine(node) {
  if (!node || !fs.existsSync(node) || spawnSync("wine", ["--version"]).error) {
    console.error(HOW_TO_GET_THEM);
    return 2;
  }
  const home = fs.mkdtempSync(path.join(os.tmpdir(), "surepatch-wine-"));
  const env = {
    ...process.env,
    WINEPREFIX: path.join(home, "prefix"),
    WINEDEBUG: "-all",
    // Otherwise a new prefix asks to download Mono and Gecko.
    WINEDLLOVERRIDES: "mscoree=;mshtml=",
    LC_ALL: "C.UTF-8",
  };
  // Under Wine 8, Node cannot write to a Linux pipe.
  const log = path.join(home, "log");
  const output = fs.openSync(log, "a");
  const run = (program, ...args) =>
    spawnSync(program, args, { env, stdio: ["ignore", output, output], timeout: PATIENCE_MS }).status;
  try {
    run("wine", "wineboot", "--init");
    // Node refuses to start on the older Windows that Wine claims to be.
    run("wine", "winecfg", "-v", "win10");
    run("wineserver", "--wait");
    return run("wine", node, ...SMOKE);
  } finally {
    run("wineserver", "--kill");
    run("wineserver", "--wait");
    process.stdout.write(fs.readFileSync(log));
    fs.rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
}

const status =
  process.platform === "win32"
    ? spawnSync(process.execPath, SMOKE, { stdio: "inherit" }).status
    : runUnderWine(process.env.WINDOWS_NODE);
process.exitCode = status ?? 1;
