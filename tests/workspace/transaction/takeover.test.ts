/** Writers that stall, die in another container, or are interrupted. */

import { spawn, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { creation, deletion, edit, numbered, PROJECT } from "../../support/folders.js";
import { shell } from "../../support/processes.js";
import { HAS_SIGNALS } from "../../support/system.js";
import { watching } from "../../support/trap.js";
import { ok, workspace } from "../../support/workspace.js";

const TEXT = numbered(9);
const FILES = { a: TEXT, gone: "gone\n" };
const PATCH = edit("a", 5, "five") + deletion("gone") + creation("d/new");
const AFTER = { a: TEXT.replace("line 5", "five"), "d/new": "new\n" };

function prepared() {
  const w = workspace(FILES);
  for (const name of ["locks", "journal", "history"]) fs.mkdirSync(path.join(w.stateDir, name));
  return w;
}

test("a writer that is taken for dead at any step answers what is true", async () => {
  const outcomes = [];
  for (let stalled = 3, count = Infinity; count >= stalled; stalled++) {
    const w = prepared();
    const locks = path.join(w.stateDir, "locks");
    count = 0;
    const takeOver = ({ file }) => {
      if (file.startsWith(locks) || ++count !== stalled) return;
      for (const name of fs.readdirSync(locks)) fs.rmSync(path.join(locks, name));
      expect(shell(w, ["apply"], creation("other")).status).toBe(0);
    };
    const { success, cause } = await watching(takeOver, () => w.applyPatch({ patch: PATCH }));
    const { other: _, ...tree } = w.tree();
    expect([cause, tree], `step ${stalled}`).toEqual(success ? [undefined, AFTER] : ["locked", FILES]);
    expect(fs.readdirSync(path.join(w.stateDir, "journal"))).toEqual([]);
    outcomes.push(success ? "new" : "old");
  }
  expect(outcomes.join(" ")).toMatch(/^(old ){10,}(new ?)+$/);
}, 120_000);

const IN_CONTAINER = ["--pid", "--fork", "--kill-child", "--mount-proc"];
const hasContainers = spawnSync("unshare", [...IN_CONTAINER, "true"]).status === 0;

test.runIf(hasContainers)("a holder in another container is waited for while it lives, and no longer", async () => {
  const w = prepared();
  const program = `import fs from "node:fs";
    fs.fsyncSync = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    const { openWorkspace } = await import("surepatch");
    await openWorkspace(${JSON.stringify({ roots: [w.root], stateDir: w.stateDir })}).applyPatch(${JSON.stringify({ patch: PATCH })});`;
  const holder = spawn("unshare", [...IN_CONTAINER, process.execPath, "--input-type=module", "-e", program], {
    cwd: PROJECT,
  });
  onTestFinished(() => void holder.kill("SIGKILL"));
  await vi.waitUntil(() => fs.readdirSync(path.join(w.stateDir, "journal")).length > 0, 20_000);
  // Its ticket then never looks silent, so only its socket can tell that it has died.
  const later = new Date(Date.now() + 3_600_000);
  for (const name of fs.readdirSync(path.join(w.stateDir, "locks")))
    fs.utimesSync(path.join(w.stateDir, "locks", name), later, later);

  expect((await w.applyPatch({ patch: PATCH }, { signal: AbortSignal.timeout(200) })).cause).toBe("cancelled");
  holder.kill("SIGKILL");
  await ok(w.applyPatch({ patch: PATCH }));
  expect([w.tree(), fs.readdirSync(path.join(w.stateDir, "locks"))]).toEqual([AFTER, []]);
});

test.runIf(HAS_SIGNALS).each([
  ["SIGINT", 1],
  ["SIGTERM", 8],
])("%s at step %i stops a write to one file", (SIGNAL, step) => {
  const w = prepared();
  expect(shell(w, ["apply"], edit("a", 5, "five"), { SIGNAL, STEP: `${step}` }).err).toContain("cancelled");
  expect(w.tree()).toEqual(FILES);
});
