import { randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { readSettings } from "../../src/workspace/settings.js";
import { Store } from "../../src/workspace/store.js";
import { edit, folder, git, numbered, repository, snapshot, symlink } from "../support/folders.js";
import { connect, shell } from "../support/processes.js";
import { workspace } from "../support/workspace.js";
import { agent, FORMS } from "./agent.js";

const TEXT = numbered(30);
const TOKEN = `ghp_${"a1".repeat(18)}`;

const swap = (w, name, from, to) => () => w.write(name, w.read(name).replace(from, to));
const undoTurn = (w, ...args) => shell(w, ["undo", "--turn", ...args]);
const changesOf = async (w) => (await w.patchHistory({})).history.toReversed();
const rowsOf = async (w) => (await changesOf(w)).map(({ tool, files }) => `${tool} ${files.join()}`);

/** A project in which an agent has been given a prompt. */
function prompted(files = { "a.txt": TEXT }, { root = folder(), ...options } = {}) {
  const w = workspace(files, { root });
  const a = agent(w, options);
  a.prompt("Go");
  return { w, a };
}

test.each(Object.keys(FORMS))(
  "%s: a turn by any means is one turn, and its undo keeps a person's edits",
  async (client) => {
    const files = { "a.txt": TEXT, "b.py": "x = 1\n", "c.txt": "c\n", "mine.txt": "mine\n" };
    const { w, a } = prompted(files, { client });
    const server = await connect([w.root, "--state-dir", w.stateDir]);

    const patch = { patch: edit("a.txt", 5, "five") };
    const ours = a.open(a.form.ours, patch);
    await server.call("apply_patch", patch);
    ours.close();
    const told = a.edit("b.py", () => {
      w.write("b.py", "x = (1\n");
      w.write("mine.txt", "saved during an edit of another file\n");
    });
    const subagent = a.open(a.form.subagent, {});
    w.write("also-mine.txt", "saved while a subagent thinks\n");
    a.run("rm c.txt", () => fs.rmSync(w.at("c.txt")), { turn_id: "the-subagent's" });
    subagent.close();
    a.end();

    expect(told).toMatch(/^b\.py:\d+:\d+: [^\n]+$/);
    const changes = (await changesOf(w)).filter(({ tool }) => tool !== "outside");
    expect(changes.map(({ files }) => files.join())).toEqual(["a.txt", "b.py", "c.txt"]);
    for (const change of changes) {
      expect(change).toMatchObject({ client, session: "session-1", turn: changes[0].turn, prompt: "Go" });
    }
    const { status, out, err } = undoTurn(w);
    expect([status, out, err]).toEqual([
      0,
      expect.stringContaining('"Go"'),
      expect.stringMatching(/shell.*: c\.txt\./),
    ]);
    expect(w.tree()).toEqual({
      ...files,
      "mine.txt": w.read("mine.txt"),
      "also-mine.txt": "saved while a subagent thinks\n",
    });
    expect(w.read("mine.txt")).toContain("saved");
  },
);

describe("turns", () => {
  test("are shown, undone one by one past those with nothing left, and can be named", async () => {
    const { w, a } = prompted();
    a.run("sed five", swap(w, "a.txt", "line 5", "five"));
    a.prompt("Second");
    a.run("sed fifteen", swap(w, "a.txt", "line 15", "fifteen"));
    a.prompt("Try something");
    a.run("touch", () => w.write("scratch", "x\n"));
    a.run("rm", () => fs.rmSync(w.at("scratch")));
    expect(shell(w, ["history"]).out).toMatch(/\$ sed fifteen {2}for "Second"/);
    expect(shell(w, ["history", "--turn"]).out.match(/^\+\w.*/gm)).toEqual(["+fifteen"]);

    const [first] = await changesOf(w);
    expect([undoTurn(w, first.turn).status, w.read("a.txt")]).toEqual([0, TEXT.replace("line 15", "fifteen")]);
    expect([undoTurn(w).status, w.read("a.txt")]).toEqual([0, TEXT]);
    expect(undoTurn(w)).toMatchObject({ status: 1, err: expect.stringContaining("No turn has anything left") });
  });

  test("keep no secret of a prompt or a command", () => {
    const { w, a } = prompted();
    a.prompt(`Use ${TOKEN} to log in`);
    a.run(`curl -H "Authorization: token ${TOKEN}"`, swap(w, "a.txt", "line 5", "five"));
    a.run("PGPASSWORD=hunter22 psql -f a.txt", swap(w, "a.txt", "line 9", "nine"));
    expect(shell(w, ["history"]).out).toContain('PGPASSWORD=*** psql -f a.txt  for "Use *** to log in"');
    expect(JSON.stringify(snapshot(w.stateDir))).not.toContain(TOKEN);
  });

  test("have what the agent does with our command, but not what a person does with it", async () => {
    const { w, a } = prompted();
    a.run("surepatch apply", () => shell(w, ["apply"], edit("a.txt", 5, "five")));
    a.ask("rm -rf /");
    shell(w, ["apply"], edit("a.txt", 15, "by hand"));
    expect([undoTurn(w).status, w.read("a.txt")]).toEqual([0, TEXT.replace("line 15", "by hand")]);
  });

  test("have a write through the server whose arguments the client has changed, by the call's id", async () => {
    const { w, a } = prompted();
    const { client } = await connect([w.root, "--state-dir", w.stateDir]);
    const { id } = a.open(a.form.ours, { patch: "another" });
    const write = (n, _meta) =>
      client.callTool({ name: "apply_patch", arguments: { patch: edit("a.txt", n, "x") }, _meta });
    await write(5, { "claudecode/toolUseId": id });
    await write(15, {});
    expect((await changesOf(w)).map(({ prompt }) => prompt)).toEqual(["Go", undefined]);
  });
});

describe("whose an edit is", () => {
  test("what follows a denied call is outside, at a prompt, at the end of a batch, and after a look", async () => {
    const { w, a } = prompted();
    a.ask("denied");
    w.write("one", "by hand\n");
    expect((await w.patchHistory({ since: "1h" })).warnings[0].message).toContain("still open");
    a.prompt("No");
    const denied = a.ask("denied again");
    w.write("two", "by hand, too\n");
    denied.endBatch();
    a.end();
    expect(await rowsOf(w)).toEqual(["outside one", "outside two"]);
  });

  test("what follows a denied call is outside though the agent goes on, and its turn ends", async () => {
    const { w, a } = prompted({ "a.txt": TEXT, "gone/b.txt": "b\n" }, { client: "opencode" });
    a.ask("denied");
    swap(w, "a.txt", "line 5", "mine")();
    fs.rmSync(w.at("gone/b.txt"));
    a.run("touch new", () => w.write("new", "1\n"));
    a.end();
    expect(await rowsOf(w)).toEqual(["bash new", "outside a.txt,gone/b.txt"]);
  });

  test("what follows a denied call is outside at a checkpoint, but not what a command did before it made one", async () => {
    const { w, a } = prompted();
    a.run("touch one && surepatch checkpoint first", () => {
      w.write("one", "1\n");
      shell(w, ["checkpoint", "first"]);
    });
    a.ask("denied");
    w.write("two", "by hand\n");
    shell(w, ["checkpoint", "second"]);
    expect(await rowsOf(w)).toEqual(["Bash one", "outside two"]);
  });

  test("commands that overlap each own what changed while only they were open", async () => {
    const { w, a } = prompted();
    const slow = a.ask("slow");
    w.write("one", "1\n");
    a.run("quick", () => w.write("two", "2\n"));
    slow.close();
    expect((await changesOf(w)).map(({ command, files }) => `${command} ${files}`)).toEqual(["quick two", "slow one"]);
  });

  test.each([
    ["codex", {}],
    ["claude", { agent_id: "in-the-background" }],
  ])("%s: a call that outlives a turn or another agent's prompt still owns what it does", async (client, fields) => {
    const { w, a } = prompted({}, { client });
    const long = a.ask("make", fields);
    w.write("early", "1\n");
    a.end();
    agent(w, { session: "other" }).prompt("Hello");
    w.write("late", "2\n");
    long.close();
    expect(await rowsOf(w)).toEqual(["Bash early", "Bash late"]);
  });

  test("a call whose closing event never came owns what it did, once the turn ends", async () => {
    const { w, a } = prompted();
    a.ask("make");
    w.write("built", "1\n");
    a.end();
    expect(await rowsOf(w)).toEqual(["Bash built"]);
  });

  test("under the open calls of two sessions it is outside", async () => {
    const { w, a } = prompted();
    const b = agent(w, { client: "gemini", session: "other" });
    b.prompt("Me too");
    const [first, second] = [a.ask("one"), b.ask("two")];
    w.write("disputed", "1\n");
    first.close();
    w.write("the-other's", "2\n");
    second.close();
    expect(await rowsOf(w)).toEqual(["outside disputed", "run_shell_command the-other's"]);
  });

  test("a formatter that runs beside the hook is the call's, but a later save is not", async () => {
    const { w, a } = prompted({ "a.txt": TEXT });
    const call = a.open("Edit", { file_path: w.at("a.txt") });
    swap(w, "a.txt", "line 5", "five")();
    call.close();
    swap(w, "a.txt", "five", "FIVE")();
    call.endBatch();
    const unbatched = a.open("Edit", { file_path: w.at("a.txt") });
    swap(w, "a.txt", "line 25", "twenty-five")();
    unbatched.close();
    swap(w, "a.txt", "line 15", "by hand")();
    a.end();
    expect([undoTurn(w).status, w.read("a.txt")]).toEqual([0, TEXT.replace("line 15", "by hand")]);
  });

  test("a binary file's creation is recorded, and an edit to one is not", async () => {
    const { w, a } = prompted({ "old.db": Buffer.from([0, 1]) });
    a.run("migrate", () => ["old.db", "new.db"].map((name) => w.write(name, Buffer.from([0, 2]))));
    expect([undoTurn(w).status, w.tree()]).toEqual([0, { "old.db": "\0\x02" }]);
  });

  test("a new binary file that a later command changed stays, and does not stop the undo", () => {
    const { w, a } = prompted();
    for (const content of [1, 2]) a.run("migrate", () => w.write("new.db", Buffer.from([0, content])));
    a.run("sed", swap(w, "a.txt", "line 5", "five"));
    expect(undoTurn(w)).toMatchObject({ status: 0, err: expect.stringContaining("new.db stays") });
    expect(w.tree()).toEqual({ "a.txt": TEXT, "new.db": "\0\x02" });
  });

  test("without git, the project is where the session began, wherever it has gone since", async () => {
    const { w, a } = prompted({ "a.txt": TEXT, "sub/b": "b\n" });
    a.run("sed ../a.txt", swap(w, "a.txt", "line 5", "five"), { cwd: w.at("sub") });
    expect(await rowsOf(w)).toEqual(["Bash a.txt"]);
  });

  test("a checkout stays, and is told of, but the uncommitted work that it destroyed comes back", async () => {
    const root = repository({ "a.txt": "old\n", "b.txt": "b\n" }, { "a.txt": "new\n", "c.txt": "c\n" });
    const { w, a } = prompted({ "b.txt": "an hour's work\n" }, { root });
    a.run("git reset --hard HEAD~", () => git(root, ["reset", "--hard", "HEAD~"]));
    expect(await rowsOf(w)).toEqual(["outside a.txt,c.txt", "Bash b.txt"]);
    expect(undoTurn(w)).toMatchObject({ status: 0, err: expect.stringContaining("reset: moving to HEAD~") });
    expect(git(root, ["status", "--porcelain"]).text + w.read("b.txt")).toBe(" M b.txt\nan hour's work\n");
  });

  test.each([
    ["alone", []],
    ["on a branch that is then renamed", [["branch", "-M", "trunk"]]],
    [
      "that is then merged",
      [
        ["checkout", "-qb", "trunk", "HEAD~"],
        ["merge", "-q", "@{-1}"],
      ],
    ],
  ])("a commit %s is no checkout", (_, commands) => {
    const { w, a } = prompted({}, { root: repository({ "a.txt": TEXT }) });
    a.run("sed && git commit", () => {
      swap(w, "a.txt", "line 5", "five")();
      for (const args of [["commit", "-qam", "Five"], ...commands]) git(w.root, args);
    });
    expect([undoTurn(w).status, w.read("a.txt")]).toEqual([0, TEXT]);
  });

  test("what a rebase brings into a file that was committed just before it stays", () => {
    const upstream = TEXT.replace("line 25", "theirs");
    const root = repository({ "a.txt": TEXT }, { "a.txt": upstream });
    git(root, ["checkout", "-qb", "topic", "HEAD~"]);
    const { w, a } = prompted({}, { root });
    a.edit("a.txt", swap(w, "a.txt", "line 5", "five"));
    a.run("git commit && git rebase", () => {
      git(root, ["commit", "-qam", "Five"]);
      git(root, ["rebase", "-q", "@{-1}"]);
    });
    expect([undoTurn(w).status, w.read("a.txt")]).toEqual([0, upstream]);
  });
});

describe("the undo of a turn", () => {
  test("passes over a work tree that has been removed", () => {
    const { w, a } = prompted({}, { root: repository({ "a.txt": TEXT }) });
    git(w.root, ["worktree", "add", "-qb", "side", "side"]);
    a.edit("side/a.txt", swap(w, "side/a.txt", "line 5", "five"));
    git(w.root, ["worktree", "remove", "--force", "side"]);
    a.edit("a.txt", swap(w, "a.txt", "line 9", "nine"));
    expect([undoTurn(w).status, w.read("a.txt"), fs.existsSync(w.at("side"))]).toEqual([0, TEXT, false]);
  });

  test("says where a file is that a person has renamed since, and goes on there with force", () => {
    const { w, a } = prompted();
    a.edit("a.txt", swap(w, "a.txt", "line 5", "five"));
    fs.renameSync(w.at("a.txt"), w.at("b.txt"));
    expect(undoTurn(w)).toMatchObject({ status: 1, err: expect.stringContaining("has been renamed to b.txt") });
    expect([undoTurn(w, "--force").status, w.tree()]).toEqual([0, { "b.txt": TEXT }]);
  });

  test("tells of older turns that have been pruned, once none is left", () => {
    const flags = ["--history-size", "40000"];
    const { w, a } = prompted({ "a.txt": TEXT }, { flags });
    for (const name of ["first", "second", "third", "fourth"]) {
      a.prompt(name);
      a.run("generate", () => w.write("a.txt", randomBytes(7000).toString("hex")));
    }
    const refusal = Array.from({ length: 4 }, () => undoTurn(w)).find(({ status }) => status !== 0);
    expect(refusal?.err).toContain("warning[history]: Older changes have been pruned");
  });

  test("tells once of a trouble that each hook met with other figures", () => {
    const { w, a } = prompted({ "a.txt": numbered(100) }, { flags: ["--history-size", "1000"] });
    a.run("generate", () => w.write("a.txt", numbered(900)));
    expect(undoTurn(w).err.match(/warning\[hook\]/g)).toHaveLength(1);
  });

  test("leaves a file that has outgrown the limit", () => {
    const { w, a } = prompted();
    a.edit("a.txt", swap(w, "a.txt", "line 5", "five"));
    a.run("serve > log", () => w.write("log", "started\n"));
    w.write("log", numbered(500));
    const { status, err } = undoTurn(w, "--max-file-size", "1000");
    expect([status, err]).toEqual([0, expect.stringContaining("log stays as it is")]);
    expect(w.tree()).toEqual({ "a.txt": TEXT, log: numbered(500) });
  });

  test("asks for a link to be removed that has taken a file's name, and the turn can still be shown", () => {
    const { w, a } = prompted();
    a.run("mv && ln -s", () => {
      fs.renameSync(w.at("a.txt"), w.at("b.txt"));
      symlink(w.at("b.txt"), w.at("a.txt"));
    });
    expect(shell(w, ["history", "--turn"]).status).toBe(0);
    expect(undoTurn(w)).toMatchObject({ status: 1, err: expect.stringContaining("Remove the link") });
    fs.rmSync(w.at("a.txt"));
    expect([undoTurn(w).status, w.tree()]).toEqual([0, { "a.txt": TEXT }]);
  });

  test("in a subfolder is refused, rather than take an older turn, if the latest reaches beyond it", () => {
    const { w, a } = prompted({ "sub/a.txt": TEXT });
    a.edit("sub/a.txt", swap(w, "sub/a.txt", "line 5", "five"));
    a.prompt("More");
    a.run("install", () => ["sub/package.json", "lock.json"].map((name) => w.write(name, "{}\n")));
    const before = w.tree();
    expect(undoTurn(w, "-C", w.at("sub"))).toMatchObject({ status: 1, err: expect.stringContaining("Pass -C") });
    expect(w.tree()).toEqual(before);
  });
});

test("the model hears of a new secret, placeholder or error by its place, and of nothing old", () => {
  const { w, a } = prompted({ "app.js": "run();\nstop();\n", "old.js": `key = "${TOKEN}"; (\n` });
  expect(a.run("mv", () => fs.renameSync(w.at("old.js"), w.at("moved.js")))).toBe("");
  const told = a.run("cat", () => w.write("app.js", `run();\n  // ... rest unchanged ...\nkey = "${TOKEN}";\n`));
  expect(told.split("\n")).toEqual([
    expect.stringMatching(/^app\.js:2:3: .*takes the place of removed code/),
    "app.js:3:1: gains what looks like a token.",
  ]);
});

describe("a hook never stops the agent", () => {
  test.each([
    [["claude"], "{"],
    [["claude"], '{"cwd":7}'],
    [["nobody"], "{}"],
    [[], ""],
    [["claude", "--new-flag"], "{}"],
  ])("hook %j on %j is told of by the next history, once", (args, input) => {
    const w = workspace();
    expect(shell(w, ["hook", ...args], input)).toMatchObject({ status: 0, out: "", err: "" });
    expect([0, 1].map(() => shell(w, ["history"]).err.includes("warning[hook]"))).toEqual([true, false]);
  });

  test("it obeys the guard flags, and copies no home folder", () => {
    const { w } = prompted({ key: "private-words\n" }, { flags: ["--protect", "key"] });
    const home = workspace({ diary: "private-words\n" }, { stateDir: w.stateDir });
    agent(home, { session: "at-home", env: { HOME: home.root, USERPROFILE: home.root } }).prompt("Go");
    expect(fs.readdirSync(path.join(w.stateDir, "projects"))).toHaveLength(1);
    expect(JSON.stringify(snapshot(w.stateDir))).not.toContain("private-words");
    expect(shell(home, ["history"]).err).toContain("home folder");
  });

  test("while the lock is held it gives up, and its notes sort the edits out later", async () => {
    const { w, a } = prompted();
    w.write("before", "by hand\n");
    await new Store(readSettings({ roots: [w.root], stateDir: w.stateDir })).write({}, async () => {
      a.run("sed", swap(w, "a.txt", "line 5", "five"));
    });
    w.write("after", "by hand, too\n");
    expect(undoTurn(w)).toMatchObject({ status: 0, err: expect.stringContaining("gave up after 5 seconds") });
    expect(w.tree()).toEqual({ "a.txt": TEXT, before: "by hand\n", after: "by hand, too\n" });
  });
});
