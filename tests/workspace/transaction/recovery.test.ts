/** Each kind of write is cut short at each of its steps, and the tree is disturbed before anyone recovers it. */

import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { creation, deletion, edit, folder, git, numbered, renaming, snapshot } from "../../support/folders.js";
import { shell } from "../../support/processes.js";
import { IS_LINUX, slashed } from "../../support/system.js";
import { systemError, watching } from "../../support/trap.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const TEXT = numbered(9);
const FIVE = TEXT.replace("line 5", "five");
const LONG = "x".repeat(2000);

/** Files named "shared" get mode 660, and so are written in place on Linux. */
const WRITES = {
  "edits, additions and removals": {
    before: { "src/a": TEXT, "src/b": TEXT, "src/gone": "only copy\n", "src/old": "moved\n" },
    patch:
      edit("src/a", 5, "five") +
      creation("src/d/new") +
      deletion("src/gone") +
      renaming("src/old", "src/moved") +
      edit("src/b", 5, "five"),
    after: { "src/a": FIVE, "src/b": FIVE, "src/d/new": "new\n", "src/moved": "moved\n" },
  },
  "renames that swap and chain": {
    before: { "src/a": "a\n", "src/b": "b\n", "src/1": "1\n", "src/2": "2\n" },
    patch: ["a b", "b a", "1 2", "2 3"].map((pair) => renaming(`src/${pair[0]}`, `src/${pair[2]}`)).join(""),
    after: { "src/a": "b\n", "src/b": "a\n", "src/2": "1\n", "src/3": "2\n" },
  },
  "a file and a folder that trade kinds": {
    before: { "src/a": "a\n", "src/d/deep/b": "b\n" },
    patch: renaming("src/a", "src/a/deep/a") + creation("src/d") + deletion("src/d/deep/b"),
    after: { "src/a/deep/a": "a\n", "src/d": "new\n" },
  },
  "writes in place": {
    before: { "src/a.shared": TEXT, "src/b.shared": TEXT },
    patch: edit("src/a.shared", 5, LONG) + renaming("src/b.shared", "src/c") + edit("src/c", 5, "five"),
    after: { "src/a.shared": TEXT.replace("line 5", LONG), "src/c": FIVE },
  },
};

function prepared(files) {
  const w = workspace(files, { root: path.join(folder({ "project/src/other": "" }), "project") });
  for (const name of ["locks", "journal", "history"]) fs.mkdirSync(path.join(w.stateDir, name));
  for (const name of Object.keys(files)) if (name.endsWith(".shared")) fs.chmodSync(w.at(name), 0o660);
  return w;
}

/** Leaves the disk as a kill before that step would, without the cost of a process. False if there is no such step. */
async function cutShort(w, patch, step) {
  let count = 0;
  const stop = ({ file }) => {
    if (!slashed(file).includes("/locks/") && ++count >= step) throw systemError("EIO");
  };
  await watching(stop, () => w.applyPatch({ patch }));
  return count >= step;
}

const sideFiles = (root) =>
  fs.readdirSync(root, { recursive: true, encoding: "utf8" }).filter((name) => name.includes(".surepatch-"));
const journalsOf = (w) => fs.readdirSync(path.join(w.stateDir, "journal"));
const messagesOf = (result) => (result.warnings ?? []).map(({ message }) => message).join("\n");

const DISTURBANCES = {
  nothing: () => {},
  "the side files are removed": (w) => {
    for (const name of sideFiles(w.root)) fs.rmSync(w.at(name));
  },
  "the folder is away for a while": async (w) => {
    const hadJournal = journalsOf(w).some((name) => fs.statSync(path.join(w.stateDir, "journal", name)).size > 0);
    fs.renameSync(w.at("src"), w.at("lib"));
    const messages = messagesOf(await ok(w.patchHistory({})));
    if (hadJournal && sideFiles(w.root).some((name) => name.endsWith(".new")))
      expect(messages).toContain("src is gone");
    expect([fs.readdirSync(w.root), messages]).toEqual([["lib"], expect.not.stringContaining("was undone")]);
    fs.renameSync(w.at("lib"), w.at("src"));
  },
  "the project is renamed": async (w) => {
    const root = `${w.root}-renamed`;
    fs.renameSync(w.root, root);
    await ok(workspace({}, { root: path.join(root, "src"), stateDir: w.stateDir }).patchHistory({}));
    // Without a time of birth, a folder cannot be told under another name.
    if (fs.statSync(root).birthtimeMs > 0) expect(sideFiles(root)).toEqual([]);
    fs.renameSync(root, w.root);
  },
};

describe.each(Object.entries(WRITES))("%s", (_, { before, patch, after }) => {
  test.each(Object.entries(DISTURBANCES))("end all old or all new if %s", async (_, disturb) => {
    const outcomes = [];
    for (let step = 1; ; step++) {
      const w = prepared(before);
      if (!(await cutShort(w, patch, step))) break;
      await disturb(w);
      const { history } = await ok(w.patchHistory({}));
      expect(w.tree(), `step ${step}`).toEqual({ "src/other": "", ...(history.length === 0 ? before : after) });
      outcomes.push(history.length === 0 ? "old" : "new");
    }
    expect(outcomes.join(" ")).toMatch(/^(old ){10,}(new ?)+$/);
  });

  test("lose nothing if any one file is edited", async () => {
    for (let step = 1, more = true; more; step += 2) {
      const w = prepared(before);
      more = await cutShort(w, patch, step);
      const names = Object.keys(w.tree()).filter((name) => !/\.surepatch|\/$|other/.test(name));
      const mine = names[step % names.length];
      if (mine === undefined) continue;
      w.write(mine, "mine\n");
      const wasCommitted = (await ok(w.patchHistory({}))).history.length > 0;
      expect([w.read(mine), sideFiles(w.root)], `step ${step}`).toEqual(["mine\n", []]);
      const kept = Object.values({ ...w.tree(), ...snapshot(path.join(w.stateDir, "rescued")) });
      const others = Object.entries(wasCommitted ? after : before).flatMap(([name, text]) =>
        name === mine ? [] : text,
      );
      expect(kept, `step ${step}`).toEqual(expect.arrayContaining(others));
    }
  });
});

/** The first step at which `isDue` holds of the tree. */
async function cutWhen(files, patch, isDue) {
  for (let step = 1; ; step++) {
    const w = prepared(files);
    expect(await cutShort(w, patch, step)).toBe(true);
    if (isDue(w.tree())) return w;
  }
}

test("a real kill and a real git clean lose no deleted file", () => {
  const { before, patch } = WRITES["edits, additions and removals"];
  for (let step = 14; ; step += 3) {
    const w = prepared(before);
    expect(shell(w, ["apply"], patch, { STEP: `${step}` }).killed).toBe(true);
    if (w.read("src/a") === TEXT) continue;
    for (const args of [["init"], ["add", "src/a", "src/b", "src/other"], ["clean", "-fd"]]) git(w.root, args);
    expect([sideFiles(w.root), shell(w, ["history"]).err]).toEqual([[], expect.stringContaining("was undone")]);
    return expect(w.tree()).toMatchObject(before);
  }
});

test("a journal that has to stay holds up only its own files, and takes back no later write", async () => {
  const files = { a: TEXT, "src/b": TEXT };
  const w = await cutWhen(files, edit("a", 5, "five") + edit("src/b", 5, "five"), (tree) => tree["src/b"] === FIVE);
  fs.renameSync(w.at("src"), w.at("lib"));
  expect(messagesOf(await ok(w.applyPatch({ patch: edit("a", 5, "five") })))).toContain("src is gone");
  await refused(w.applyPatch({ patch: creation("src/b") }), "locked");
  fs.renameSync(w.at("lib"), w.at("src"));
  expect(messagesOf(await ok(w.patchHistory({})))).toContain("was undone");
  expect([w.tree(), journalsOf(w)]).toEqual([{ a: FIVE, "src/b": TEXT, "src/other": "" }, []]);
});

test("a journal's large file outlasts the pruning of all history", async () => {
  const large = numbered(9000);
  const w = await cutWhen({ "src/large": large }, deletion("src/large"), (tree) => !("src/large" in tree));
  for (const name of sideFiles(w.root)) fs.rmSync(w.at(name));
  const other = workspace({}, { stateDir: w.stateDir, historySize: 0 });
  for (const base of Object.keys(snapshot(path.join(w.stateDir, "bases"))))
    fs.utimesSync(path.join(w.stateDir, "bases", base), 1, 1);
  await ok(other.applyPatch({ patch: creation("a") }));
  await ok(w.patchHistory({}));
  expect(w.read("src/large")).toBe(large);
});

test.runIf(IS_LINUX)("a write in place that stopped half way is told from someone's edit", async () => {
  const text = numbered(400);
  const patch = edit("a.shared", 2, LONG);
  const written = text.replace("line 2\n", `${LONG}\n`);
  for (const [left, expected] of [
    [written.slice(0, 1024) + text.slice(1024), text],
    [written.slice(0, 4096), text],
    [text.slice(0, 1024), text.slice(0, 1024)],
    ["", ""],
  ]) {
    const w = await cutWhen({ "a.shared": text }, patch, (tree) => tree["a.shared"] !== text);
    w.write("a.shared", left);
    await ok(w.patchHistory({}));
    expect(w.read("a.shared")).toBe(expected);
  }
});
