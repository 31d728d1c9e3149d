import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { folder, installIn, PROJECT } from "../support/folders.js";

test("the demo runs to its end", () => {
  expect(execFileSync(process.execPath, ["scripts/demo.js"], { cwd: PROJECT, encoding: "utf8" })).toMatch(
    /already applied[\s\S]*Reverted/,
  );
});

test("the library exports little, and loads neither the SDK nor a parser", async () => {
  const exported = Object.keys(await import("../../dist/index.js")).sort();
  expect(exported).toEqual([
    "SurepatchError",
    "applyToText",
    "diffText",
    "editorFor",
    "formatPatch",
    "openWorkspace",
    "parsePatch",
    "reversePatch",
  ]);
  const imported = fs.readFileSync(path.join(PROJECT, "dist/index.js"), "utf8").match(/^import .*/gm);
  expect(imported.join("\n")).not.toMatch(/modelcontextprotocol|tree-sitter|yaml|commander/);
});

test("its declarations type a caller's program", () => {
  const cwd = folder({
    "use.mts": `import { applyToText, openWorkspace } from "surepatch";
      const workspace = openWorkspace({ roots: ["."] });
      const result = await workspace.applyPatch({ patch: "" });
      export const said: number | string = result.success ? result.changes.hunks_applied : result.hint;
      // @ts-expect-error
      await workspace.applyPatch({ dryRun: true });
      // @ts-expect-error
      applyToText("", "").hunks.some(({ tolerance }) => tolerance === "spaces");`,
  });
  installIn(cwd);
  const flags = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", "use.mts"];
  expect(
    spawnSync(process.execPath, [path.join(PROJECT, "node_modules/typescript/bin/tsc"), ...flags], {
      cwd,
      encoding: "utf8",
    }),
  ).toMatchObject({
    stdout: "",
    status: 0,
  });
});
