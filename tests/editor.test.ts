import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { Agent, applyPatchTool, Runner, Usage } from "@openai/agents";
import { expect, test } from "vitest";
import { editorFor } from "../src/index.js";
import { folder, installIn, numbered, PROJECT } from "./support/folders.js";
import { workspace } from "./support/workspace.js";

const TWINS = "def a():\n    start()\n    x = 1\n    stop()\n\n\ndef b():\n    start()\n    x = 1\n    stop()\n";
const update = (diff, more) => ({ type: "update_file", path: "m.py", diff, ...more });

function editing(files = { "m.py": TWINS }, options = {}) {
  const w = workspace(files, options);
  return { ...w, ...editorFor(w) };
}

test("in the Agents SDK, a model mends a refused diff from the output alone", async () => {
  const w = editing();
  const script = [
    update("@@\n     start()\n-    x = 1\n+    x = 2\n"),
    update("@@ def b():\n     start()\n-    x = 1\n+    x = 2\n", { moveTo: "n.py" }),
    { type: "create_file", path: "new/o.py", diff: "+y = 1\n" },
    { type: "delete_file", path: "new/o.py" },
  ];
  let heard = [];
  const model = {
    async getResponse({ input }) {
      heard = [input].flat().filter(({ type }) => type === "apply_patch_call_output");
      const operation = script[heard.length];
      const item = operation
        ? { type: "apply_patch_call", callId: `call${heard.length}`, operation }
        : { type: "message", role: "assistant", content: [{ type: "output_text", text: "Done." }] };
      return { usage: new Usage(), output: [{ ...item, status: "completed" }] };
    },
  };
  const agent = new Agent({ name: "coder", model, tools: [applyPatchTool({ editor: editorFor(w) })] });
  await new Runner({ tracingDisabled: true }).run(agent, "Edit.");
  expect(heard).toMatchObject([
    { status: "failed", output: expect.stringMatching(/def a\(\):.*def b\(\):/s) },
    { status: "completed", output: "Moved m.py to n.py (+1 -1)." },
    { status: "completed", output: "Created new/o.py (+1 -0)." },
    { status: "completed", output: "Deleted new/o.py (+0 -1)." },
  ]);
  expect(fs.readdirSync(w.root)).toEqual(["n.py"]);
  expect(w.read("n.py")).toBe(TWINS.replace(/1(?=\n.*\n$)/, "2"));
});

test("its types fit the Agents SDK and Vercel's", () => {
  const cwd = folder({
    "use.mts": `import { openai } from "@ai-sdk/openai";
      import { applyPatchTool } from "@openai/agents";
      import { editorFor, openWorkspace } from "surepatch";
      const editor = editorFor(openWorkspace({ roots: ["."] }));
      applyPatchTool({ editor });
      openai.tools.applyPatch({ execute: ({ operation }) => editor.apply(operation) });
      // @ts-expect-error
      editor.apply({ type: "copy_file", path: "a" });`,
  });
  installIn(cwd, ["@openai", "@ai-sdk"]);
  const flags = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022", "use.mts"];
  const tsc = path.join(PROJECT, "node_modules/typescript/bin/tsc");
  expect(spawnSync(process.execPath, [tsc, ...flags], { cwd, encoding: "utf8" })).toMatchObject({
    stdout: "",
    status: 0,
  });
});

test.each([
  ["+a\n+\n+b", "a\n\nb\n"],
  ["+a\n", "a\n"],
  ["+a\n+\n", "a\n"],
  ["+*** Delete File: m.py\n+--- a/m.py\n", "*** Delete File: m.py\n--- a/m.py\n"],
  ["+", ""],
  ["", ""],
])("create_file with %j", async (diff, text) => {
  const w = editing();
  expect((await w.createFile({ path: "a", diff })).status).toBe("completed");
  expect([w.read("a"), w.read("m.py")]).toEqual([text, TWINS]);
});

test.each(["a/m.py", "m.py (new)", "'m.py'"])("the path %j is taken as it is", async (name) => {
  const w = editing(undefined, { guess: true });
  const diff = "@@ def b():\n-    x = 1\n+    x = 2\n";
  expect((await w.updateFile({ path: name, diff })).status).toBe("failed");
  expect((await w.deleteFile({ path: name })).status).toBe("failed");
  await w.updateFile({ path: "m.py", moveTo: name, diff: "" });
  expect(w.read(name)).toBe(TWINS);
});

const HUNK = "@@ def b():\n-    x = 1\n+    x = 2\n";

test.each([
  [update(`${HUNK}*** Delete File: other\n`), /no headers/],
  [update(`${HUNK}*** End Patch\n*** Begin Patch\n*** Add File: third\n+x\n`), /no headers/],
  [update(`${HUNK}--- a/other\n+++ b/other\n@@ -1 +1 @@\n-line 1\n+x\n`), /no headers/],
  [update(`*** Move to: third\n${HUNK}`), /no headers/],
  [update(""), /Start each new line/],
  [update(HUNK, { moveTo: "other" }), /line 1\nline 2.*delete_file/s],
  [update(HUNK, { moveTo: "../out" }), /inside the project/],
  [update(HUNK, { path: "gone.py" }), /create_file/],
  [update(HUNK, { path: ".git/config" }), /tell the user/],
  [update("@@\n def a():\n     begin()\n-    x = 1\n+    x = 2\n"), /^def a\(\):\n {4}start\(\)$/m],
  [update("@@\n-nothing like it\n+y\n"), /Lines 1-10 of m.py.*def b/s],
  [update("@@\n def b():\n-    begin()\n+    start()\n     x = 1\n"), /already/],
  [{ type: "create_file", path: "m.py", diff: "+x\n" }, /def a.*update_file/s],
  [{ type: "delete_file", path: "m.py", moveTo: "n.py" }, /Only update_file/],
  [{ type: "copy_file", path: "m.py" }, /create_file, update_file or delete_file/],
])("%j fails, with advice that an operation can follow", async (operation, advice) => {
  const w = editing({ "m.py": TWINS, other: numbered(3) });
  const before = w.tree();
  const { status, output } = await w.apply(operation);
  expect([status, w.tree()]).toEqual(["failed", before]);
  expect(output).toMatch(advice);
  expect(output).not.toMatch(/preview_id|amend_id|offer|nearest|strict|read_lines|file_path|\/dev\/null/);
});

test("a success tells of warnings, and of what a loose diff really did", async () => {
  const { status, output } = await editing().apply(update("@@ def b():\n-  x = 1\n+  x = (\n"));
  expect(status).toBe("completed");
  expect(output).toMatch(/^Updated m.py.*\nWarning: m.py:\d+.*\n\+ {4}x = \(/s);
});
