// The built server's app, in a sandboxed frame, under the extension's own host bridge.
import { getToolUiResourceUri, RESOURCE_MIME_TYPE } from "@modelcontextprotocol/ext-apps/app-bridge";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { folder, PROJECT } from "../support/folders.js";
import { connect, newestClient } from "../support/processes.js";
import { questionsTo, useTabs } from "./tabs.js";

const { open } = useTabs();
const SHOWS_APPS = { extensions: { "io.modelcontextprotocol/ui": { mimeTypes: [RESOURCE_MIME_TYPE] } } };
const patch = "--- a/a.py\n+++ b/a.py\n@@ -1,2 +1,2 @@\n def pay():\n-    return 1\n+    return '<b>'\n";

const { outputFiles } = await build({
  stdin: { contents: 'export * from "@modelcontextprotocol/ext-apps/app-bridge"', resolveDir: PROJECT },
  bundle: true,
  write: false,
  globalName: "host",
});

/** Runs in the tab, as a client would. */
async function showApp({ html, args, result }) {
  const frame = Object.assign(document.createElement("iframe"), { sandbox: "allow-scripts", width: 700 });
  document.body.append(frame);
  const context = { hostContext: { theme: "dark" } };
  globalThis.bridge = new host.AppBridge(null, { name: "test", version: "1" }, { serverTools: {} }, context);
  bridge.oncalltool = (params) => callTool(params);
  bridge.onsizechange = ({ height }) => frame.setAttribute("height", height);
  bridge.oninitialized = async () => {
    await bridge.sendToolInput({ arguments: args });
    await bridge.sendToolResult(result);
  };
  await bridge.connect(new host.PostMessageTransport(frame.contentWindow, frame.contentWindow));
  frame.srcdoc = html;
}

async function show(name, args, capabilities = SHOWS_APPS) {
  const root = folder({ "a.py": "def pay():\n    return 1\n" });
  const { client, tools } = await connect([root], { client: newestClient(capabilities) });
  const { contents } = await client.readResource({
    uri: getToolUiResourceUri(tools.find((tool) => tool.name === name)),
  });
  expect(contents[0].mimeType).toBe(RESOURCE_MIME_TYPE);
  const result = await client.callTool({ name, arguments: args });
  const tab = await open();
  await tab.exposeFunction("callTool", (params) => client.callTool(params));
  await tab.addScriptTag({ content: outputFiles[0].text });
  await tab.evaluate(showApp, { html: contents[0].text, args, result });
  const frame = await (await tab.$("iframe")).contentFrame();
  await expect.poll(() => frame.$("h1")).toBeTruthy();
  return { tab, app: Object.assign(frame, questionsTo(frame)), result };
}

test("a write is shown as its diff, of which the model reads nothing", async () => {
  const { tab, app, result } = await show("apply_patch", { patch });
  expect(await app.shown("ins")).toEqual(["    return '<b>'"]);
  expect(JSON.stringify([result.content, result.structuredContent])).not.toContain("return");
  await app.click(".symbols a");

  const { height } = await app.box("body");
  await expect.poll(() => tab.$eval("iframe", (frame) => frame.height)).toBe(String(Math.ceil(height)));
  const ground = () => app.style("header", "backgroundColor");
  expect(await ground()).toBe("rgb(21, 26, 33)");
  await tab.evaluate(() => bridge.setHostContext({ theme: "light" }));
  await expect.poll(ground).toBe("rgb(255, 255, 255)");
  expect(await tab.evaluate(() => bridge.teardownResource({}))).toEqual({});
});

test.each([
  ["validate_patch", { patch }],
  ["generate_patch", { original_file: "a.py", modified_content: "def pay():\n    return '<b>'\n" }],
  [
    "replace_lines",
    { file_path: "a.py", edits: [{ start_line: 2, end_line: 2, expect: "    return 1", content: "    return '<b>'" }] },
  ],
])("so is the result of %s", async (name, args) => {
  const { app } = await show(name, args);
  expect(await app.shown("ins")).toEqual(["    return '<b>'"]);
});

test("a refusal is shown with its hint", async () => {
  const { app, result } = await show("apply_patch", { patch: patch.replace("-    return 1", "-    nothing like it") });
  expect(await app.shown("h1")).toEqual([result.structuredContent.error]);
  expect(await app.shown(".plain p")).toEqual([result.structuredContent.hint]);
});

test("a client that did not say that it shows apps gets no markup, and still a diff", async () => {
  const { app, result } = await show("apply_patch", { patch }, {});
  expect(result._meta?.["surepatch/view"]).toBeUndefined();
  await expect.poll(() => app.shown("pre .added")).toContain("+    return '<b>'");
});
