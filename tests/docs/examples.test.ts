/** Runs the examples in the docs, each on a fresh folder that holds the file they all assume. */

import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { applyToText } from "../../src/index.js";
import { GUIDE_TEXT } from "../../src/mcp/guide.js";
import { folder, installIn, PROJECT } from "../support/folders.js";
import { connect, shell } from "../support/processes.js";
import { ok, workspace } from "../support/workspace.js";

const read = (page) => fs.readFileSync(path.join(PROJECT, page), "utf8");
const blocksOf = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\`$`, "gm"))].map(([, code]) => code);

const [SETTINGS] = blocksOf("WORKFLOWS.md", "ini");
const [FIX] = blocksOf("README.md", "diff");

const project = () => ({ root: folder({ "app.ini": SETTINGS, "fix.diff": FIX }), stateDir: folder() });

describe.each(["README.md", "WORKFLOWS.md", "docs/library.md"])("%s", (page) => {
  test.each(blocksOf(page, "js").map((code, i) => [i + 1, code]))(
    "program %i prints what its comments say",
    (_, code) => {
      const { root, stateDir } = project();
      const options = { cwd: installIn(root), env: { SUREPATCH_STATE_DIR: stateDir }, encoding: "utf8" } as const;
      const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", code], options);
      const promised = [...code.matchAll(/console\.log\(.*\/\/ (.*)/g)].map(([, line]) => `${line}\n`);
      expect([stderr, stdout, promised.length > 0]).toEqual(["", promised.join(""), true]);
    },
  );
});

test("the README's shell session", () => {
  const [session] = blocksOf("README.md", "sh").filter((code) => code.startsWith("surepatch"));
  const place = project();
  const results = session
    .trim()
    .split("\n")
    .map((line) => shell(place, line.replace(/ +#.*/, "").split(" ").slice(1)));
  expect([results.filter(({ status }) => status !== 0), results.at(-1).out]).toEqual([
    [],
    expect.stringContaining("Reverted"),
  ]);
  expect(fs.readFileSync(path.join(place.root, "app.ini"), "utf8")).toBe(SETTINGS);
});

test.each(blocksOf("WORKFLOWS.md", "text").map((calls, i) => [i + 1, calls]))(
  "the tool calls of workflow %i",
  async (_, calls) => {
    const { call } = await connect([project().root]);
    const seen = {};
    const steps = [...calls.matchAll(/^(\w+) (\{.*\})\n→ (\{.*\})$/gm)];
    expect(steps).toHaveLength(calls.trim().split("\n").length / 2);
    for (const [, name, args, answer] of steps) {
      const result = await call(name, JSON.parse(args.replace(/<\w+>/g, (key) => seen[key])));
      // A stand-in matches any string, and is remembered for later calls.
      const expected = JSON.parse(answer, (field, key) => {
        if (!/^<\w+>$/.test(key)) return key;
        seen[key] = result[field] ?? result.offer[field];
        return expect.any(String);
      });
      expect(result).toMatchObject(expected);
    }
  },
);

test.each(
  [...read("docs/placing.md").matchAll(/^```diff\n([^`]*)^```\n\n(Lands|Is offered|Is refused)/gm)].map(
    ([, hunk, verdict]) => [verdict, hunk],
  ),
)("in Placing a hunk, this %s: %j", (verdict, hunk) => {
  const [file] = blocksOf("docs/placing.md", "python");
  const [plain, guessing] = [false, true].map((guess) => applyToText(file, hunk, { guess }).success);
  expect([plain, guessing]).toEqual([verdict === "Lands", verdict !== "Is refused"]);
});

test("the guide's examples do what it says", async () => {
  const [, rewrite, ...calls] = GUIDE_TEXT.match(/^(?: {4}.*\n)+/gm).map((example) => example.replace(/^ {4}/gm, ""));
  const cart = "class Cart:\n    items = []\n";
  const w = workspace({ "config.ini": "old\n", "shop.py": `def pay(order):\n    charge(order)\n\n${cart}` });
  const [rename, move, wrap] = calls.map((call) => JSON.parse(call.slice(call.indexOf("{"))));
  await ok(w.applyPatch({ patch: rewrite }));
  await ok(w.applyPatch({ preview_id: (await w.findFiles(rename)).preview_id }));
  const { revision } = await w.readLines({ file_path: "shop.py" });
  await ok(w.moveLines({ ...move, revision }));
  await ok(w.replaceLines({ ...wrap, revision }));
  expect(w.tree()).toEqual({
    "config.ini": "[server]\nport = 8080\n",
    "shop.py": "def checkout(order):\n    try:\n        charge(order)\n    finally:\n        close()\n\n",
    "cart.py": cart,
  });
});
