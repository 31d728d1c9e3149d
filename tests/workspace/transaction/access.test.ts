/** Who may use a file, before and after a write. Most of this needs root, to stand in for other users. */

import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { CLI, creation, deletion, edit, envelope, folder, numbered, renaming } from "../../support/folders.js";
import { HAS_MODES, IS_ROOT } from "../../support/system.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const TEXT = numbered(9);
const FIVE = TEXT.replace("line 5", "five");
const [ME, COLLEAGUE, TEAM, OTHER_TEAM] = [1001, 1002, 2000, 3000];

test.runIf(HAS_MODES)("a new file gets what the umask leaves, which is never asked for", async () => {
  const w = workspace();
  const former = process.umask(0o027);
  const umask = vi.spyOn(process, "umask");
  const result = await w.applyPatch({
    patch: `${creation("a")}diff --git a/b b/b\nnew file mode 100755\n${creation("b")}`,
  });
  const calls = umask.mock.calls.length;
  umask.mockRestore();
  process.umask(former);
  expect([result.success, calls, w.mode("a"), w.mode("b")]).toEqual([true, 0, 0o640, 0o750]);
});

test.runIf(HAS_MODES).each([
  [envelope("*** Delete File: a\n*** Add File: a\n+new\n"), 0o700],
  [`${deletion("a")}diff --git a/a b/a\nnew file mode 100644\n${creation("a")}`, 0o600],
  [renaming("a", "b") + envelope("*** Add File: a\n+new\n"), 0o700],
])("a private file that is made anew stays private: %j", async (patch, mode) => {
  const w = workspace({ a: TEXT });
  fs.chmodSync(w.at("a"), 0o700);
  await ok(w.applyPatch({ patch }));
  expect([w.read("a"), w.mode("a")]).toEqual(["new\n", mode]);
});

const setAcl = (...args) => spawnSync("setfacl", args).status === 0;
const aclOf = (file) => spawnSync("getfacl", ["-cnp", file], { encoding: "utf8" }).stdout;

describe("ACLs", () => {
  test.for([0o600, 0o644])("one that grants something is kept, on mode %o", async (mode, { skip }) => {
    const w = workspace({ a: TEXT });
    fs.chmodSync(w.at("a"), mode);
    if (!setAcl("-m", `u:${COLLEAGUE}:rw`, w.at("a"))) skip();
    const acl = aclOf(w.at("a"));
    const former = process.umask(0o022);
    onTestFinished(() => void process.umask(former));
    const { change_id: since } = await ok(w.applyPatch({ patch: edit("a", 5, "five") }));
    await ok(w.applyPatch({ patch: renaming("a", "b") + edit("b", 2, "two") }));
    expect(aclOf(w.at("b"))).toBe(acl);
    await ok(w.revertPatch({ since }));
    expect([w.tree(), aclOf(w.at("a"))]).toEqual([{ a: TEXT }, acl]);
  });

  test("a folder's default goes to new files, and not to a private one that is edited", async ({ skip }) => {
    const w = workspace({ a: TEXT });
    fs.chmodSync(w.at("a"), 0o640);
    if (!setAcl("-d", "-m", `u:${COLLEAGUE}:rw,o::-`, w.root)) skip();
    const acl = aclOf(w.at("a"));
    w.write("any", "");
    await ok(w.applyPatch({ patch: edit("a", 5, "five") + creation("new") + creation("d/new") }));
    expect(["a", "new", "d/new"].map((name) => aclOf(w.at(name)))).toEqual([
      acl,
      aclOf(w.at("any")),
      aclOf(w.at("any")),
    ]);
  });
});

describe.runIf(IS_ROOT)("as an ordinary user", () => {
  /** `a` has that owner, group and mode. The test then runs as ME, who is in TEAM. */
  function sharing(uid, gid, mode, prepare = (_) => {}) {
    const w = workspace({ a: TEXT });
    for (const each of [w.root, w.stateDir]) fs.chownSync(each, ME, ME);
    fs.chownSync(w.at("a"), uid, gid);
    fs.chmodSync(w.at("a"), mode);
    prepare(w);
    const [groups, group] = [process.getgroups(), process.getegid()];
    process.setgroups([TEAM]);
    process.setegid(ME);
    process.seteuid(ME);
    onTestFinished(() => {
      process.seteuid(0);
      process.setegid(group);
      process.setgroups(groups);
    });
    return w;
  }
  const accessOf = (w, name) => [fs.statSync(w.at(name)).uid, fs.statSync(w.at(name)).gid, w.mode(name)];

  test.each([
    [COLLEAGUE, TEAM, 0o660],
    [COLLEAGUE, OTHER_TEAM, 0o666],
    [ME, OTHER_TEAM, 0o604],
    [ME, TEAM, 0o644],
  ])("an edit keeps owner %i, group %i and the mode", async (...access) => {
    const w = sharing(...access);
    const result = await ok(w.applyPatch({ patch: edit("a", 5, "five") }));
    expect([w.tree(), accessOf(w, "a"), warningsOf(result)]).toEqual([{ a: FIVE }, access, []]);
  });

  test("a backup keeps the group where it may, and says that the owner is another", async () => {
    const w = sharing(COLLEAGUE, TEAM, 0o660);
    const result = await ok(w.backupFile({ file_path: "a" }));
    expect([accessOf(w, result.backup_file), warningsOf(result)]).toEqual([[ME, TEAM, 0o660], ["owner"]]);
  });

  test("a copy that cannot have the group does not hand its rights to another", async () => {
    const w = sharing(ME, OTHER_TEAM, 0o640);
    const result = await ok(w.applyPatch({ patch: renaming("a", "b").replaceAll("rename", "copy") }));
    expect([accessOf(w, "b"), warningsOf(result)]).toEqual([[ME, ME, 0o600], ["owner"]]);
  });

  test("in a sticky folder, another's file is edited but not removed, and nothing is left behind", async () => {
    const w = sharing(COLLEAGUE, TEAM, 0o666, ({ root }) => {
      fs.chownSync(root, 0, 0);
      fs.chmodSync(root, 0o1777);
    });
    for (const patch of [deletion("a"), renaming("a", "b")]) await refused(w.validatePatch({ patch }), "access_denied");
    await ok(w.applyPatch({ patch: edit("a", 5, "five") }));
    expect(w.tree()).toEqual({ a: FIVE });
  });
});

const canBeBound = HAS_MODES && (!IS_ROOT || spawnSync("setpriv", ["--bounding-set=-all", "true"]).status === 0);

test.runIf(canBeBound)("a check foresees that a folder is read-only", () => {
  const w = workspace({ "closed/a": TEXT });
  // Root is bound by modes only once it has given up its capabilities.
  const [program, ...args] = [...(IS_ROOT ? ["setpriv", "--bounding-set=-all"] : []), process.execPath, CLI, "check"];
  fs.chmodSync(w.at("closed"), 0o555);
  const results = [edit("closed/a", 5, "x"), creation("closed/d/b")].map((input) =>
    spawnSync(program, [...args, "--state-dir", w.stateDir], { cwd: w.root, input, encoding: "utf8" }),
  );
  fs.chmodSync(w.at("closed"), 0o755);
  for (const { stderr } of results) expect(stderr).toContain("closed is read-only");
});

const canMount = spawnSync("unshare", ["--mount", "mount", "--bind", "/tmp", "/tmp"]).status === 0;

test.runIf(canMount)("a file that is mounted at its path is edited through the mount, and never deleted", () => {
  const [w, host] = [workspace({ "a b": "" }), folder({ real: TEXT })];
  const script = 'mount --bind "$1/real" "a b" && shift && exec "$@"';
  const run = (command, input) =>
    spawnSync(
      "unshare",
      ["--mount", "sh", "-c", script, "sh", host, process.execPath, CLI, command, "--state-dir", w.stateDir],
      {
        cwd: w.root,
        input,
        encoding: "utf8",
      },
    );
  expect(run("check", deletion("a b")).stderr).toContain("is mounted at that path");
  expect([run("apply", edit("a b", 5, "five")).status, fs.readFileSync(`${host}/real`, "utf8")]).toEqual([0, FIVE]);
  expect([run("undo", "").status, fs.readFileSync(`${host}/real`, "utf8"), w.tree()]).toEqual([0, TEXT, { "a b": "" }]);
});
