/** Catching up and going back, killed and failed at each of their steps in turn. */

import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { edit, numbered } from "../../support/folders.js";
import { shell } from "../../support/processes.js";
import { systemError, watching } from "../../support/trap.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const START = { edited: numbered(9), gone: "gone\n" };
const WRECKED = { edited: numbered(10), "made/new": "new\n" };

async function wrecked() {
  const w = workspace(START);
  await ok(w.checkpoint({ name: "start" }));
  for (const [name, text] of Object.entries(WRECKED)) w.write(name, text);
  fs.rmSync(w.at("gone"));
  return w;
}

/** Whatever happened, the files are whole, the outside edit is recorded once, and both ways are open. */
async function expectWhole(w, label) {
  const { history } = await ok(w.patchHistory({ since: "start" }));
  const isBack = history[0].tool === "revert_patch";
  expect(w.tree(), label).toEqual(isBack ? START : WRECKED);
  expect(history.slice(isBack ? 1 : 0), label).toMatchObject([{ tool: "outside", lines_added: 2, lines_removed: 1 }]);
  const { change_id } = isBack ? history[0] : await ok(w.revertPatch({ checkpoint: "start" }));
  expect(w.tree(), label).toEqual(START);
  await ok(w.revertPatch({ change_id }));
  expect(w.tree(), label).toEqual(WRECKED);
}

test("a kill at any step of catching up and going back loses nothing, and records nothing twice", async () => {
  let step = 0;
  for (let isKilled = true; isKilled; ) {
    const w = await wrecked();
    isKilled = shell(w, ["undo", "--to", "start"], "", { STEP: `${++step}` }).killed;
    await expectWhole(w, `step ${step}`);
  }
  expect(step).toBeGreaterThan(40);
}, 600_000);

test("a kill at any step of the first checkpoint leaves it whole or absent, and no file is taken for new", async () => {
  let step = 0;
  for (let isKilled = true; isKilled; ) {
    const w = workspace(START);
    isKilled = shell(w, ["checkpoint", "start"], "", { STEP: `${++step}` }).killed;
    if (!(await ok(w.patchHistory({}))).checkpoints) await ok(w.checkpoint({ name: "start" }));
    expect((await ok(w.patchHistory({ since: "start" }))).history, `step ${step}`).toEqual([]);
    fs.rmSync(w.at("gone"));
    await ok(w.revertPatch({ checkpoint: "start" }));
    expect(w.tree(), `step ${step}`).toEqual(START);
  }
  expect(step).toBeGreaterThan(15);
}, 600_000);

test("a disk that is full from any step on loses nothing either", async () => {
  for (let full = 1, count = Infinity; full <= count; full++) {
    const w = await wrecked();
    count = 0;
    const fail = ({ name }) => {
      if (++count >= full && ["create", "write", "writeFile", "mkdir"].includes(name)) throw systemError("ENOSPC");
    };
    const result = await watching(fail, () => w.revertPatch({ checkpoint: "start" }));
    if (!result.success) expect(result.cause, `step ${full}`).toBe("disk_full");
    // On a full disk, old changes give way to the journal, and here the outside edit is the oldest.
    const hasPruned = result.warnings?.some(({ message }) => message.includes("oldest changes were removed"));
    if (hasPruned) expect(w.tree(), `step ${full}`).toEqual(WRECKED);
    else await expectWhole(w, `step ${full}`);
  }
});

test("no history gives way to catching up on a full disk", async () => {
  const w = await wrecked();
  await ok(w.patchHistory({ since: "start" }));
  w.write("later", "later\n");
  const fail = ({ name, file }) => {
    if (name === "create" && file.includes(".change")) throw systemError("ENOSPC");
  };
  await refused(
    watching(fail, () => w.checkpoint({ name: "later" })),
    "disk_full",
  );
  const { history } = await ok(w.patchHistory({ since: "start" }));
  expect(history.map(({ files }) => files.length)).toEqual([1, 3]);
});

test("a write of ours that the baseline has not taken in is neither recorded again, nor hides a later edit", async () => {
  const w = workspace(START);
  await ok(w.checkpoint({ name: "start" }));
  const fail = ({ file }) => {
    if (file.startsWith(path.join(w.stateDir, "projects")) && w.read("edited") !== START.edited)
      throw systemError("EIO");
  };
  const result = await ok(watching(fail, () => w.applyPatch({ patch: edit("edited", 5, "five") })));
  expect(warningsOf(result)).toEqual(["history"]);
  w.write("edited", w.read("edited").replace("line 1", "one"));
  const { history } = await ok(w.patchHistory({ since: "start" }));
  expect(history.map(({ tool, lines_added }) => `${tool} +${lines_added}`)).toEqual(["outside +1", "apply_patch +1"]);
});

function storedFile({ stateDir }, pattern) {
  const names = fs.readdirSync(path.join(stateDir, "projects"), { recursive: true, encoding: "utf8" });
  return path.join(
    stateDir,
    "projects",
    names.find((name) => pattern.test(name)),
  );
}

test("a damaged baseline starts anew, and no file is deleted on its word", async () => {
  const w = await wrecked();
  fs.appendFileSync(storedFile(w, /baseline$/), "x");
  expect(warningsOf(await ok(w.revertPatch({ checkpoint: "start" })))).toContain("history");
  expect(w.tree()).toEqual({ ...WRECKED, ...START });
});

test("a lost copy is named, and the next checkpoint makes it again", async () => {
  const w = workspace(START);
  await ok(w.checkpoint({ name: "start" }));
  fs.rmSync(storedFile(w, /\.pack$/));
  fs.rmSync(w.at("gone"));
  expect((await ok(w.revertPatch({ checkpoint: "start" }))).skipped_files).toEqual(["gone"]);
  await ok(w.checkpoint({ name: "start" }));
  fs.rmSync(w.at("edited"));
  await ok(w.revertPatch({ checkpoint: "start" }));
  expect(w.read("edited")).toBe(START.edited);
});

test("a baseline in a newer format is never changed", async () => {
  const w = await wrecked();
  const file = storedFile(w, /baseline$/);
  fs.writeFileSync(file, '{"version":2}\n');
  await refused(w.checkpoint({ name: "later" }), "newer_format");
  expect(fs.readFileSync(file, "utf8")).toBe('{"version":2}\n');
});
