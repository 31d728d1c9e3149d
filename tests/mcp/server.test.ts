import { once } from "node:events";
import fs from "node:fs";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { ListRootsRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { describe, expect, test, vi } from "vitest";
import { creation, edit, folder, numbered, snapshot } from "../support/folders.js";
import { connect, shell, start } from "../support/processes.js";
import { ok, refused, workspace } from "../support/workspace.js";

const TEXT = numbered(30);
const sizeOf = (value) => Buffer.byteLength(JSON.stringify(value));
const request = (id, name, args) =>
  `${JSON.stringify({ method: "tools/call", params: { name, arguments: args }, jsonrpc: "2.0", id })}\n`;

test("the ten tools are described briefly and portably", async () => {
  const { tools, client } = await connect([folder()]);
  expect(tools).toHaveLength(10);
  expect(sizeOf(tools.map(({ name, description, inputSchema }) => ({ name, description, inputSchema })))).toBeLessThan(
    9000,
  );
  expect(JSON.stringify(tools)).not.toMatch(/\$schema|\$ref|anyOf/);
  const reading = tools.filter(({ annotations }) => annotations.readOnlyHint).map(({ name }) => name);
  expect(reading).toEqual(["validate_patch", "inspect_patch", "read_lines", "patch_history"]);
  expect(client.getInstructions()).toContain("apply_patch");
  const [{ uri }] = (await client.listResources()).resources;
  expect((await client.readResource({ uri })).contents[0].text).toContain("After a refusal");
});

test("each tool's example, successes and failures fit its schemas", async () => {
  const { tools, client, call } = await connect([folder({ a: TEXT })]);
  for (const { name, description } of tools) {
    const reply = await client.callTool({ name, arguments: JSON.parse(description.split("Example: ")[1]) });
    expect(reply.structuredContent.cause).not.toBe("bad_argument");
    expect([JSON.parse(reply.content[0].text), reply.isError]).toEqual([
      reply.structuredContent,
      !reply.structuredContent.success,
    ]);
    await refused(call(name, { nonsense: 1 }), "bad_argument");
  }
  const patch = edit("a", 10, "ten");
  const { backup_file } = await ok(call("backup_file", { file_path: "a" }));
  await ok(call("inspect_patch", { patch }));
  const { change_id } = await ok(
    call("apply_patch", { preview_id: (await ok(call("validate_patch", { patch }))).preview_id }),
  );
  await ok(call("patch_history", { change_id }));
  await ok(call("generate_patch", { original_file: "a", modified_file: backup_file }));
  await ok(call("revert_patch", { change_id }));
  const { revision } = await ok(call("read_lines", { file_path: "a" }));
  await ok(call("replace_lines", { file_path: "a", revision, edits: [{ insert_after: 0, content: "x" }] }));
  await ok(call("restore_backup", { backup_file }));
});

describe("roots", () => {
  const readsA = async ({ call }) => (await call("read_lines", { file_path: "a" })).text;

  test("are the client's, and follow its changes", async () => {
    let root = folder({ a: "first\n" });
    const client = new Client({ name: "test", version: "1" }, { capabilities: { roots: { listChanged: true } } });
    client.setRequestHandler(ListRootsRequestSchema, () => ({ roots: [{ uri: pathToFileURL(root).href }] }));
    const server = await connect([], { client });
    expect(await readsA(server)).toBe("1\tfirst\n");
    root = folder({ a: "second\n" });
    await client.sendRootsListChanged();
    expect(await readsA(server)).toBe("1\tsecond\n");
  });

  test("else CLAUDE_PROJECT_DIR, else the current folder, but never home", async () => {
    const [project, cwd] = [folder({ a: "project\n" }), folder({ a: "current\n" })];
    expect(await readsA(await connect([], { cwd, env: { CLAUDE_PROJECT_DIR: project } }))).toBe("1\tproject\n");
    expect(await readsA(await connect([], { cwd }))).toBe("1\tcurrent\n");
    const { call } = await connect([], { cwd, env: { HOME: cwd } });
    expect((await refused(call("apply_patch", { patch: creation("b") }), "outside_roots")).hint).toContain(
      "surepatch serve",
    );
  });
});

describe("results are cut to fit", () => {
  test("hundreds of failed hunks are counted", async () => {
    const { call } = await connect([folder({ a: numbered(3000) })]);
    const hunks = Array.from({ length: 300 }, (_, i) => `@@\n line ${i * 9 + 1}\n-${"é".repeat(300)}\n`);
    const result = await refused(call("validate_patch", { file_path: "a", patch: hunks.join("") }), "not_found");
    expect(sizeOf(result)).toBeLessThan(10_000);
    expect(result.files[0].hunks.length + result.hunks_omitted).toBe(300);
    expect(result.files[0].hunks.every(({ nearest }) => nearest)).toBe(true);
  });

  test("so are hundreds of files", async () => {
    const { call } = await connect([folder()]);
    const result = await ok(
      call("apply_patch", { patch: Array.from({ length: 900 }, (_, i) => creation(`a/long/path/${i}`)).join("") }),
    );
    const { history } = await ok(call("patch_history", {}));
    for (const listing of [result, history[0]]) {
      expect([sizeOf(listing) < 10_000, listing.files.length + listing.files_omitted]).toEqual([true, 900]);
    }
  });

  test("long text says how to go on, and a cut patch is not called one", async () => {
    const { call } = await connect([folder({ a: numbered(9000) })]);
    const { text, truncated, message } = await ok(call("read_lines", { file_path: "a" }));
    expect([truncated, sizeOf(text) <= 40_000]).toEqual([true, true]);
    expect(message).toContain(`start_line ${text.split("\n").length}.`);
    const made = await ok(call("generate_patch", { original_file: "a", modified_content: "" }));
    expect([made.patch, typeof made.patch_excerpt, made.message]).toEqual([
      undefined,
      "string",
      expect.stringContaining("output_file"),
    ]);
  });
});

describe("the wire", () => {
  test("broken and oversized lines are answered, and the server lives on", () => {
    const w = workspace();
    const input = `{oops\n[1]\n${request(1, "inspect_patch", { patch: "+".repeat(3e6) })}${request(2, "apply_patch", { patch: creation("a") })}`;
    const { out, status } = shell(w, ["serve", "--max-patch-size", "1kB", "--max-file-size", "1kB"], input);
    expect(
      out
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line)),
    ).toMatchObject([
      { id: null, error: { code: -32700 } },
      { id: null, error: { code: -32600 } },
      { id: 1, result: { structuredContent: { error_type: "resource_limit" } } },
      { id: 2, result: { isError: false } },
    ]);
    expect([status, w.tree()]).toEqual([0, { a: "new\n" }]);
  });

  const cancel = `${JSON.stringify({ jsonrpc: "2.0", method: "notifications/cancelled", params: { requestId: 2 } })}\n`;

  test.each([
    ["is cancelled", (server) => server.stdin.end(cancel)],
    ["loses its client", (server) => server.stdout.destroy() && server.stdin.end()],
    ["meets SIGTERM", (server) => server.kill("SIGTERM")],
  ])("a call that %s in mid-commit changes nothing", async (_, interrupt) => {
    const w = workspace();
    const server = start(w, ["serve", w.root], { STEP: "60", SIGNAL: "SIGSTOP" });
    server.stdin.write(request(1, "patch_history", {}));
    await once(createInterface(server.stdout), "line");
    server.stdin.write(
      request(2, "apply_patch", { patch: Array.from({ length: 300 }, (_, i) => creation(`${i}`)).join("") }),
    );
    await vi.waitUntil(() => fs.readdirSync(w.root).length > 0, 20_000);
    interrupt(server);
    const resume = setInterval(() => server.kill("SIGCONT"), 100);
    const code = await server.exited;
    clearInterval(resume);
    expect([code, snapshot(w.root)]).toEqual([0, {}]);
  });
});
