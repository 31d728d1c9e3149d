import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import PLUGIN from "../../src/clients/setup/opencode-plugin.js?raw";
import { folder } from "../support/folders.js";

/** Logs each event, and has words for the model. */
const LOGGER = `fs.appendFileSync(process.argv[1], fs.readFileSync(0, "utf8") + "\\n");
  console.log(JSON.stringify({ hookSpecificOutput: { additionalContext: "a.py:1:1: bad" } }));`;

/** The plugin as opencode starts it, with another program in the hook's place. */
async function start(command?, timeLimit = "60_000") {
  const log = path.join(folder(), "log");
  const code = PLUGIN.replace('["surepatch", "hook", "opencode"]', () =>
    JSON.stringify(command ?? [process.execPath, "-e", LOGGER, log]),
  );
  const file = path.join(folder({ "plugin.mjs": code.replace("10_000", timeLimit) }), "plugin.mjs");
  const { Surepatch } = await import(pathToFileURL(file).href);
  const sent = () =>
    fs
      .readFileSync(log, "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  return { plugin: await Surepatch({ directory: "/project" }), sent };
}

const prompt = (plugin, sessionID, id, text) =>
  plugin["chat.message"]({ sessionID }, { message: { id }, parts: [{ text }, { text: "A file.", synthetic: true }] });
const tell = (plugin, type, properties) => plugin.event({ event: { type, properties } });
const call = { tool: "bash", sessionID: "top", callID: "c1" };
const args = { command: "ls" };

test("a turn is sent with Claude Code's fields, and a subagent's call belongs to it", async () => {
  const { plugin, sent } = await start();
  await prompt(plugin, "top", "m1", "Go");
  await tell(plugin, "session.created", { info: { id: "sub", parentID: "top" } });
  await prompt(plugin, "sub", "m2", "A part");
  await plugin["tool.execute.before"]({ ...call, sessionID: "sub" }, { args });
  await plugin["tool.execute.after"]({ ...call, sessionID: "sub", args }, { output: "" });
  for (const sessionID of ["sub", "top"]) await tell(plugin, "session.idle", { sessionID });
  const turn = { session_id: "top", prompt_id: "m1", cwd: "/project" };
  const tool = { ...turn, tool_name: "bash", tool_input: args, tool_use_id: "sub/c1" };
  expect(sent()).toEqual([
    { hook_event_name: "chat.message", ...turn, prompt: "Go" },
    { hook_event_name: "tool.execute.before", ...tool },
    { hook_event_name: "tool.execute.after", ...tool },
    { hook_event_name: "session.idle", ...turn },
  ]);
});

test("a call that fails is closed once, before the next one opens", async () => {
  const { plugin, sent } = await start();
  await plugin["tool.execute.before"](call, { args });
  for (const status of ["running", "error", "error"])
    tell(plugin, "message.part.updated", { part: { ...call, state: { status } } });
  await plugin["tool.execute.before"]({ ...call, callID: "c2" }, { args });
  expect(sent().map((event) => `${event.hook_event_name} ${event.tool_use_id}`)).toEqual([
    "tool.execute.before c1",
    "tool.execute.after c1",
    "tool.execute.before c2",
  ]);
});

test("the hook's words are added to what a tool shows, an MCP tool's too", async () => {
  const { plugin } = await start();
  const results = [{ output: "Done." }, { content: [] }];
  for (const result of results) await plugin["tool.execute.after"]({ ...call, args }, result);
  expect(results).toEqual([
    { output: "Done.\n\na.py:1:1: bad" },
    { content: [{ type: "text", text: "a.py:1:1: bad" }] },
  ]);
});

test.each([
  ["is missing", ["no-such-program"]],
  ["prints nonsense", [process.execPath, "-p", "'{'"]],
  ["never ends", [process.execPath, "-e", "setInterval(() => {}, 1000)"]],
])("a hook that %s does not stop the agent", async (_, command) => {
  const { plugin } = await start(command, "500");
  const result = { output: "Done." };
  await plugin["tool.execute.after"]({ ...call, args }, result);
  expect(result).toEqual({ output: "Done." });
});
