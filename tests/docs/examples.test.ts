/** Runs the examples in the docs, each on a fresh folder that holds the file they all assume. */

import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { applyToText } from "../../src/index.js";
import { GUIDE_TEXT } from "../../src/mcp/guide.js";
import { agent } from "../clients/agent.js";
import { folder, installIn, PROJECT } from "../support/folders.js";
import { connect, shell } from "../support/processes.js";
import { ok, workspace } from "../support/workspace.js";

const read = (page) => fs.readFileSync(path.join(PROJECT, page), "utf8");
const blocksOf = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\`$`, "gm"))].map(([, code]) => code);

const [SETTINGS] = blocksOf("README.md", "ini app.ini");
const PATCHES = Object.fromEntries(
  ["fix.diff", "wrong.diff", "near.diff"].map((name) => [name, blocksOf("README.md", `diff ${name}`)[0]]),
);

const project = () => ({ root: folder({ "app.ini": SETTINGS, ...PATCHES }), stateDir: folder() });

/** The arguments of a line such as `surepatch apply x -m "Why"  # remark`. */
const argumentsOf = (line) =>
  [...line.replace(/ +#.*/, "").matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word).slice(1);

describe.each(["docs/guide.md", "docs/library.md"])("%s", (page) => {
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

const linesOf = (block) => block.trim().split("\n");
const [FIRST_STEPS, LANDING] = blocksOf("README.md", "sh").map(linesOf);
const [LOOK, TAKE_BACK, CHECKPOINT, APPLY] = blocksOf("docs/guide.md", "sh").map(linesOf);

test.each([
  ["README", LANDING],
  ["guide", APPLY],
])("the %s's shell session applies a patch and takes it back", (_, lines) => {
  const place = project();
  const results = lines.map((line) => shell(place, argumentsOf(line)));
  expect([results.filter(({ status }) => status !== 0), results.at(-1).out]).toEqual([
    [],
    expect.stringContaining("Reverted"),
  ]);
  expect(fs.readFileSync(path.join(place.root, "app.ini"), "utf8")).toBe(SETTINGS);
});

const EDITED = SETTINGS.replace("80", "8080");
const OWN_LINE = "log = debug\n";

/** An agent has changed the port with its own editor, and then the person has added a line. */
function afterTurn() {
  const w = workspace({ "app.ini": SETTINGS });
  const claude = agent(w);
  claude.prompt("Use port 8080");
  claude.edit("app.ini", () => w.write("app.ini", EDITED));
  claude.end();
  w.write("app.ini", EDITED + OWN_LINE);
  return w;
}

test("the README's first steps show an agent's turn, and take it back", () => {
  const w = afterTurn();
  const [list, ...rest] = FIRST_STEPS.map((line) => shell(w, argumentsOf(line)));
  expect([list.out, rest.map(({ status }) => status)]).toEqual([expect.stringContaining("Use port 8080"), [0, 0]]);
  expect(w.tree()).toEqual({ "app.ini": SETTINGS + OWN_LINE, "turn.html": expect.stringContaining("Use port 8080") });
});

test.each([...LOOK, ...TAKE_BACK])("after a turn, the guide's %s", async (line) => {
  const w = afterTurn();
  const { change_id } = (await w.patchHistory({})).history.find(({ tool }) => tool === "Edit");
  const { status, out } = shell(w, argumentsOf(line.replace("zmcy", change_id.slice(-4))));
  expect([status, out]).toEqual([0, expect.stringContaining("app.ini")]);
  expect(w.read("app.ini")).toBe((TAKE_BACK.includes(line) ? SETTINGS : EDITED) + OWN_LINE);
});

test("the guide's checkpoint takes back what any program did", () => {
  const w = workspace({ "app.ini": SETTINGS });
  const [keep, look, goBack] = CHECKPOINT.map(argumentsOf);
  shell(w, keep);
  w.write("app.ini", EDITED);
  w.write("new.txt", "hello\n");
  expect(shell(w, look).out).toMatch(/^\+port = 8080$.*^\+hello$/ms);
  expect([shell(w, goBack).status, w.tree()]).toEqual([0, { "app.ini": SETTINGS }]);
});

test("the guide's setup commands connect a client", () => {
  const home = { root: folder(), stateDir: folder() };
  const commands = read("docs/guide.md").match(/(?<=^ {4})surepatch setup .*/gm);
  const env = { HOME: home.root, USERPROFILE: home.root };
  expect(commands.map((line) => shell(home, argumentsOf(line), "", env).status)).toEqual([0, 0]);
  const { mcpServers } = JSON.parse(fs.readFileSync(path.join(home.root, ".claude.json"), "utf8"));
  expect(mcpServers.surepatch.args.join(" ")).toMatch(/serve.*secrets\/.*\.env\*/);
});

test.each(
  ["README.md", "docs/guide.md"].flatMap((page) => blocksOf(page, "console").map((block) => block.split(/\n(.*)/s))),
)("%s is refused in the words shown", (command, shown) => {
  const { status, err } = shell(project(), argumentsOf(command.slice("$ ".length)));
  // A line that is only "…" stands for any text.
  const parts = shown.split("…\n").map((part) => part.replace(/[^\w\s]/g, "\\$&"));
  expect([status, err]).toEqual([1, expect.stringMatching(new RegExp(`^${parts.join("[^]*")}$`))]);
});

test.each(blocksOf("WORKFLOWS.md", "text").map((calls, i) => [i + 1, calls]))(
  "the tool calls of workflow %i",
  async (_, calls) => {
    const { call } = await connect([folder({ "app.ini": SETTINGS })]);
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

test("the examples in the server's own guide do what it says", async () => {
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
