import { execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { tools } from "../../src/operations/tools/table.js";
import { folder, git, PROJECT } from "../support/folders.js";

const readJson = (name) => JSON.parse(fs.readFileSync(path.join(PROJECT, name), "utf8"));
const plugin = readJson(".claude-plugin/plugin.json");
const [{ matcher, hooks }] = plugin.hooks.PreToolUse;

test("the plugin has the package's version, and every tool meets the hook and takes what it sets", () => {
  expect(plugin.version).toBe(readJson("package.json").version);
  for (const { name, input } of tools) {
    expect(`mcp__plugin_surepatch_surepatch__${name}`).toMatch(new RegExp(`^${matcher}$`));
    expect(Object.keys(input.shape), name).toContain("base_dir");
  }
});

test("the hook leads a call to the agent's worktree, wherever in it the agent stands", () => {
  const main = folder({ "src/a": "a\n" });
  const side = path.join(main, ".claude/worktrees/side");
  for (const args of [["init"], ["add", "."], ["commit", "-m", "one"], ["worktree", "add", side]]) {
    expect(git(main, args).status).toBe(0);
  }
  const answer = (cwd, given = {}, project = main) =>
    execSync(hooks[0].command.replace(/\$\{CLAUDE_PLUGIN_ROOT\}/, PROJECT), {
      input: JSON.stringify({ cwd, tool_input: { patch: "p", ...given } }),
      env: { PATH: process.env.PATH, CLAUDE_PROJECT_DIR: project },
      encoding: "utf8",
    });
  const leadingTo = (base_dir) =>
    `${JSON.stringify({ hookSpecificOutput: { hookEventName: "PreToolUse", updatedInput: { patch: "p", base_dir } } })}\n`;

  const source = path.join(side, "src");
  expect(answer(path.join(main, "src"))).toBe("");
  expect(answer(source)).toBe(leadingTo(side));
  expect(answer(side, { base_dir: "src" })).toBe(leadingTo(source));
  expect(answer(side, { base_dir: main })).toBe(leadingTo(main));
  expect(answer(side, {}, source)).toBe(leadingTo(source));
});
