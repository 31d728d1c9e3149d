/** In the manner of SQLite's crash tests: one commit, failed and then killed at each of its steps in turn. */

import fs from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { creation, deletion, edit, numbered, renaming } from "../../support/folders.js";
import { shell } from "../../support/processes.js";
import { slashed } from "../../support/system.js";
import { systemError, watching } from "../../support/trap.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const FILES = { kept: numbered(9), "old/moved": "moved\n", gone: "gone\n" };
const PATCH = edit("kept", 5, "five") + creation("new/deep/made") + renaming("old/moved", "moved") + deletion("gone");
const AFTER = { kept: numbered(9).replace("line 5", "five"), "new/deep/made": "new\n", moved: "moved\n" };

/** Its state folder is made already, so that every step counted belongs to the commit. */
function prepared() {
  const w = workspace(FILES);
  for (const name of ["locks", "journal", "history"]) fs.mkdirSync(path.join(w.stateDir, name));
  return w;
}

async function stepsOfCommit() {
  const w = prepared();
  const steps = [];
  await ok(
    watching(
      (step) => steps.push(step),
      () => w.applyPatch({ patch: PATCH }),
    ),
  );
  return { w, steps };
}

/** Makes the next call, and checks that the tree is whole and that the history agrees with it. */
async function outcomeOf(w, label) {
  const { history } = await ok(w.patchHistory({}));
  expect(w.tree(), label).toEqual(history.length === 0 ? FILES : AFTER);
  return history.length === 0 ? "old" : "new";
}

const killedAt = (w, step, args) => shell(w, args, PATCH, { STEP: `${step}` }).killed;
const lastChange = (steps) => steps.findLastIndex(({ to }) => to && !to.endsWith(".change")) + 1;

describe("a failure", () => {
  test.each([
    ["ENOSPC", "disk_space_error"],
    ["EIO", "io_error"],
  ])("%s at any step leaves every file as it was, or comes too late to matter", async (code, type) => {
    const { steps } = await stepsOfCommit();
    const outcomes = [];
    for (let failing = 1; failing <= steps.length; failing++) {
      const w = prepared();
      const { ino, mtimeMs } = fs.statSync(w.at("kept"));
      let count = 0;
      const fail = () => {
        if (++count === failing) throw systemError(code);
      };
      const result = await watching(fail, () => w.applyPatch({ patch: PATCH }));
      expect(w.tree(), `step ${failing}`).toEqual(result.success ? AFTER : FILES);
      if (!result.success)
        expect([result.error_type, fs.statSync(w.at("kept"))]).toMatchObject([type, { ino, mtimeMs }]);
      outcomes.push(await outcomeOf(w, `step ${failing}`));
    }
    expect(outcomes.join(" ")).toMatch(/^(old )+(new ?)+$/);
  });

  test("that lasts through the roll-back is put right by the next call", async () => {
    const w = prepared();
    const failing = lastChange((await stepsOfCommit()).steps);
    let count = 0;
    const fail = ({ file }) => {
      if (++count >= failing && file.startsWith(w.root)) throw systemError("EIO");
    };
    expect(
      warningsOf(
        await refused(
          watching(fail, () => w.applyPatch({ patch: PATCH })),
          "system_error",
        ),
      ),
    ).toEqual(["recovery"]);
    expect(w.tree()).not.toEqual(FILES);
    expect(await outcomeOf(w, "afterwards")).toBe("old");
  });
});

describe("a kill", () => {
  test("at any step ends all old or all new", async () => {
    const outcomes = [];
    for (let step = 1; ; step++) {
      const w = prepared();
      if (!killedAt(w, step, ["apply"])) break;
      outcomes.push(await outcomeOf(w, `step ${step}`));
      await ok(w.applyPatch({ patch: creation("next") }));
      expect(fs.readdirSync(path.join(w.stateDir, "locks"))).toEqual([]);
    }
    expect(outcomes.join(" ")).toMatch(/^(old ){20,}(new ?){5,}$/);
  });

  test.each([
    ["roll-back", lastChange, "old"],
    ["clearing up", (steps) => steps.findIndex(({ to }) => to?.endsWith(".change")) + 2, "new"],
  ])("at any step of the %s does too", async (_, firstKill, outcome) => {
    const first = firstKill((await stepsOfCommit()).steps);
    let step = 1;
    for (; ; step++) {
      const w = prepared();
      expect(killedAt(w, first, ["apply"])).toBe(true);
      const killed = killedAt(w, step, ["history"]);
      expect(await outcomeOf(w, `step ${step}`)).toBe(outcome);
      if (!killed) break;
    }
    expect(step).toBeGreaterThan(8);
  });

  test("never costs what someone wrote afterwards, and recovery says what it left", async () => {
    const w = prepared();
    killedAt(w, lastChange((await stepsOfCommit()).steps) + 1, ["apply"]);
    const mine = { kept: "mine\n", gone: "mine too\n", "new/deep/made": "and mine\n" };
    for (const [name, text] of Object.entries(mine)) w.write(name, text);
    const messages = (await ok(w.patchHistory({}))).warnings.map(({ message }) => message);
    expect(w.tree()).toEqual({ ...FILES, ...mine });
    const rescued = messages.find((message) => message.startsWith(w.at("kept"))).match(/is in (.*)\.$/)[1];
    expect([messages.length, fs.readFileSync(rescued, "utf8")]).toEqual([4, FILES.kept]);
  });
});

test("each write is durable before anything depends on it", async () => {
  const { w, steps } = await stepsOfCommit();
  const indexes = (matches) => steps.flatMap((step, i) => (matches(step) ? i : []));
  const syncedBetween = (file, from, to) =>
    steps.slice(from, to).some((step) => step.name === "fsync" && step.file === file);
  const [journal] = indexes(({ name, file }) => name === "write" && slashed(file).includes("/journal/"));
  const swaps = indexes(({ name, to }) => name === "rename" || (to?.startsWith(w.root) && !to.includes(".surepatch")));
  const [commit] = indexes(({ to }) => slashed(to).includes("/history/"));
  const clearing = indexes(({ name, file }) => ["unlink", "rmdir"].includes(name) && file.startsWith(w.root));
  const [closed] = indexes(({ name, file }) => name === "unlink" && slashed(file).includes("/journal/"));
  const staged = indexes(({ name, file }) => name === "write" && file.endsWith(".new"));
  expect([swaps.length, staged.length]).toEqual([5, 2]);

  expect(syncedBetween(steps[journal].file, journal, swaps[0])).toBe(true);
  expect(syncedBetween(path.join(w.stateDir, "journal"), journal, swaps[0])).toBe(true);
  for (const i of staged) expect(syncedBetween(steps[i].file, i, swaps[0])).toBe(true);
  for (const name of ["", "old", "new", "new/deep"])
    expect(syncedBetween(w.at(name), swaps.at(-1), commit), name).toBe(true);
  expect(syncedBetween(path.join(w.stateDir, "history"), commit, clearing[0])).toBe(true);
  expect(syncedBetween(w.root, clearing.at(-1), closed)).toBe(true);
});

test("no file changes while the journal is still being synced", async () => {
  const w = prepared();
  const { fsync } = fs;
  const seen = [];
  const slow = vi.spyOn(fs, "fsync").mockImplementationOnce((fd, done) => {
    setTimeout(() => {
      seen.push(w.read("kept"));
      fsync(fd, done);
    }, 100);
  });
  onTestFinished(() => slow.mockRestore());
  await ok(w.applyPatch({ patch: edit("kept", 5, "five") }));
  expect(seen).toEqual([FILES.kept]);
});

describe("the journal of a committed write", () => {
  const patch = edit("kept", 5, "five");
  const journalsOf = (w) => fs.readdirSync(path.join(w.stateDir, "journal"));

  test("is gone when the call answers", async () => {
    const w = prepared();
    await ok(w.applyPatch({ patch }));
    expect(journalsOf(w)).toEqual([]);
  });

  test("that a power cut brings back troubles neither a reader nor a later edit", async () => {
    const w = prepared();
    const { change_id } = await ok(w.applyPatch({ patch }));
    await ok(w.patchHistory({}));
    const name = `${change_id}.change`;
    fs.linkSync(path.join(w.stateDir, "history", name), path.join(w.stateDir, "journal", name));
    w.write("kept", "mine\n");
    for (const readOnly of [true, false]) {
      const next = workspace({}, { root: w.root, stateDir: w.stateDir, readOnly });
      expect(await next.readLines({ file_path: "kept" })).toMatchObject({
        text: expect.stringMatching(/^1\tmine/),
        warnings: undefined,
      });
      await ok(next.patchHistory({}));
    }
    expect([journalsOf(w), w.tree()]).toEqual([[], { ...FILES, kept: "mine\n" }]);
  });
});

describe("someone else's write during a commit", () => {
  test.each([
    ["while files are staged", "kept", ({ file }) => file.endsWith(".new")],
    ["between the check and the rename", "kept", ({ to }) => slashed(to).endsWith("/kept")],
    ["to a file that is being deleted", "gone", ({ file }) => slashed(file).endsWith("/gone")],
    ["to a name that is being created", "moved", ({ to }) => slashed(to).endsWith("/moved")],
  ])("%s undoes the commit", async (_, name, isMoment) => {
    const w = prepared();
    let written = false;
    const interfere = (step) => {
      if (written || !isMoment(step)) return;
      written = true;
      w.write(name, "saved by an editor\n");
    };
    await refused(
      watching(interfere, () => w.applyPatch({ patch: PATCH })),
      "stale_revision",
    );
    expect(w.tree()).toEqual({ ...FILES, [name]: "saved by an editor\n" });
  });
});

test("a call cancelled at any step before its commit point changes nothing", async () => {
  const { steps } = await stepsOfCommit();
  for (let step = 1; step <= lastChange(steps); step++) {
    const [w, cancel] = [prepared(), new AbortController()];
    let count = 0;
    await refused(
      watching(
        () => ++count === step && cancel.abort(),
        () => w.applyPatch({ patch: PATCH }, cancel),
      ),
      "cancelled",
    );
    expect(w.tree()).toEqual(FILES);
  }
});

test.each([
  ["hard links", ({ name }) => name === "link", "EPERM"],
  ["folder syncs", ({ name, file }) => name === "fsync" && fs.statSync(file).isDirectory(), "EINVAL"],
])("a file system without %s commits and rolls back all the same", async (_, isLacking, code) => {
  const lack = (step) => {
    if (isLacking(step)) throw systemError(code);
  };
  const w = prepared();
  const failLate = (step) => {
    if (step.name === "rename" && slashed(step.to).endsWith("/moved") && step.file.endsWith(".new"))
      throw systemError("EIO");
    if (slashed(step.to).includes("/history/") && code !== "EPERM") throw systemError("EIO");
    lack(step);
  };
  await refused(
    watching(failLate, () => w.applyPatch({ patch: PATCH })),
    "system_error",
  );
  expect(w.tree()).toEqual(FILES);
  await ok(watching(lack, () => w.applyPatch({ patch: PATCH })));
  expect(await outcomeOf(w, code)).toBe("new");
});
