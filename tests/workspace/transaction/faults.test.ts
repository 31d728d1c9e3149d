import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { CLI, creation, edit, folder, numbered, PROJECT } from "../../support/folders.js";
import { connect, start } from "../../support/processes.js";
import { HAS_MODES, HAS_SIGNALS, HAS_UNIX_TOOLS, IS_LINUX, IS_ROOT } from "../../support/system.js";
import { systemError, watching } from "../../support/trap.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const NOBODY = 65534;
const TEXT = numbered(9);

test.runIf(HAS_UNIX_TOOLS)("a program that never lets the event loop turn does not run out of file descriptors", () => {
  const w = workspace({ a: "0\n" });
  const program = `import { openWorkspace } from "surepatch";
    const workspace = openWorkspace(${JSON.stringify({ roots: [w.root], stateDir: w.stateDir })});
    for (let i = 0; i < 150; i++) await workspace.applyPatch({ file_path: "a", patch: "@@\\n-" + i + "\\n+" + (i + 1) });`;
  const limited = ["-c", 'ulimit -n 128; exec "$@"', "sh", process.execPath, "--input-type=module", "-e", program];
  expect(spawnSync("sh", limited, { cwd: PROJECT }).status).toBe(0);
  expect(w.tree()).toEqual({ a: "150\n" });
});

test.runIf(HAS_UNIX_TOOLS)("a real limit on file size is a full disk, and changes nothing", () => {
  const w = workspace({ a: TEXT });
  const limited = [
    "-c",
    'ulimit -f 8; exec "$@"',
    "sh",
    process.execPath,
    CLI,
    "apply",
    "--json",
    "--state-dir",
    w.stateDir,
  ];
  const { stdout } = spawnSync("sh", limited, { cwd: w.root, input: edit("a", 5, "x".repeat(50_000)) });
  expect([JSON.parse(`${stdout}`).error_type, w.tree()]).toEqual(["disk_space_error", { a: TEXT }]);
});

test("of many files, one whose side file cannot be removed is cleared up by the next call", async () => {
  const names = Array.from({ length: 12 }, (_, i) => `f${i}`);
  const w = workspace(Object.fromEntries(names.map((name) => [name, TEXT])));
  const fail = ({ name, file }) => {
    if (name === "unlink" && file.endsWith("-3.old")) throw systemError("EIO");
  };
  const result = await ok(
    watching(fail, () => w.applyPatch({ patch: names.map((name) => edit(name, 5, "x")).join("") })),
  );
  expect([warningsOf(result), Object.keys(w.tree()).length]).toEqual([["recovery"], 13]);
  await ok(w.patchHistory({}));
  expect(Object.values(w.tree())).toEqual(names.map(() => TEXT.replace("line 5", "x")));
});

test("a write needs its margin of free space", async () => {
  await refused(workspace({}, { minFreeSpace: 2 ** 60 }).applyPatch({ patch: creation("a") }), "disk_full");
});

test.runIf(HAS_MODES)("a folder that cannot be written undoes the files before it", async () => {
  const w = workspace({ a: TEXT, "locked/b": TEXT });
  if (IS_ROOT) {
    for (const file of [w.root, w.stateDir, w.at("a"), w.at("locked"), w.at("locked/b")]) fs.chownSync(file, NOBODY, 0);
    process.seteuid(NOBODY);
    onTestFinished(() => process.seteuid(0));
  }
  fs.chmodSync(w.at("locked"), 0o555);
  const result = await w.applyPatch({ patch: edit("a", 5, "x") + edit("locked/b", 5, "x") });
  fs.chmodSync(w.at("locked"), 0o755);
  expect([result.cause, result.warnings, w.tree()]).toEqual([
    "access_denied",
    undefined,
    { a: TEXT, "locked/b": TEXT },
  ]);
});

test.runIf(IS_LINUX && fs.existsSync("/dev/shm"))("the state folder may be on another file system", async () => {
  const w = workspace({ a: TEXT }, { stateDir: folder({}, "/dev/shm") });
  await ok(w.revertPatch({ change_id: (await ok(w.applyPatch({ patch: edit("a", 5, "x") }))).change_id }));
  expect(w.tree()).toEqual({ a: TEXT });
});

test.runIf(IS_ROOT)("the owner and the mode are kept", async () => {
  const w = workspace({ a: TEXT });
  fs.chownSync(w.at("a"), 1234, 5678);
  fs.chmodSync(w.at("a"), 0o4750);
  await ok(w.applyPatch({ patch: edit("a", 5, "x") }));
  expect(fs.statSync(w.at("a"))).toMatchObject({ uid: 1234, gid: 5678, mode: 0o104750 });
});

describe("locks", () => {
  test("servers on one tree, even with nested roots, lose no update", async () => {
    const w = workspace({ "sub/a": numbered(200) });
    const env = { SUREPATCH_STATE_DIR: w.stateDir };
    const servers = await Promise.all([w.root, w.root, w.at("sub")].map((root) => connect([root], { env })));
    const edits = servers.flatMap(({ call }, k) =>
      Array.from({ length: 12 }, (_, i) =>
        call("apply_patch", { file_path: w.at("sub/a"), patch: edit("a", 3 + (i * 3 + k) * 5, "done") }),
      ),
    );
    await Promise.all(edits.map(ok));
    expect(w.read("sub/a").match(/done/g)).toHaveLength(36);
  });

  test.runIf(HAS_SIGNALS)("a live holder is waited for, a dead one is not, and other trees never wait", async () => {
    const w = workspace({ a: TEXT, p: edit("a", 2, "holder") });
    await ok(w.applyPatch({ patch: creation("first") }));
    const holder = start(w, ["apply", "p"], { STEP: "8", SIGNAL: "SIGSTOP" });
    await vi.waitUntil(() => fs.readdirSync(path.join(w.stateDir, "journal")).length > 0, 20_000);

    const waiting = w.applyPatch({ patch: edit("a", 7, "waiter") });
    await ok(workspace({}, { stateDir: w.stateDir }).applyPatch({ patch: creation("elsewhere") }));
    expect(await Promise.race([waiting, sleep(300, "still waiting")])).toBe("still waiting");
    holder.kill("SIGKILL");
    await ok(waiting);
    expect(w.read("a")).toBe(TEXT.replace("line 7", "waiter"));
  });
});
