// The built package in a Windows build of Node. It uses Node's own test runner, since vitest's bundler needs a newer Wine.
import assert from "node:assert/strict";
import { execSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import { text } from "node:stream/consumers";
import { after, test } from "node:test";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { openWorkspace } from "../../dist/index.js";

assert.equal(process.platform, "win32", "Start this with: npm run test:windows");

const CLI = path.join(import.meta.dirname, "../../dist/cli.cjs");
/** libuv's flag for a handle that shares its file with no other. */
const UNSHARED = 0x1000_0000;
const scratch = fs.realpathSync.native(fs.mkdtempSync(path.join(os.tmpdir(), "surepatch-test-")));
after(() => fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 10 }));

const edit = (name, from = "old", to = "new") => `--- a/${name}\n+++ b/${name}\n@@\n-${from}\n+${to}\n`;
const renaming = (from, to) => `diff --git a/${from} b/${to}\nrename from ${from}\nrename to ${to}\n`;

function project(files, options = {}) {
  const [root, stateDir] = ["Root", "state"].map((name) => fs.mkdtempSync(path.join(scratch, name)));
  const at = (name) => path.join(root, name);
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(at(name)), { recursive: true });
    fs.writeFileSync(at(name), content);
  }
  const workspace = openWorkspace({ roots: [root], stateDir, ...options });
  const env = { ...process.env, SUREPATCH_STATE_DIR: stateDir };
  const names = () => fs.readdirSync(root, { recursive: true }).filter((name) => fs.statSync(at(name)).isFile());
  return {
    root,
    at,
    env,
    workspace,
    apply: (patch, more) => workspace.applyPatch({ patch, ...more }),
    shell: (args, input) => spawnSync(process.execPath, [CLI, ...args], { cwd: root, env, input }).status,
    tree: () => Object.fromEntries(names().map((name) => [name, fs.readFileSync(at(name), "utf8")])),
  };
}

async function callOver(transport, name, args) {
  const client = new Client({ name: "test", version: "1" });
  await client.connect(transport);
  return (await client.callTool({ name, arguments: args }).finally(() => client.close())).structuredContent;
}

test("the command patches a CRLF file under a name with a backslash, and undoes that", () => {
  const p = project({ "src/a.txt": "old\r\n" });
  assert.deepEqual([p.shell(["apply"], edit("src\\a.txt")), p.tree()], [0, { "src\\a.txt": "new\r\n" }]);
  assert.deepEqual([p.shell(["undo"]), p.tree()], [0, { "src\\a.txt": "old\r\n" }]);
});

test("going back to a checkpoint restores a deleted folder and a name's case, and removes a new file", () => {
  const p = project({ "src/a.txt": "old\r\n", Name: "old\n" });
  const before = p.tree();
  assert.equal(p.shell(["checkpoint", "start"]), 0);
  fs.rmSync(p.at("src"), { recursive: true });
  fs.renameSync(p.at("Name"), p.at("name"));
  fs.writeFileSync(p.at("new"), "new\n");
  assert.deepEqual([p.shell(["undo", "--to", "start"]), p.tree()], [0, before]);
});

test("a hook records an edit to a file that it is told of in another case, and the turn is undone", () => {
  const p = project({ "src/App.txt": "old\n" });
  const call = { tool_name: "Edit", tool_use_id: "1", tool_input: { file_path: p.at("src/App.txt").toLowerCase() } };
  const event = { session_id: "s", cwd: p.root, prompt: "Go", ...call };
  const hook = (hook_event_name) => p.shell(["hook", "claude"], JSON.stringify({ hook_event_name, ...event }));
  for (const name of ["UserPromptSubmit", "PreToolUse"]) hook(name);
  fs.writeFileSync(p.at("src/App.txt"), "new\n");
  hook("PostToolUse");
  assert.deepEqual([p.shell(["undo", "--turn"]), p.tree()], [0, { "src\\App.txt": "old\n" }]);
});

test("a path may have any case, also in its drive letter, and keeps one history", async () => {
  const p = project({ "README.md": "old\n" });
  await p.apply(edit("README.md") + edit("readme.md", "new", "newer"), { base_dir: p.root.toLowerCase() });
  await p.apply(edit("x", "newer", "newest"), { file_path: p.at("README.md").toLowerCase() });
  const { history } = await p.workspace.patchHistory({ file_path: "Readme.md" });
  assert.deepEqual([p.tree(), history.length], [{ "README.md": "newest\n" }, 2]);
});

test("a file may change only its case, and a folder may not", async () => {
  const p = project({ "Lib/Name": "old\n" });
  assert.equal((await p.apply(renaming("Lib/Name", "lib/Name"))).cause, "unsupported");
  const { change_id } = await p.apply(renaming("Lib/Name", "Lib/name"));
  assert.deepEqual(p.tree(), { "Lib\\name": "old\n" });
  await p.workspace.revertPatch({ change_id });
  assert.deepEqual(p.tree(), { "Lib\\Name": "old\n" });
});

test("a glob protects with backslashes, and as an absolute path", () => {
  const p = project({ "app/[id]/key": "old\n" });
  for (const glob of ["app\\*\\key", "app\\[id]", "app/\\[id\\]", p.at("app").toLowerCase()]) {
    assert.equal(p.shell(["--protect", glob, "apply"], edit("app/[id]/key")), 1, glob);
  }
  assert.equal(p.shell(["--protect", "app\\other", "apply"], edit("app/[id]/key")), 0);
});

test("a short name is no way past a glob", async (context) => {
  const p = project({ "credentials.yaml": "old\n" }, { protect: ["credentials.yaml"] });
  const short = execSync("dir /x", { cwd: p.root, encoding: "latin1" }).match(/\S+~\S+/)?.[0];
  if (!short) return context.skip("this disk has no short names");
  assert.equal((await p.workspace.readLines({ file_path: short })).cause, "protected_path");
  assert.equal(p.shell(["--protect", short, "apply"], edit("credentials.yaml")), 1);
});

test("no file is made under a device's name", async () => {
  const p = project({});
  for (const name of ["aux.txt", "COM¹", "CONIN$"]) {
    assert.equal((await p.apply(`--- /dev/null\n+++ b/${name}\n@@\n+x\n`)).cause, "bad_argument", name);
  }
});

test("a mode is not said to be set", async () => {
  const p = project({ run: "old\n" });
  const { message, warnings } = await p.apply("diff --git a/run b/run\nold mode 100644\nnew mode 100755\n");
  assert.deepEqual([message, warnings[0].kind], ["There is nothing to change.", "mode"]);
});

test("a file that is held open is told for that, and patched once it is closed", async () => {
  for (const flags of [fs.constants.O_RDONLY, UNSHARED]) {
    const p = project({ a: "old\n" });
    const fd = fs.openSync(p.at("a"), flags);
    const { cause } = await p.apply(edit("a")).finally(() => fs.closeSync(fd));
    await p.apply(edit("a"));
    assert.deepEqual([cause, p.tree()], ["locked", { a: "new\n" }]);
  }
});

test("a write that is killed halfway is taken back, and its lock is free", async () => {
  const p = project({ a: "old\n", b: "old\n" });
  const dying = `import fs from "node:fs";
    const { renameSync } = fs;
    fs.renameSync = (from, to) => (to.endsWith("\\\\b") ? process.kill(process.pid) : renameSync(from, to));`;
  const args = ["--import", `data:text/javascript,${encodeURIComponent(dying)}`, CLI, "apply"];
  spawnSync(process.execPath, args, { cwd: p.root, env: p.env, input: edit("a") + edit("b") });
  assert.equal(p.tree().a, "new\n");
  await p.apply(edit("b"));
  assert.deepEqual(p.tree(), { a: "old\n", b: "new\n" });
});

test("the server takes its folder for a root, but not the home folder in any spelling", async () => {
  const p = project({ a: "old\n" });
  const serving = (env) =>
    new StdioClientTransport({ command: process.execPath, args: [CLI, "serve"], cwd: p.root.toLowerCase(), env });
  const atHome = await callOver(serving({ ...p.env, USERPROFILE: p.root }), "apply_patch", { patch: edit("a") });
  await callOver(serving(p.env), "apply_patch", { patch: edit("a") });
  assert.deepEqual([atHome.cause, p.tree()], ["outside_roots", { a: "new\n" }]);
});

test("over HTTP, a call is served and its syntax checked", async (context) => {
  const p = project({ "a.py": "old\n" });
  const env = { ...p.env, SUREPATCH_TOKEN: "token" };
  const server = spawn(process.execPath, [CLI, "serve", "--http", "0", p.root], { env });
  context.after(() => server.kill());
  const [url] = String(await once(server.stderr, "data")).match(/http:\S+/);
  const accept = "application/json, text/event-stream";
  const headers = { accept, authorization: "Bearer token", "content-type": "application/json" };
  const params = { name: "apply_patch", arguments: { patch: edit("a.py", "old", "[(") } };
  // Under Wine 8, `fetch` cannot connect.
  const request = http.request(url, { method: "POST", headers, agent: false });
  request.end(JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/call", params }));
  const [response] = await once(request, "response");
  assert.match(await text(response), /"syntax":"error"/);
  assert.deepEqual(p.tree(), { "a.py": "[(\n" });
});
