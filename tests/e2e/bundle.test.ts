import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { getMcpConfigForManifest, unpackExtension } from "@anthropic-ai/mcpb";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { expect, test } from "vitest";
import { creation, folder, PROJECT } from "../support/folders.js";
import { talk } from "../support/processes.js";
import { ok, warningsOf } from "../support/workspace.js";

test("the desktop bundle runs as its manifest says, with every parser that loads on first use", async () => {
  const [mcpbPath, extensionPath] = [path.join(folder(), "surepatch.mcpb"), folder()];
  execFileSync(process.execPath, ["scripts/bundle.js", mcpbPath], { cwd: PROJECT });
  await unpackExtension({ mcpbPath, outputDir: extensionPath, silent: true });
  const manifest = JSON.parse(fs.readFileSync(path.join(extensionPath, "manifest.json"), "utf8"));
  const folders = [folder(), folder({ "old.txt": Buffer.from("caf\xe9\n", "latin1") })];
  const config = await getMcpConfigForManifest({ manifest, extensionPath, userConfig: { folders } });

  const args = [...config.args, "--state-dir", folder(), "--encoding", "latin1"];
  const transport = new StdioClientTransport({ ...config, args, cwd: "/" });
  const { call } = await talk(new Client({ name: "test", version: "1" }), transport);
  for (const name of ["a.py", "a.json", "a.yaml"]) {
    expect(warningsOf(await ok(call("apply_patch", { patch: creation(name, "[(") })))).toContain("syntax");
  }
  expect((await ok(call("read_lines", { file_path: path.join(folders[1], "old.txt") }))).text).toBe("1\tcafé\n");
});
