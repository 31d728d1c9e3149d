import { execSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { parse as parseToml } from "smol-toml";
import { describe, expect, test } from "vitest";
import { isOurHook } from "../../src/clients/plugin.js";
import { commandFields } from "../../src/clients/setup/command-line.js";
import { creation, folder, PROJECT, snapshot, symlink } from "../support/folders.js";
import { shell, talk } from "../support/processes.js";
import { IS_WINDOWS, needs } from "../support/system.js";

const OURS = [process.execPath, path.join(PROJECT, "dist/cli.cjs")];

/** A throw-away home folder. */
function home(files = {}, env = {}) {
  const place = { root: folder(files), stateDir: folder() };
  const read = (name) => fs.readFileSync(path.join(place.root, name), "utf8");
  return {
    ...place,
    read,
    json: (name) => JSON.parse(read(name)),
    files: () => snapshot(place.root),
    setup: (...args) => shell(place, ["setup", ...args], "", { HOME: place.root, USERPROFILE: place.root, ...env }),
  };
}

const wordsOf = ({ command, args = [] }) => [command, ...args].join(" ").replaceAll("'", "");
const formatter = '{ "matcher": "Edit", "hooks": [{ "type": "command", "command": "tidy" }] }';

describe.each([
  [
    "claude",
    {
      ".claude.json": '{\n  "tips": 3\n}',
      ".claude/settings.json": `{\n\t"hooks": {\n\t\t"PostToolUse": [${formatter}]\n\t}\n}\n`,
    },
  ],
  ["codex", { ".codex/config.toml": '# Mine.\n[mcp_servers.other]\ncommand = "x" # Too.\n' }],
  ["gemini", { ".gemini/settings.json": '{\r\n  "ui": {} // Mine.\r\n}\r\n' }],
  [
    "opencode",
    {
      ".config/opencode/opencode.jsonc": '{\n  /* Mine. */\n  "theme": "x",\n}\n',
      ".config/opencode/plugins/a.js": "//\n",
    },
  ],
])("%s", (client, files) => {
  test("twice is as once, and --remove leaves every byte as it was", () => {
    const mine = home(files);
    const first = mine.setup(client, "--allow", "--protect", "keys/");
    expect(first).toMatchObject({ status: 0, err: "" });
    expect(first.out).toMatch(/is connected\.[\s\S]*Restart[\s\S]*do not see edits/);
    const once = mine.files();
    expect(mine.setup(client, "--allow", "--protect", "keys/").out).toContain("connected already");
    expect(mine.files()).toEqual(once);
    expect(mine.setup(client, "--remove").out).toContain("is disconnected.");
    expect(mine.files()).toEqual(files);
  });

  test("a dry run shows the diff, and writes nothing", () => {
    const mine = home(files);
    expect(mine.setup(client, "--dry-run").out).toMatch(/^\+.*surepatch[\s\S]*Dry run/m);
    expect([mine.files(), snapshot(mine.stateDir)]).toEqual([files, {}]);
  });

  test("nothing is allowed unasked", () => {
    const mine = home();
    mine.setup(client);
    expect(Object.values(mine.files()).join()).not.toMatch(/mcp__surepatch|"trust"|"approve"/);
  });
});

test("each client gets its events, and its permission with --allow", () => {
  const mine = home();
  for (const client of ["claude", "codex", "gemini"]) mine.setup(client, "--allow");
  const events = (name) => Object.keys(mine.json(name).hooks).join(" ");
  expect(events(".claude/settings.json")).toBe(
    "UserPromptSubmit PreToolUse PostToolUse PostToolUseFailure PostToolBatch Stop",
  );
  expect(events(".codex/hooks.json")).toBe("UserPromptSubmit PreToolUse PostToolUse Stop");
  expect(events(".gemini/settings.json")).toBe("BeforeAgent BeforeTool AfterTool AfterAgent");
  expect(mine.json(".claude/settings.json").permissions).toEqual({ allow: ["mcp__surepatch"] });
  expect(mine.json(".gemini/settings.json").mcpServers.surepatch.trust).toBe(true);
  expect(parseToml(mine.read(".codex/config.toml")).mcp_servers.surepatch).toMatchObject({
    default_tools_approval_mode: "approve",
    env_vars: ["SUREPATCH_STATE_DIR", "XDG_STATE_HOME"],
  });
});

test("the server starts with nothing on the path, under the flags that setup was given", async () => {
  const mine = home();
  mine.setup("claude", "--protect", "it's secret/", "--state-dir", "state");
  const { command, args } = mine.json(".claude.json").mcpServers.surepatch;
  expect(args).toContain(path.join(mine.root, "state"));
  const transport = new StdioClientTransport({ command, args, cwd: folder(), env: { PATH: "" } });
  const { call } = await talk(new Client({ name: "test", version: "1" }), transport);
  expect((await call("apply_patch", { patch: creation("it's secret/a") })).cause).toBe("protected_path");
  expect((await call("apply_patch", { patch: creation("a") })).success).toBe(true);
});

test("an earlier entry keeps its fields, and each flag that is not given again", () => {
  const args = ["/old/dist/cli.js", "serve", "--protect", "keys/", "--max-text-size", "9kB", "--syntax=off"];
  const mine = home({
    ".claude.json": JSON.stringify({ mcpServers: { surepatch: { command: "node", args, env: { A: "1" } } } }),
  });
  mine.setup("claude", "--deny", "delete");
  expect(mine.setup("claude", "--syntax", "reject").out).toContain("--deny delete --protect keys/ --syntax reject");
  const entry = mine.json(".claude.json").mcpServers.surepatch;
  const flags = "--deny delete --protect keys/ --syntax reject";
  expect([wordsOf(entry), entry.env]).toEqual([`${OURS.join(" ")} serve --max-text-size 9kB ${flags}`, { A: "1" }]);
  const hooks = mine.json(".claude/settings.json").hooks.Stop.flatMap((group) => group.hooks);
  expect(hooks.map(wordsOf)).toEqual([`${OURS.join(" ")} hook claude ${flags}`]);
});

test("a hook that shares its group with the person's is updated there, and goes alone", () => {
  const tidy = { type: "command", command: "tidy" };
  const old = { type: "command", command: "'/old place/cli.cjs' hook codex" };
  const mine = home({
    ".codex/hooks.json": JSON.stringify({ hooks: { Stop: [{ hooks: [old, tidy] }, { hooks: [old] }] } }),
  });
  mine.setup("codex");
  const updated = expect.objectContaining({ command: expect.stringContaining(OURS[1]) });
  expect(mine.json(".codex/hooks.json").hooks.Stop).toEqual([{ hooks: [updated, tidy] }]);
  mine.setup("codex", "--remove");
  expect(mine.json(".codex/hooks.json")).toEqual({ hooks: { Stop: [{ hooks: [tidy] }] } });
});

test.each([
  ["claude", "CLAUDE_CONFIG_DIR", [".claude.json", "settings.json"]],
  ["codex", "CODEX_HOME", ["config.toml", "hooks.json"]],
  ["gemini", "GEMINI_CLI_HOME", [".gemini/settings.json"]],
  ["opencode", "XDG_CONFIG_HOME", ["opencode/opencode.json", "opencode/plugins/surepatch.js"]],
  ["opencode", "OPENCODE_CONFIG_DIR", ["opencode.json", "plugins/surepatch.js"]],
])("%s follows %s", (client, variable, names) => {
  const elsewhere = path.join(folder(), "not yet");
  const mine = home({}, { [variable]: elsewhere });
  mine.setup(client);
  expect([Object.keys(snapshot(elsewhere)).sort(), mine.files()]).toEqual([names, {}]);
});

test.each([
  ["claude", ".claude/settings.json", '{\n"a": ', "is not valid JSON at line 2"],
  ["claude", ".claude/settings.json", "{\n// a\n}", "has a comment at line 2"],
  ["claude", ".claude/settings.json", '{ "hooks": [] }', "has no object at hooks"],
  ["claude", ".claude/settings.json", '{ "hooks": { "Stop": {} } }', "has no list at hooks.Stop"],
  ["claude", ".claude.json", "[]", "does not hold a JSON object"],
  [
    "claude",
    ".claude.json",
    '{ "mcpServers": { "surepatch": { "url": "x" } } }',
    "has an entry mcpServers.surepatch that",
  ],
  ["codex", ".codex/config.toml", "a = 1\na = 2\n", "is not valid TOML at line 2"],
  ["gemini", ".gemini/settings.json", Buffer.from('{ "a": "\xe9" }', "latin1"), "is not in UTF-8"],
  ["opencode", ".config/opencode/plugins/surepatch.js", "// Mine.\n", "was not written by setup"],
])("%s: no file changes when %s holds %j", (client, name, content, problem) => {
  const mine = home({ [name]: content });
  const before = mine.files();
  const { status, err } = mine.setup(client);
  expect([status, mine.files()]).toEqual([1, before]);
  expect(err).toContain(`${path.join(mine.root, name)} ${problem}`);
});

test("settings that are a link stay one, and keep their mode", () => {
  const real = path.join(folder({ "gemini.json": "{}\n" }), "gemini.json");
  const { mode } = fs.statSync(real);
  const mine = home({ ".gemini/other": "" });
  symlink(real, path.join(mine.root, ".gemini/settings.json"));
  mine.setup("gemini");
  expect([fs.readFileSync(real, "utf8"), fs.statSync(real).mode]).toEqual([expect.stringContaining("surepatch"), mode]);
  mine.setup("gemini", "--remove");
  expect(mine.read(".gemini/settings.json")).toBe("{}\n");
});

test("it says what stands in the way, and refuses a client that it does not know", () => {
  const mine = home({
    ".claude/settings.json": '{ "disableAllHooks": true, "enabledPlugins": { "surepatch@surepatch": true } }',
  });
  expect(JSON.parse(mine.setup("claude", "--json").out).steps.join()).toMatch(
    /disableAllHooks.*plugin uninstall.*--allow/,
  );
  expect(mine.setup("codex").out).toContain("type /hooks and trust");
  expect(mine.setup("vim")).toMatchObject({
    status: 2,
    err: expect.stringContaining("claude, codex, gemini, opencode"),
  });
});

test("once Node has been moved, Gemini CLI gets the one failure on which it goes on", () => {
  needs(!IS_WINDOWS, "sh");
  const mine = home();
  mine.setup("gemini");
  const { command } = mine.json(".gemini/settings.json").hooks.BeforeTool[0].hooks[0];
  expect(spawnSync(command.replace(process.execPath, "/no/such/node"), { shell: true }).status).toBe(1);
});

test("a hook's words reach it unchanged through this system's shell", () => {
  const script = path.join(
    folder({ "it's $HOME & co/cli.cjs": "console.log(JSON.stringify(process.argv.slice(2)))" }),
    "it's $HOME & co/cli.cjs",
  );
  const words = ["hook", "codex", "--protect", "*.key", "--deny", "a,b", "`x` $(y); ~"];
  const hook = commandFields([process.execPath, script, ...words], IS_WINDOWS ? "powershell" : "sh");
  const printed = execSync(hook.command, { encoding: "utf8", shell: IS_WINDOWS ? "powershell.exe" : undefined });
  expect([JSON.parse(printed), isOurHook(hook)]).toEqual([words, true]);
});

test("on Windows a hook is spelt for PowerShell, or for no shell", () => {
  const words = ["C:\\Program Files\\node.exe", "C:\\O'Neil\\cli.cjs", "hook", "codex", "--deny", "a,b"];
  const hooks = [commandFields(words, "powershell"), commandFields(words, "none")];
  expect(hooks).toEqual([
    { command: "& 'C:\\Program Files\\node.exe' 'C:\\O''Neil\\cli.cjs' hook codex --deny 'a,b'" },
    { command: words[0], args: words.slice(1) },
  ]);
  expect(hooks.map(isOurHook)).toEqual([true, true]);
});
