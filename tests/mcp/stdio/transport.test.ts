import { once } from "node:events";
import fs from "node:fs";
import { createInterface } from "node:readline";
import { expect, test, vi } from "vitest";
import { creation, snapshot } from "../../support/folders.js";
import { shell, start } from "../../support/processes.js";
import { HAS_SIGNALS } from "../../support/system.js";
import { workspace } from "../../support/workspace.js";

const message = (id, method, params?) => ({ method, params, jsonrpc: "2.0", id });
const line = (value) => `${JSON.stringify(value)}\n`;
const call = (id, name, args) => line(message(id, "tools/call", { name, arguments: args }));
const hello = (protocolVersion) =>
  line(
    message("hello", "initialize", { protocolVersion, capabilities: {}, clientInfo: { name: "test", version: "1" } }),
  );

/** The server's answers to all of the input, after which it must end well. */
function answers(input, flags = [], place = workspace()) {
  const { out, status } = shell(place, ["serve", ...flags], input);
  expect(status).toBe(0);
  return out
    .trim()
    .split("\n")
    .map((each) => JSON.parse(each));
}
const byId = (all) => Object.fromEntries(all.map((each) => [each.id, each.error ?? each.result]));

test.each(["2024-11-05", "2025-03-26", "2025-06-18", "2025-11-25"])("protocol %s is spoken", (version) => {
  expect(byId(answers(hello(version) + call(1, "apply_patch", { patch: creation("a") })))).toMatchObject({
    hello: { protocolVersion: version },
    1: { isError: false },
  });
});

test("broken and overlong lines are answered, and the server lives on", () => {
  const w = workspace();
  const huge = "+".repeat(3e6);
  const input = [
    `{oops\n7\n[]\n{"id":9,"result":null}\n{"id":3}\n`,
    call(1, "inspect_patch", { patch: huge }),
    line(message(4, "ping", { huge })),
    call(2, "apply_patch", { patch: creation("a") }),
  ];
  const all = answers(input.join(""), ["--max-patch-size", "1kB", "--max-file-size", "1kB"], w);
  expect(all).toMatchObject([
    { error: { code: -32700 } },
    { error: { code: -32600 } },
    { error: { code: -32600 } },
    { id: 3, error: { code: -32600 } },
    { id: 1, result: { resultType: "complete", structuredContent: { error_type: "resource_limit" } } },
    { id: 4, error: { code: -32600 } },
    { id: 2, result: { isError: false } },
  ]);
  expect([all.filter((each) => "id" in each).length, w.tree()]).toEqual([4, { a: "new\n" }]);
});

test("a batch is answered as one, under the protocol that has batches", async () => {
  const cancel = message(undefined, "notifications/cancelled", { requestId: 3 });
  const batch = [message(1, "ping"), message(2, "tools/list"), message(3, "ping"), cancel, 7];
  const replyUnder = async (version) => {
    const server = start(workspace(), ["serve"]);
    const lines = createInterface(server.stdout);
    server.stdin.write(hello(version));
    await once(lines, "line");
    server.stdin.write(line([cancel]) + line(batch));
    return JSON.parse((await once(lines, "line"))[0]);
  };
  expect(byId(await replyUnder("2025-03-26"))).toEqual({
    1: {},
    2: { tools: expect.any(Array) },
    undefined: expect.objectContaining({ code: -32600 }),
  });
  expect((await replyUnder("2025-06-18")).error.message).toContain("2025-03-26");
});

test("bad params are named in a line, and what is merely unusual is taken", () => {
  const requests = [
    message(1, "tools/call", { name: 5 }),
    message(2, "tools/call", { name: "read_lines", arguments: [] }),
    message(3, "resources/read"),
    message(4, "initialize", {}),
    message(5, "tools/call", { name: "no_such_tool" }),
    message(6, "resources/read", { uri: "patch://nothing" }),
    message(7, "no/such/method"),
    message(8, "tools/call", { name: "patch_history", arguments: null }),
    message(9, "tools/call", { name: "patch_history", task: { ttl: 1000 } }),
  ];
  const bad = (words) => ({ code: -32602, message: expect.stringMatching(`^[^\n{]*${words}[^\n{]*$`) });
  expect(byId(answers(hello("2025-11-25") + requests.map(line).join("")))).toMatchObject({
    1: bad("params.name"),
    2: bad("params.arguments"),
    3: bad("params"),
    4: bad("params.protocolVersion"),
    5: bad("The tools are apply_patch"),
    6: bad("patch://guide"),
    7: { code: -32601 },
    8: { isError: false },
    9: { isError: false },
  });
});

const cancel = `${JSON.stringify({ jsonrpc: "2.0", method: "notifications/cancelled", params: { requestId: 0 } })}\n`;

test.runIf(HAS_SIGNALS).each([
  ["is cancelled", (server) => server.stdin.end(cancel)],
  ["loses its client", (server) => server.stdout.destroy() && server.stdin.end()],
  ["meets SIGTERM", (server) => server.kill("SIGTERM")],
])("a call that %s in mid-commit changes nothing", async (_, interrupt) => {
  const w = workspace();
  const server = start(w, ["serve", w.root], { STEP: "60", SIGNAL: "SIGSTOP" });
  server.stdin.write(call(1, "patch_history", {}));
  await once(createInterface(server.stdout), "line");
  server.stdin.write(
    call(0, "apply_patch", { patch: Array.from({ length: 300 }, (_, i) => creation(`${i}`)).join("") }),
  );
  await vi.waitUntil(() => fs.readdirSync(w.root).length > 0, 20_000);
  interrupt(server);
  const resume = setInterval(() => server.kill("SIGCONT"), 100);
  const code = await server.exited;
  clearInterval(resume);
  expect([code, snapshot(w.root)]).toEqual([0, {}]);
});
