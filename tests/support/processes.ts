import { spawn, spawnSync } from "node:child_process";
import { Client as NewestClient } from "@modelcontextprotocol/client";
import { StdioClientTransport as NewestStdioTransport } from "@modelcontextprotocol/client/stdio";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { onTestFinished } from "vitest";
import { CLI, folder } from "./folders.js";
import { IS_WINDOWS } from "./system.js";

const SIGNAL_AT_STEP = ["--import", new URL("signal-at-step.js", import.meta.url).href];
/** Only some runs save the code cache, and steps must count the same in each. */
const NO_CACHE = { NODE_DISABLE_COMPILE_CACHE: "1" };

const command = ({ root, stateDir }, args, env): [string, string[], object] => [
  process.execPath,
  [...(env.STEP ? SIGNAL_AT_STEP : []), CLI, ...args],
  { cwd: root, env: { PATH: process.env.PATH, SUREPATCH_STATE_DIR: stateDir, ...(env.STEP && NO_CACHE), ...env } },
];

/** Runs the built command in a workspace's root. With STEP in `env`, it gets SIGNAL at that step. */
export function shell(place, args, input: string | Buffer = "", env = {}) {
  const [file, all, options] = command(place, args, env);
  const { status, signal, stdout, stderr } = spawnSync(file, all, { ...options, input, maxBuffer: 2 ** 28 });
  // Windows tells of no signal. A killed process ends with 1, and unlike a refusal without a word.
  const killed = IS_WINDOWS ? status === 1 && stdout.length + stderr.length === 0 : signal === "SIGKILL";
  return { status, killed, bytes: stdout, out: stdout.toString(), err: stderr.toString() };
}

export function start(place, args, env = {}) {
  const child = spawn(...command(place, args, env));
  const exited = new Promise((resolve) => child.on("close", resolve));
  onTestFinished(() => void child.kill("SIGKILL"));
  return Object.assign(child, { exited });
}

/** The SDK's 2.x client, which speaks protocol 2026-07-28 and no other. */
export const newestClient = (capabilities = {}, name = "test") =>
  new NewestClient({ name, version: "1" }, { capabilities, versionNegotiation: { mode: { pin: "2026-07-28" } } });

/** The built server under the SDK's real client, which checks each result against the tool's output schema. */
export async function connect(
  args,
  { client = new Client({ name: "test", version: "1" }), cwd = folder(), env = {} } = {},
) {
  const environment = { SUREPATCH_STATE_DIR: folder(), ...env };
  const Transport = client instanceof NewestClient ? NewestStdioTransport : StdioClientTransport;
  return talk(
    client,
    new Transport({ command: process.execPath, args: [CLI, "serve", ...args], cwd, env: environment }),
  );
}

export async function talk(client, transport) {
  await client.connect(transport);
  onTestFinished(() => client.close());
  const { tools } = await client.listTools();
  const call = async (name, given) => (await client.callTool({ name, arguments: given })).structuredContent;
  return { client, tools, call };
}
