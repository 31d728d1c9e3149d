// The commands that the history's page offers are run here, as a person would paste them.
import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { CLI, creation, edit, folder, numbered, renaming } from "../support/folders.js";
import { shell } from "../support/processes.js";
import { IS_WINDOWS } from "../support/system.js";
import { ok, workspace } from "../support/workspace.js";
import { PASSWORD, twoAgents } from "./story.js";

const ENTITIES = { lt: "<", gt: ">", quot: '"', amp: "&" };
const textOf = (markup) => markup.replace(/<[^>]*>/g, "").replace(/&(\w+);/g, (_, name) => ENTITIES[name]);

function pageOf(w, ...args) {
  shell(w, ["history", ...(args.length > 0 ? args : ["--since", "1h"]), "--html", "p.html"]);
  return w.read("p.html").replace(/^.*<body>|<footer>.*/gs, "");
}
const commandsIn = (page) => [...page.matchAll(/"command"><code>(.*?)<\/code>/g)].map(([, code]) => textOf(code));
const hunkCommandsIn = (page) => commandsIn(page).filter((command) => command.includes("--hunk"));
const apply = async (w, patch, more = {}) => (await ok(w.applyPatch({ patch, ...more }))).change_id;

function paste(command, { root, stateDir }) {
  const env = {
    PATH: process.env.PATH,
    NODE: process.execPath,
    CLI,
    ...(stateDir && { SUREPATCH_STATE_DIR: stateDir }),
  };
  const { status, stderr } = spawnSync("sh", ["-c", `surepatch() { "$NODE" "$CLI" "$@"; }; ${command}`], {
    cwd: root,
    env,
  });
  expect(status, `${command}: ${stderr}`).toBe(0);
}

describe.skipIf(IS_WINDOWS)("a pasted command", () => {
  test("takes back just its hunk, its file or its change", async () => {
    const { w, ids } = await twoAgents();
    const commands = commandsIn(w.read("p.html"));
    expect(hunkCommandsIn(w.read("p.html"))).toEqual(
      [
        [0, "a", 1],
        [1, "a", 1],
        [0, "a", 2],
        [2, "a", 1],
        [0, "b", 1],
      ].map(([change, name, hunk]) => `surepatch undo ${ids[change]} --file ${name}.txt --hunk ${hunk}`),
    );
    const run = (end) =>
      paste(
        commands.find((command) => command.endsWith(end)),
        w,
      );
    const edited = (name) => w.read(name).match(/^(?!line ).+/gm);
    run("--hunk 2");
    expect(edited("a.txt")).toEqual(["five", PASSWORD]);
    run("b.txt");
    expect([edited("a.txt"), edited("b.txt")]).toEqual([["five", PASSWORD], null]);
    run(ids[1]);
    expect(edited("a.txt")).toEqual(["five"]);

    // What has been taken back is no longer offered.
    expect(commandsIn(pageOf(w, ids[0])).map((command) => command.split(ids[0])[1])).toEqual([
      "",
      " --file a.txt",
      " --file a.txt --hunk 1",
    ]);
  });

  test.each(["two  spaces.txt", `it's "$HOME" \`a\` *!.txt`, "-C", "--json", "~é\\%s.txt", "new\nline\t\u202e'%d.txt"])(
    "works for the name %j",
    async (name) => {
      const w = workspace({ [name]: "one\n", other: "one\n" });
      const edits = [{ start_line: 1, end_line: 1, expect: "one", content: "two" }];
      await ok(w.replaceLines({ file_path: `./${name}`, edits }));
      paste(hunkCommandsIn(pageOf(w))[0], w);
      expect(w.read(name)).toBe("one\n");
    },
  );

  test("takes back the turn whose prompt it stands beside, and nothing that a person did", () => {
    const w = workspace({ a: "old\n", b: "old\n", c: "old\n", own: "old\n" });
    const turn = (prompt_id, prompt, names) => {
      const hook = (hook_event_name, more) =>
        shell(
          w,
          ["hook", "claude"],
          JSON.stringify({ session_id: "s", cwd: w.root, prompt_id, hook_event_name, ...more }),
        );
      hook("UserPromptSubmit", { prompt });
      for (const name of names) {
        const call = { tool_name: "Bash", tool_input: { command: `echo new > ${name}` }, tool_use_id: name };
        hook("PreToolUse", call);
        w.write(name, "new\n");
        hook("PostToolUse", call);
      }
      hook("Stop", {});
    };
    turn("first", "Do <a> and b", ["a", "b"]);
    w.write("own", "new\n");
    turn("second", "Do c", ["c"]);
    const page = pageOf(w);
    const list = textOf(/<section class="changes">.*?<\/section>/s.exec(page)[0]);
    expect(list.match(/Do c|Do <a> and b|\$ echo new > \w|a person/g)).toEqual([
      ...["Do c", "$ echo new > c", "a person"],
      ...["Do <a> and b", "$ echo new > b", "$ echo new > a"],
    ]);
    paste(
      commandsIn(page).findLast((command) => command.includes("--turn")),
      w,
    );
    expect(["a", "b", "c", "own"].map(w.read)).toEqual(["old\n", "old\n", "new\n", "new\n"]);
  });

  test("works where the page was asked for, with -C and --state-dir", async () => {
    const w = workspace({ a: numbered(9) });
    await apply(w, edit("a", 5, "x"));
    const elsewhere = { root: folder(), stateDir: folder() };
    shell(elsewhere, ["-C", w.root, "--state-dir", w.stateDir, "history", "--since", "1h", "--html", "p.html"]);
    paste(hunkCommandsIn(w.read("p.html"))[0], elsewhere);
    expect(w.read("a")).toBe(numbered(9));
  });

  test("for a hunk of a file that was renamed later comes after one for the rename", async () => {
    const w = workspace({ old: numbered(9) });
    await apply(w, edit("old", 5, "x"));
    await apply(w, renaming("old", "new"));
    const page = pageOf(w);
    expect(page.match(/class="facts".*/g).map((facts) => facts.includes('href="#file-1"'))).toEqual([true, true]);
    for (const command of commandsIn(page.split('class="lines"')[1])) paste(command, w);
    expect(w.read("old")).toBe(numbered(9));
  });
});

test("in a new file, the lines that a later change wrote have its label", async () => {
  const w = workspace();
  await apply(w, creation("a", "line 1\n+line 2\n+line 3"), { description: "Start" });
  await apply(w, edit("a", 2, "two"), { description: "Mend" });
  const [, lines] = pageOf(w).split('class="lines"');
  expect(textOf(lines).match(/Start|Mend|line \d|two/g)).toEqual(["Start", "line 1", "Mend", "two", "Start", "line 3"]);
});

test("an edit that someone made between two changes is not put down to either", async () => {
  const w = workspace({ a: numbered(40) });
  await apply(w, edit("a", 5, "x"), { description: "First" });
  w.write("a", w.read("a").replace("line 20", "by hand"));
  await apply(w, edit("a", 35, "y"), { description: "Second" });
  const [, lines] = pageOf(w).split('class="lines"');
  expect(textOf(lines).match(/First|Second|Someone else|by hand/g)).toEqual([
    "First",
    "Someone else",
    "by hand",
    "Second",
  ]);
});

test("one change is headed by its client, and shows its guess", async () => {
  const w = workspace({ a: "old\n" });
  shell(w, ["apply", "--guess"], creation("a"));
  const [{ change_id, guesses }] = (await ok(w.patchHistory({}))).history;
  const page = pageOf(w, change_id);
  expect(page).toContain(`<h1>Change ${change_id}, by cli</h1>`);
  expect(textOf(page)).toContain(`guess ${guesses[0]}`);
});
