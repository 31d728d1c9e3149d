import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import net from "node:net";
import path from "node:path";
import { text } from "node:stream/consumers";
import { StreamableHTTPClientTransport as NewestTransport } from "@modelcontextprotocol/client";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { describe, expect, test, vi } from "vitest";
import { namesIn } from "../../../src/workspace/disk.js";
import { Locks } from "../../../src/workspace/transaction/lock.js";
import { creation, edit, folder, numbered } from "../../support/folders.js";
import { newestClient, shell, start, talk } from "../../support/processes.js";
import { HAS_SIGNALS, IS_WINDOWS, needs } from "../../support/system.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const TOKEN = "a-token-for-tests";
const BEARER = { authorization: `Bearer ${TOKEN}` };
const PING = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "ping" });

/** Under Wine 8, `fetch` cannot connect, and the SDK's clients use it. */
const HAS_FETCH = await (async () => {
  const server = http.createServer((_, response) => response.end());
  await once(server.listen(0, "127.0.0.1"), "listening");
  const answer = await fetch(`http://127.0.0.1:${server.address().port}`).catch(() => undefined);
  server.close();
  return answer !== undefined || !IS_WINDOWS;
})();

async function serve(files = {}, flags = [], env: object = { SUREPATCH_TOKEN: TOKEN }) {
  const w = workspace(files);
  const child = start(w, ["serve", "--http", "0", ...flags, w.root], env);
  const said = String((await once(child.stderr, "data"))[0]);
  const url = new URL(said.match(/http:\S+/)[0]);
  const post = async (headers = {}, body = PING, options = {}) => {
    const usual = { "content-type": "application/json", accept: "application/json, text/event-stream" };
    const request = http.request(url, {
      method: "POST",
      headers: { ...usual, ...headers },
      agent: new http.Agent({ keepAlive: true }),
      ...options,
    });
    const [response] = await once(request.end(body), "response");
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  };
  const init = { requestInit: { headers: BEARER } };
  const older = (name = "test", capabilities = {}) => {
    needs(HAS_FETCH, "fetch");
    return talk(new Client({ name, version: "1" }, { capabilities }), new StreamableHTTPClientTransport(url, init));
  };
  const newest = (name = "test") => {
    needs(HAS_FETCH, "fetch");
    return talk(newestClient({}, name), new NewestTransport(url, init));
  };
  return { w, child, said, url, post, older, newest };
}

test("old and new clients at once lose nothing, and share previews", async () => {
  const { w, older, newest } = await serve({ a: numbered(200) });
  const clients = await Promise.all([older(), newest(), older(), newest()]);
  const { preview_id } = await ok(clients[0].call("validate_patch", { patch: edit("a", 190, "done") }));
  await ok(clients[1].call("apply_patch", { preview_id }));
  const calls = Array.from({ length: 24 }, (_, i) =>
    clients[i % 4].call("apply_patch", { patch: edit("a", 3 + i * 5, "done") }),
  );
  await Promise.all(calls.map(ok));
  expect(w.read("a").match(/^done$/gm)).toHaveLength(25);
});

test("clients of one name share a session", async () => {
  const { w, older, newest } = await serve();
  const clients = { a: await older("one"), b: await newest("two"), c: await newest("one") };
  for (const [name, { call }] of Object.entries(clients)) await ok(call("apply_patch", { patch: creation(name) }));
  const [c, b, a] = (await ok(w.patchHistory({}))).history.map(({ session }) => session);
  expect([c === a, b === a]).toEqual([true, false]);
});

test("a client that cuts results is known in each of its requests", async () => {
  const { older, newest } = await serve({ a: numbered(9000) });
  const clients = [await older("codex-mcp-client"), await newest("codex-mcp-client"), await older(), await newest()];
  const results = await Promise.all(clients.map(({ call }) => call("read_lines", { file_path: "a" })));
  expect(results.map((result) => result.text.length > 16_000)).toEqual([false, false, true, true]);
});

test("so is an older client that shows apps", async () => {
  const { client } = await (await serve()).older("test", { extensions: { "io.modelcontextprotocol/ui": {} } });
  const { _meta } = await client.callTool({ name: "apply_patch", arguments: { patch: creation("a", "shown") } });
  expect(_meta["surepatch/view"]).toContain("shown");
});

test("what is turned away gets its status and a line in the log, which never holds the token", async () => {
  const log = path.join(folder(), "log");
  const small = ["--max-patch-size", "1kB", "--max-file-size", "1kB"];
  const { post, said, url } = await serve({}, [...small, "--audit-log", log, "--allow-host", "proxy.invalid"]);
  const huge = " ".repeat(3e6);
  const refusals = [
    [401, {}, PING, { path: `/mcp?token=${TOKEN}` }],
    [401, { authorization: `Bearer ${TOKEN}x` }],
    [401, { authorization: TOKEN }],
    [403, { ...BEARER, origin: "http://elsewhere.invalid" }],
    [403, { ...BEARER, origin: "null" }],
    [403, { ...BEARER, host: "elsewhere.invalid" }],
    [404, BEARER, PING, { path: `/${TOKEN}` }],
    [413, BEARER, huge],
    [413, { ...BEARER, "transfer-encoding": "chunked" }, huge],
    [400, BEARER, "{oops"],
    [400, BEARER, "7"],
    [415, { ...BEARER, "content-type": "text/plain" }],
  ];
  for (const [status, ...request] of refusals) {
    const answer = await post(...request);
    expect([answer.status, Object.keys(JSON.parse(answer.body)).sort()]).toEqual([status, ["error", "jsonrpc"]]);
  }
  expect(await text(net.connect(Number(url.port), url.hostname).end("not HTTP\r\n\r\n"))).toMatch(/^HTTP\/1.1 400/);
  expect((await post({ ...BEARER, host: "proxy.invalid:443", origin: "https://proxy.invalid" })).status).toBe(200);
  expect(JSON.parse((await post({}, "", { method: "GET", path: "/health" })).body)).toEqual({ status: "ok" });

  const logged = fs.readFileSync(log, "utf8");
  expect(
    logged
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toMatchObject(
    [...refusals, [400]].map(([status]) => ({ tool: "http", outcome: "refused", status, address: "127.0.0.1" })),
  );
  expect(logged + said).not.toContain(TOKEN);
});

test("requests that stall are refused, and others are served meanwhile", async () => {
  const { url, post } = await serve();
  const stalled = ["", "POST /mcp HTTP/1.1\r\n"].map((beginning) => {
    const socket = net.connect(Number(url.port), url.hostname);
    socket.write(beginning);
    return text(socket);
  });
  expect((await post(BEARER)).status).toBe(200);
  for (const answer of await Promise.all(stalled)) expect(answer).toMatch(/^HTTP\/1.1 408/);
});

test("without SUREPATCH_TOKEN it makes a token and prints it", async () => {
  const { said, post } = await serve({}, [], { SUREPATCH_TOKEN: "" });
  const [, token] = said.match(/token is (\S{40,})/);
  const statusWith = async (given) => (await post({ authorization: `bearer ${given}` })).status;
  expect([await statusWith(token), await statusWith("")]).toEqual([200, 401]);
});

test("the rate limit counts each request of a batch, and none of a stranger's", async () => {
  const { post } = await serve({}, ["--rate-limit", "3"]);
  for (let i = 0; i < 4; i++) await post();
  const batch = JSON.stringify([1, 2].map((id) => ({ jsonrpc: "2.0", id, method: "ping" })));
  const answers = [await post(BEARER, batch), await post(BEARER, batch), await post(BEARER), await post(BEARER)];
  expect(answers.map(({ status }) => status)).toEqual([200, 429, 200, 429]);
  expect(answers[3].headers["retry-after"]).toMatch(/^[1-6]\d$/);
});

describe("a call that waits for another writer", () => {
  /** Holds the root's lock while `meanwhile` runs, which it does once the call has said that it is at work. */
  async function whileWaiting(w, client, meanwhile) {
    await ok(w.applyPatch({ patch: creation("first") }));
    const cancel = new AbortController();
    const options = { signal: cancel.signal, onprogress: vi.fn() };
    const params = { name: "apply_patch", arguments: { patch: creation("a") } };
    const lock = await new Locks().acquire(path.join(w.stateDir, "locks"), [w.root], undefined);
    const answer = client
      .callTool(params, ...(client instanceof Client ? [undefined, options] : [options]))
      .catch(() => "none");
    try {
      await vi.waitUntil(() => options.onprogress.mock.calls.length > 0, 20_000);
      await meanwhile(cancel);
    } finally {
      lock.release();
    }
    return answer;
  }

  test.each([
    ["is cancelled", "older", (_, cancel) => cancel.abort()],
    ["is cancelled", "newest", (_, cancel) => cancel.abort()],
    ["loses its connection", "older", (client) => client.close()],
  ])("and %s (%s client) changes nothing", async (_, kind, interrupt) => {
    const log = path.join(folder(), "log");
    const server = await serve({}, ["--audit-log", log]);
    const { client } = await server[kind]();
    await whileWaiting(server.w, client, async (cancel) => {
      await interrupt(client, cancel);
      await vi.waitUntil(() => fs.readFileSync(log, "utf8").includes('"cancelled"'), 20_000);
    });
    await ok((await server.newest()).call("apply_patch", { patch: creation("b") }));
    expect(Object.keys(server.w.tree())).toEqual(["b", "first"]);
  });

  test.runIf(HAS_SIGNALS)("is still answered when the server is told to stop", async () => {
    const { w, child, older, url } = await serve();
    const answer = await whileWaiting(w, (await older()).client, async () => {
      child.kill("SIGTERM");
      await vi.waitUntil(() => fetch(new URL("/health", url)).then(() => false, Boolean), 20_000);
    });
    expect([answer.isError, w.read("a"), await child.exited]).toEqual([false, "new\n", 0]);
  });
});

describe("a call that is too much work", () => {
  const files = { "huge.diff": `--- /dev/null\n+++ b/huge\n@@\n${"+a\n".repeat(3_000_000)}` };
  const holdsLock = (w) => namesIn(path.join(w.stateDir, "locks")).length > 0;

  test("leaves the server free to answer, and to hear that it is cancelled", async () => {
    const { w, url, older, post } = await serve(files);
    const [{ client, call }, cancel] = [await older(), new AbortController()];
    const params = { name: "apply_patch", arguments: { patch_file: "huge.diff" } };
    client.callTool(params, undefined, { signal: cancel.signal }).catch(() => {});
    await vi.waitUntil(() => holdsLock(w), 90_000);
    const statuses = [(await fetch(new URL("/health", url))).status, (await post(BEARER)).status];
    expect([statuses, holdsLock(w)]).toEqual([[200, 200], true]);
    cancel.abort();
    expect((await ok(call("patch_history", {}))).history).toEqual([]);
    expect(Object.keys(w.tree())).toEqual(["huge.diff"]);
  });

  test("for the heap is refused, and costs only the previews", async () => {
    const env = { SUREPATCH_TOKEN: TOKEN, NODE_OPTIONS: "--max-old-space-size=96" };
    const { w, newest } = await serve(files, [], env);
    const { call } = await newest();
    const { preview_id } = await ok(call("validate_patch", { patch: creation("a") }));
    const huge = call("apply_patch", { patch_file: "huge.diff" });
    await Promise.all([refused(huge, "too_large"), ok(call("apply_patch", { patch: creation("waiting") }))]);
    await refused(call("apply_patch", { preview_id }), "unknown_id");
    expect([holdsLock(w), Object.keys(w.tree())]).toEqual([false, ["huge.diff", "waiting"]]);
  });
});

test("a start that cannot work says why", async () => {
  const { w, url } = await serve();
  const starts = [
    [["--http", "0"], "needs the folders"],
    [["--http", url.port, "."], "free port"],
    [["--http", "70000", "."], "at most 65535"],
    [["--rate-limit", "5", "."], "need --http"],
    [["--http", "0", "--allow-host", "*", "."], "not a host name"],
    [["--http", "0", "."], "SUREPATCH_TOKEN", { SUREPATCH_TOKEN: "é" }],
  ];
  for (const [flags, words, env] of starts) {
    const { status, err } = shell(w, ["serve", ...flags], "", env);
    expect([status > 0, err]).toEqual([true, expect.stringContaining(words)]);
  }
});

test("the history names the client of each change, whatever its protocol", async () => {
  const { older, newest } = await serve();
  const clients = [await older("älter.showsApps"), await newest("newer")];
  for (const [i, { call }] of clients.entries()) await ok(call("apply_patch", { patch: creation(`${i}`) }));
  const { history } = await clients[0].call("patch_history", {});
  expect(history.map(({ client }) => client)).toEqual(["newer", "älter.showsApps"]);
});
