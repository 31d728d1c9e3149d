import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect, test } from "vitest";
import { cacheFolder } from "../../src/cli/launcher/cache-folder.js";
import { creation, folder, lay, PROJECT, snapshot } from "../support/folders.js";
import { HAS_MODES, needs } from "../support/system.js";

/** Says on standard error what V8 made of the cache of each bundle. */
const SPY = `const vm = require("node:vm");
  vm.Script = class extends vm.Script {
    constructor(...args) {
      super(...args);
      console.error({ undefined: "compiled", true: "rejected", false: "cached" }[this.cachedDataRejected]);
    }
  };`;

/** A copy of the launcher with a small bundle of its own, and a home that is in no temporary folder and no project. */
function installed() {
  needs(cacheFolder() !== undefined && !fs.existsSync(path.join(os.homedir(), ".git")), "a lasting home folder");
  const home = folder({}, os.homedir());
  const dist = folder({ "cli.cjs": fs.readFileSync(path.join(PROJECT, "dist/cli.cjs")), "spy.cjs": SPY });
  const build = (word) => lay(dist, { "without-server/main.cjs": `console.log("${word}")` });
  const run = (env = {}, cwd = dist, command = [path.join(dist, "cli.cjs")]) => {
    const args = ["--require", path.join(dist, "spy.cjs"), ...command];
    const all = { HOME: home, USERPROFILE: home, TEMP: process.env.TEMP, ...env };
    const { stdout, stderr, status } = spawnSync(process.execPath, args, { cwd, env: all, encoding: "utf8" });
    return `${stdout}${stderr}${status}`.split(/\s+/).join(" ");
  };
  const caches = () =>
    Object.keys(snapshot(home))
      .filter((name) => name.endsWith(".v8"))
      .map((name) => path.join(home, name));
  build("one");
  return { home, build, run, caches };
}

test("a second run is compiled from the cache, and another source of the same length is not", () => {
  const { run, build } = installed();
  expect([run(), run()]).toEqual(["one compiled 0", "one cached 0"]);
  build("two");
  expect([run(), run()]).toEqual(["two compiled 0", "two cached 0"]);
});

test("a run that tunes the engine for a parser still leaves a cache that V8 takes, and says nothing of it", () => {
  const { run } = installed();
  const project = folder({ "fix.diff": creation("a.ts", "let a = 1;") });
  const check = () => run({}, project, [path.join(PROJECT, "dist/cli.cjs"), "apply", "--check", "-q", "fix.diff"]);
  expect([check(), check()]).toEqual([
    expect.stringMatching(/^(compiled )+0$/),
    expect.stringMatching(/^(cached )+0$/),
  ]);
});

test.each([
  ["cut short", (bytes) => bytes.subarray(0, -8)],
  ["empty", () => ""],
  ["changed", (bytes) => Buffer.from(bytes.toString("latin1").replace("one", "bad"), "latin1")],
])("a cache that is %s is not run, and is replaced", (_, damage) => {
  const { run, caches } = installed();
  run();
  const [file] = caches();
  fs.writeFileSync(file, damage(fs.readFileSync(file)));
  expect([run(), run()]).toEqual(["one compiled 0", "one cached 0"]);
});

test("the caches of other releases do not pile up", () => {
  const { run, build, caches } = installed();
  run();
  lay(path.dirname(caches()[0]), Object.fromEntries(Array.from({ length: 150 }, (_, i) => [`${i}.v8`, ""])));
  for (const file of caches()) fs.utimesSync(file, 1, 1);
  build("two");
  expect([run(), caches().length, run()]).toEqual(["two compiled 0", 100, "two cached 0"]);
});

test("no cache is kept or read where a sandboxed agent could write", () => {
  const { home, run } = installed();
  run();
  const project = lay(path.join(home, "project"), { ".git/HEAD": "" });
  const temporary = folder();
  const at = (HOME) => ({ HOME, USERPROFILE: HOME });
  const runs = [
    run({}, home),
    run({ TMPDIR: home, TEMP: home }),
    run({ NODE_DISABLE_COMPILE_CACHE: "1" }),
    run(at(lay(path.join(project, "home"), { a: "" }))),
    run(at(temporary)),
  ];
  expect(runs).toEqual(Array(5).fill("one compiled 0"));
  expect([snapshot(project), snapshot(temporary)]).toEqual([{ ".git/HEAD": "", "home/a": "" }, {}]);
});

test("nor in a folder that others may write", () => {
  needs(HAS_MODES, "modes");
  const { run, caches } = installed();
  run();
  fs.chmodSync(path.dirname(caches()[0]), 0o777);
  expect(run()).toBe("one compiled 0");
});
