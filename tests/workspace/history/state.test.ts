/** State folders that are missing, closed or full. */

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { openWorkspace } from "../../../src/index.js";
import { Locks } from "../../../src/workspace/transaction/lock.js";
import { creation, edit, folder, numbered, snapshot } from "../../support/folders.js";
import { HAS_MODES, slashed } from "../../support/system.js";
import { systemError, watching } from "../../support/trap.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const TEXT = numbered(9);
const patch = edit("a", 5, "five");

/** A project, and a way to open it with no state folder named. */
function withHome(HOME) {
  const [root, TMPDIR] = [folder({ a: TEXT }), folder()];
  const env = {
    HOME,
    USERPROFILE: HOME,
    LOCALAPPDATA: HOME,
    TMPDIR,
    TEMP: TMPDIR,
    XDG_STATE_HOME: "relative",
    SUREPATCH_STATE_DIR: undefined,
  };
  for (const [name, value] of Object.entries<string>(env)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  return {
    root,
    temporary: path.join(TMPDIR, `surepatch-${process.geteuid?.() ?? "state"}`),
    open: () => openWorkspace({ roots: [root] }),
  };
}

const denying =
  (place) =>
  ({ file }) => {
    if (file.startsWith(place)) throw systemError("EACCES");
  };

test("where a sandbox denies the home, a private temporary folder serves, and both are one history", async () => {
  const home = folder();
  const { root, temporary, open } = withHome(home);
  const outside = await ok(open().applyPatch({ patch: creation("b") }));
  const inside = await ok(watching(denying(home), () => open().applyPatch({ patch })));
  expect([outside.warnings, inside.warnings[0].message]).toEqual([undefined, expect.stringContaining("--state-dir")]);
  if (HAS_MODES) expect(fs.statSync(temporary).mode & 0o777).toBe(0o700);
  await ok(open().revertPatch({ since: outside.change_id }));
  expect(snapshot(root)).toEqual({ a: TEXT });
});

test("a writer outside a sandbox waits for one inside, and recovers what that left", async () => {
  const home = folder();
  const { root, temporary, open } = withHome(home);
  await ok(watching(denying(home), () => open().applyPatch({ patch: creation("b") })));
  const inside = await new Locks().acquire(path.join(temporary, "locks"), [root], undefined);
  await refused(open().applyPatch({ patch }, { signal: AbortSignal.timeout(200) }), "cancelled");
  inside.release();

  let isCut = false;
  const dying = (step) => {
    denying(home)(step);
    if (isCut && !step.file.includes("locks")) throw systemError("EIO");
    isCut ||= step.to === path.join(root, "a");
  };
  await refused(
    watching(dying, () => open().applyPatch({ patch })),
    "system_error",
  );
  await ok(open().applyPatch({ patch: creation("c") }));
  expect(snapshot(root)).toEqual({ a: TEXT, b: "new\n", c: "new\n" });
});

test.each([
  ["empty", () => ""],
  ["a file", () => import.meta.filename],
  [
    "unknown",
    () => {
      throw systemError("ENOENT");
    },
  ],
])("with a home that is %s, a write lands and litters nothing", async (_, homedir) => {
  const { root, open } = withHome("");
  const home = vi.spyOn(os, "homedir").mockImplementation(homedir);
  onTestFinished(() => home.mockRestore());
  await ok(open().revertPatch({ change_id: (await ok(open().applyPatch({ patch }))).change_id }));
  expect([snapshot(root), fs.existsSync(".local"), fs.existsSync("relative")]).toEqual([{ a: TEXT }, false, false]);
});

test.runIf(HAS_MODES)("a temporary folder that others can reach is neither written nor read", async () => {
  const { temporary, open } = withHome("");
  await ok(open().applyPatch({ patch }));
  fs.chmodSync(temporary, 0o777);
  expect((await refused(open().applyPatch({ patch: creation("b") }), "access_denied")).hint).toContain("--state-dir");
  expect((await ok(open().patchHistory({}))).history).toEqual([]);
});

test("a folder that was named has no stand-in, and a dry run does without it", async () => {
  const w = workspace({ a: TEXT });
  const call = (dry_run) => watching(denying(w.stateDir), () => w.applyPatch({ patch, dry_run }));
  expect((await refused(call(false), "access_denied")).hint).toContain("--state-dir");
  expect((await ok(call(true))).warnings).toBeUndefined();
});

test.each(["locks", "journal"])("on a full disk, the oldest history makes room in %s/", async (part) => {
  const w = workspace();
  const ids = [];
  for (let i = 0; i < 8; i++) ids.unshift((await ok(w.applyPatch({ patch: creation(`f${i}`) }))).change_id);
  const full = ({ name, file }) => {
    const isFull = fs.readdirSync(path.join(w.stateDir, "history")).length === 8;
    if (isFull && name.startsWith("write") && slashed(file).includes(`/${part}/`)) throw systemError("ENOSPC");
  };
  const { change_id, warnings } = await ok(watching(full, () => w.applyPatch({ patch: creation("next") })));
  const left = (await ok(w.patchHistory({}))).history.map((each) => each.change_id);
  expect([warnings[0].message, left.slice(0, 6)]).toEqual([
    expect.stringContaining("was full"),
    [change_id, ...ids.slice(0, 5)],
  ]);
});
