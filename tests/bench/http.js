// Many clients edit one file over HTTP, on loopback, for a few seconds.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { CLI, lay, timed } from "./harness.js";

const CLIENTS = 32;
const SECONDS = 5;
const MOST_MEGABYTES = 300;
const TOKEN = "a-token-for-the-benchmark";

/** Each client counts up on a line of its own, so a lost update fails its next patch or the final count. */
const counter = (client, count) => `client ${client} has counted to ${count}\n`;

export async function manyClients() {
  const numbers = Array.from({ length: CLIENTS }, (_, i) => i);
  const root = lay({ "counts.txt": numbers.map((i) => counter(i, 0)).join("") });
  const args = [CLI, "serve", "--http", "0", "--rate-limit", "1000000", "--state-dir", lay({}), root];
  const server = spawn(process.execPath, args, { env: { ...process.env, SUREPATCH_TOKEN: TOKEN } });
  try {
    const url = new URL(String(await once(server.stderr, "data")).match(/http:\S+/)[0]);
    const clients = await Promise.all(numbers.map((i) => connect(url, i % 2 === 0 ? "legacy" : { pin: "2026-07-28" })));
    const deadline = performance.now() + SECONDS * 1000;
    const { ms, result: waits } = await timed(() =>
      Promise.all(clients.map((client, i) => countUp(client, i, deadline))),
    );
    const peak = peakMegabytes(server.pid);
    await Promise.all(clients.map((client) => client.close()));

    const expected = waits.map((each, i) => counter(i, each.length)).join("");
    assert.equal(fs.readFileSync(path.join(root, "counts.txt"), "utf8"), expected, "an update was lost");
    const all = waits.flat().sort((a, b) => a - b);
    console.log(`\n${CLIENTS} HTTP clients, half on the newest protocol, edit one file. No update was lost.`);
    console.table([
      {
        writes: all.length,
        "writes a second": Math.round((all.length * 1000) / ms),
        "median ms": Math.round(all[all.length >> 1]),
        "slowest ms": Math.round(all.at(-1)),
        "peak MB": peak,
      },
    ]);
    if (peak !== undefined) assert.ok(peak < MOST_MEGABYTES, `the server took ${peak} MB`);
  } finally {
    server.kill("SIGKILL");
  }
}

async function connect(url, mode) {
  const client = new Client({ name: "bench", version: "1" }, { versionNegotiation: { mode } });
  const requestInit = { headers: { authorization: `Bearer ${TOKEN}` } };
  await client.connect(new StreamableHTTPClientTransport(url, { requestInit }));
  return client;
}

/** The milliseconds that each of its writes took. */
async function countUp(client, i, deadline) {
  const waits = [];
  while (performance.now() < deadline) {
    const patch = `@@ -${i + 1} +${i + 1} @@\n-${counter(i, waits.length)}+${counter(i, waits.length + 1)}`;
    const call = { name: "apply_patch", arguments: { file_path: "counts.txt", patch } };
    const { ms, result } = await timed(() => client.callTool(call));
    assert.ok(!result.isError, result.content[0].text);
    waits.push(ms);
  }
  return waits;
}

/** Only Linux tells. */
function peakMegabytes(pid) {
  if (process.platform !== "linux") return undefined;
  return Math.round((fs.readFileSync(`/proc/${pid}/status`, "utf8").match(/VmHWM:\s*(\d+)/)[1] * 1024) / 1e6);
}
