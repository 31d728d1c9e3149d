import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { ListRootsRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { describe, expect, test, vi } from "vitest";
import { creation, folder, snapshot } from "../../support/folders.js";
import { connect, newestClient } from "../../support/processes.js";
import { ok, refused } from "../../support/workspace.js";

const rootsOf = (...folders) => ({ roots: folders.map((each) => ({ uri: pathToFileURL(each).href })) });
const readsA = async ({ call }) => (await call("read_lines", { file_path: "a" })).text;

function older(answer) {
  const client = new Client({ name: "test", version: "1" }, { capabilities: { roots: {} } });
  client.setRequestHandler(ListRootsRequestSchema, answer);
  return client;
}

function newest(answer) {
  const client = newestClient({ roots: {} });
  client.setRequestHandler("roots/list", answer);
  return client;
}

describe.each([older, newest].map((make) => [make.name, make]))("under the %s client", (_, clientWith) => {
  test("each call goes to the present root, with no notice, and previews outlive the change", async () => {
    const [main, worktree] = [folder({ a: "main\n" }), folder({ a: "worktree\n" })];
    let roots = [main];
    const server = await connect([], { client: clientWith(() => rootsOf(...roots)) });
    const { preview_id } = await ok(server.call("validate_patch", { patch: creation("previewed") }));
    roots = [worktree];
    expect(await readsA(server)).toBe("1\tworktree\n");
    await ok(server.call("apply_patch", { patch: creation("b") }));
    await refused(server.call("apply_patch", { preview_id }), "outside_roots");
    roots = [worktree, main];
    await ok(server.call("apply_patch", { preview_id }));
    expect([main, worktree].map((root) => fs.readdirSync(root))).toEqual([
      ["a", "previewed"],
      ["a", "b"],
    ]);
  });

  test("the current folder serves until a root is listed, and never after", async () => {
    const [cwd, root] = [folder({ a: "current\n" }), folder({ a: "root\n" })];
    let answer = rootsOf();
    const server = await connect([], { cwd, client: clientWith(() => answer) });
    expect(await readsA(server)).toBe("1\tcurrent\n");
    answer = rootsOf(root);
    expect(await readsA(server)).toBe("1\troot\n");
    for (answer of [rootsOf(), rootsOf(path.join(root, "gone"))]) {
      const result = await refused(server.call("apply_patch", { patch: creation("b") }), "outside_roots");
      expect(result.applied).toBe(false);
    }
    expect([cwd, root].map((each) => fs.readdirSync(each))).toEqual([["a"], ["a"]]);
  });
});

test("a client that fails to list its roots is refused and logged, until it recovers", async () => {
  const [cwd, root, log] = [folder(), folder(), path.join(folder(), "log")];
  const answer = vi.fn().mockRejectedValue(new Error("busy"));
  const { call } = await connect(["--audit-log", log], { cwd, client: older(answer) });
  expect((await refused(call("apply_patch", { patch: creation("a") }), "outside_roots")).error).toContain("busy");
  expect(JSON.parse(fs.readFileSync(log, "utf8"))).toMatchObject({ tool: "apply_patch", cause: "outside_roots" });
  answer.mockResolvedValue(rootsOf(root));
  await ok(call("apply_patch", { patch: creation("a") }));
  expect([cwd, root].map(snapshot)).toEqual([{}, { a: "new\n" }]);
});

test("roots that are withdrawn before the first call still count as withdrawn", async () => {
  const answer = vi.fn().mockResolvedValueOnce(rootsOf(folder())).mockResolvedValue(rootsOf());
  const { call } = await connect([], { client: older(answer) });
  expect((await refused(call("apply_patch", { patch: creation("a") }), "outside_roots")).error).toContain("withdrawn");
});

test("odd roots do not lose the others", async () => {
  const root = folder({ a: "root\n" });
  const roots = [null, { uri: "vscode-remote://box/x" }, { uri: "file://box/x" }, { uri: root, name: null }];
  expect(await readsA(await connect([], { client: older(() => ({ roots })) }))).toBe("1\troot\n");
});

test("calls keep their order though the client answers out of order", async () => {
  const root = folder();
  const answer = vi.fn().mockResolvedValue(rootsOf(root));
  const server = await connect([], { client: older(answer) });
  answer.mockImplementationOnce(() => sleep(100, rootsOf(root)));
  const [, text] = await Promise.all([server.call("apply_patch", { patch: creation("a") }), readsA(server)]);
  expect(text).toBe("1\tnew\n");
});

test("a client with no roots gets CLAUDE_PROJECT_DIR, else the current folder, but never home", async () => {
  const [project, cwd] = [folder({ a: "project\n" }), folder({ a: "current\n" })];
  expect(await readsA(await connect([], { cwd, env: { CLAUDE_PROJECT_DIR: project } }))).toBe("1\tproject\n");
  expect(await readsA(await connect([], { cwd }))).toBe("1\tcurrent\n");
  for (const env of [{ HOME: cwd, USERPROFILE: cwd }, { CLAUDE_PROJECT_DIR: path.join(project, "gone") }]) {
    const { call } = await connect([], { cwd, env });
    const { hint } = await refused(call("apply_patch", { patch: creation("b") }), "outside_roots");
    expect(hint).toContain("surepatch serve");
  }
});
