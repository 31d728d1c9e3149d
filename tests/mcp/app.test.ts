import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { expect, test } from "vitest";
import { creation, folder } from "../support/folders.js";
import { connect, newestClient } from "../support/processes.js";

const SHOWS_APPS = { extensions: { "io.modelcontextprotocol/ui": { mimeTypes: ["text/html;profile=mcp-app"] } } };

test("the tools that have a diff name a view that can be read", async () => {
  const { client, tools } = await connect([folder()]);
  const uris = Object.fromEntries(tools.map(({ name, _meta }) => [name, _meta?.ui.resourceUri]));
  expect([uris.read_lines, Object.values(uris).filter(Boolean).length]).toEqual([undefined, 8]);
  expect((await client.readResource({ uri: uris.apply_patch })).contents).toMatchObject([
    { mimeType: "text/html;profile=mcp-app", text: expect.stringMatching(/^<!doctype html>/i) },
  ]);
});

test("only a client that shows apps gets the view's data, and its model reads nothing more", async () => {
  const root = folder();
  const older = (name, capabilities) => new Client({ name, version: "1" }, { capabilities });
  const clients = [
    older("test", SHOWS_APPS),
    newestClient(SHOWS_APPS),
    older("test", {}),
    older("codex-mcp-client", SHOWS_APPS),
  ];
  const replies = await Promise.all(
    clients.map(async (client) => {
      await connect([root], { client });
      return client.callTool({ name: "validate_patch", arguments: { patch: creation("a", "shown") } });
    }),
  );
  expect(replies.map(({ _meta }) => _meta?.["surepatch/view"]?.includes("shown"))).toEqual([
    true,
    true,
    undefined,
    undefined,
  ]);
  expect(new Set(replies.map(({ content }) => content[0].text.replace(/"preview_id":"\w+"/, ""))).size).toBe(1);
});

test("such a client's calls keep their order", async () => {
  const client = new Client({ name: "test", version: "1" }, { capabilities: SHOWS_APPS });
  const { call } = await connect([folder()], { client });
  const [, read] = await Promise.all([
    call("apply_patch", { patch: creation("a") }),
    call("read_lines", { file_path: "a" }),
  ]);
  expect(read.text).toBe("1\tnew\n");
});
