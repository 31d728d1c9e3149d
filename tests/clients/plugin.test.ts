/** Claude Code's plugin, run from a copy of its folder as Claude Code would install it. */

import { execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { expect, test } from "vitest";
import { CLIENTS } from "../../src/clients/table.js";
import { tools } from "../../src/operations/tools/table.js";
import { creation, folder, git, lay, PROJECT, snapshot } from "../support/folders.js";
import { shell, talk } from "../support/processes.js";
import { ok, warningsOf } from "../support/workspace.js";

const readJson = (name) => JSON.parse(fs.readFileSync(path.join(PROJECT, name), "utf8"));
const plugin = readJson(".claude-plugin/plugin.json");
const BUILT = path.join(PROJECT, readJson(".claude-plugin/marketplace.json").plugins[0].source);

function installed() {
  const root = folder();
  fs.cpSync(BUILT, root, { recursive: true });
  return root;
}

const fillIn = (text, root) => text.replace(/\$\{CLAUDE_PLUGIN_ROOT\}/, () => root);

/** Runs the plugin's hook for an event, and answers with what it prints. */
const send = (root, event, env) =>
  execSync(fillIn(plugin.hooks[event.hook_event_name][0].hooks[0].command, root), {
    input: JSON.stringify({ session_id: "s", prompt_id: "p", ...event }),
    env: { PATH: process.env.PATH, CLAUDE_PLUGIN_ROOT: root, ...env },
    encoding: "utf8",
  });

test("the plugin has the package's version and setup's events, and every tool takes what the hook sets", () => {
  expect(plugin.version).toBe(readJson("package.json").version);
  expect(Object.keys(plugin.hooks)).toEqual(Object.keys(CLIENTS.claude.events));
  for (const { name, input } of tools) expect(Object.keys(input.shape), name).toContain("base_dir");
});

test("it is small, and its server has every parser that loads on first use", async () => {
  const root = installed();
  expect(Object.values(snapshot(root)).join("").length).toBeLessThan(20e6);
  const project = folder({ "old.txt": Buffer.from("caf\xe9\n", "latin1") });
  const { command, args } = plugin.mcpServers.surepatch;
  const flags = ["--state-dir", folder(), "--encoding", "latin1"];
  const transport = new StdioClientTransport({
    command,
    args: [...args.map((each) => fillIn(each, root)), ...flags],
    cwd: project,
  });
  const { call } = await talk(new Client({ name: "test", version: "1" }), transport);
  for (const name of ["a.py", "a.tsx", "a.json", "a.yaml", "a.toml", "a.xml"]) {
    expect(warningsOf(await ok(call("apply_patch", { patch: creation(name, "[(") }))), name).toContain("syntax");
  }
  expect((await ok(call("read_lines", { file_path: "old.txt" }))).text).toBe("1\tcafé\n");
});

test("its hooks record a shell command, and stand down once setup has registered its own", () => {
  const root = installed();
  const place = { root: folder({ "a.txt": "a\n" }), stateDir: folder() };
  const settings = { CLAUDE_CONFIG_DIR: folder() };
  const recordedAfter = (name) => {
    const call = { cwd: place.root, tool_name: "Bash", tool_input: { command: "make" }, tool_use_id: name };
    const env = { ...settings, SUREPATCH_STATE_DIR: place.stateDir };
    send(root, { hook_event_name: "UserPromptSubmit", cwd: place.root, prompt: "Go" }, env);
    send(root, { hook_event_name: "PreToolUse", ...call }, env);
    lay(place.root, { [name]: "new\n" });
    send(root, { hook_event_name: "PostToolUse", ...call }, env);
    const { history } = JSON.parse(shell(place, ["history", "--json"]).out);
    return history.filter(({ tool }) => tool === "Bash").flatMap(({ files }) => files);
  };
  expect(recordedAfter("first.txt")).toEqual(["first.txt"]);
  shell({ root: folder(), stateDir: folder() }, ["setup", "claude"], "", settings);
  expect(recordedAfter("second.txt")).toEqual(["first.txt"]);
});

test("the hook leads a call to the agent's worktree, wherever in it the agent stands", () => {
  const main = folder({ "src/a": "a\n" });
  const side = path.join(main, ".claude/worktrees/side");
  for (const args of [["init"], ["add", "."], ["commit", "-m", "one"], ["worktree", "add", side]]) {
    expect(git(main, args).status).toBe(0);
  }
  const tool_name = "mcp__plugin_surepatch_surepatch__apply_patch";
  const env = { CLAUDE_CONFIG_DIR: folder(), SUREPATCH_STATE_DIR: folder() };
  const answer = (cwd, given = {}, project = main) =>
    send(
      BUILT,
      { hook_event_name: "PreToolUse", cwd, tool_name, tool_input: { patch: "p", ...given } },
      { ...env, CLAUDE_PROJECT_DIR: project },
    );
  const leadingTo = (base_dir) =>
    JSON.stringify({ hookSpecificOutput: { hookEventName: "PreToolUse", updatedInput: { patch: "p", base_dir } } });

  const source = path.join(side, "src");
  expect(answer(path.join(main, "src"))).toBe("");
  expect(answer(source)).toBe(leadingTo(side));
  expect(answer(side, { base_dir: "src" })).toBe(leadingTo(source));
  expect(answer(side, { base_dir: main })).toBe(leadingTo(main));
  expect(answer(side, {}, source)).toBe(leadingTo(source));
});
