// Scratch folders, a bare MCP client, and a fair race.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";

export const CLI = path.join(import.meta.dirname, "../../dist/cli.cjs");
const REFERENCE = createRequire(import.meta.url).resolve("@modelcontextprotocol/server-filesystem/dist/index.js");
const base = fs.mkdtempSync(path.join(os.tmpdir(), "surepatch-bench-"));
process.on("exit", () => fs.rmSync(base, { recursive: true, force: true }));

export function lay(files, root = fs.mkdtempSync(path.join(base, "d"))) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), text);
  }
  return root;
}

export const git = (cwd, args, input) => spawnSync("git", args, { cwd, input, maxBuffer: 2 ** 28 });

export const serve = (root, state = lay({})) => connect([CLI, "serve", root, "--state-dir", state]);

/** The MCP project's own filesystem server. */
export const serveReference = (root) => connect([REFERENCE, root], "ignore");

/** The SDK's client validates every result, which would be timed as the server's. */
async function connect(args, stderr = "inherit") {
  const child = spawn(process.execPath, args, { stdio: ["pipe", "pipe", stderr] });
  const replies = createInterface(child.stdout)[Symbol.asyncIterator]();
  let id = 0;
  const request = async (method, params) => {
    child.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", id: ++id, method, params })}\n`);
    return JSON.parse((await replies.next()).value).result;
  };
  await request("initialize", {
    protocolVersion: "2025-06-18",
    capabilities: {},
    clientInfo: { name: "bench", version: "1" },
  });
  await request("tools/list", {});
  return {
    call: async (name, args) => (await request("tools/call", { name, arguments: args })).structuredContent,
    /** Resident megabytes, now and at the peak. Only Linux tells. */
    memory() {
      const status = process.platform === "linux" ? fs.readFileSync(`/proc/${child.pid}/status`, "utf8") : "";
      const megabytes = (field) => Math.round((status.match(`${field}:\\s*(\\d+)`)?.[1] * 1024) / 1e6);
      return { now: megabytes("VmRSS"), peak: megabytes("VmHWM") };
    },
    /** Milliseconds of processor time so far. Only Linux tells. */
    processorTime() {
      const stat = process.platform === "linux" ? fs.readFileSync(`/proc/${child.pid}/stat`, "utf8") : "";
      const [user, system] = stat
        .slice(stat.lastIndexOf(")") + 2)
        .split(" ")
        .slice(11, 13);
      return 10 * (Number(user) + Number(system));
    },
    async close() {
      child.stdin.end();
      await once(child, "close");
    },
  };
}

export const round = (value, digits = 1) => Number(value.toFixed(digits));
export const succeeds = async (call) => assert.equal((await call).error, undefined);

export async function timed(act) {
  const start = performance.now();
  const result = await act();
  return { ms: performance.now() - start, result };
}

/** The median milliseconds of each contender. They take turns, after one round to warm up. */
export async function race(rounds, contenders, { before, after } = {}) {
  const times = contenders.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [i, act] of contenders.entries()) {
      before?.();
      const { ms } = await timed(act);
      after?.();
      if (round > 0) times[i].push(ms);
    }
  }
  return times.map((all) => all.sort((a, b) => a - b)[all.length >> 1]);
}

/** Files of code in which two lines in five repeat, and git's patch for evenly spread one-line changes. */
export function workload(fileCount, lineCount, changes, extension = "txt") {
  const statement = (i) => [
    `  const total = add(state.items[${i}], ${(i * 7919) % 100_003});`,
    `  return report(total, "row ${i}");`,
  ];
  const text = (isChanged) =>
    Array.from({ length: lineCount / 5 }, (_, i) => {
      const [first, second] = statement(i);
      return `function step${i}(state: State) {\n${isChanged(i) ? first.replace("add", "sum") : first}\n${second}\n}\n\n`;
    }).join("");
  const every = Math.floor(lineCount / 5 / changes);
  const texts = [text(() => false), text((i) => i % every === every >> 1)];
  const [before, after] = texts.map((each) =>
    Object.fromEntries(Array.from({ length: fileCount }, (_, f) => [`f${f}.${extension}`, each])),
  );
  const pair = lay({});
  lay(before, path.join(pair, "a"));
  lay(after, path.join(pair, "b"));
  const [old, fresh] = texts.map((each) => each.split("\n"));
  const edits = old.flatMap((oldText, i) => (oldText === fresh[i] ? [] : { oldText, newText: fresh[i] }));
  return { before, after, edits, patch: git(pair, ["diff", "--no-index", "--no-prefix", "a", "b"]).stdout.toString() };
}
