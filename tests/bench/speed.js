// Round trips beside git and the reference filesystem server.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { CLI, git, lay, race, round, serve, serveReference, succeeds, timed, workload } from "./harness.js";

const rowOf = (times) =>
  Object.fromEntries(["ms", "git ms", "reference ms"].map((name, i) => [name, times[i] && round(times[i])]));

export async function speed() {
  const root = lay({});
  const [server, reference] = [await serve(root), await serveReference(root)];
  const rows = {};
  for (const [name, rounds, size] of [
    ["1 hunk, 500 lines", 60, [1, 500, 1]],
    ["1 hunk, 500 lines of TypeScript", 40, [1, 500, 1, "ts"]],
    ["1 hunk, 10,000 lines of TypeScript", 15, [1, 10_000, 1, "ts"]],
    ["400 hunks, 10,000 lines", 15, [1, 10_000, 400]],
    ["1,000 hunks, 200,000 lines", 3, [1, 200_000, 1000]],
    ["200 files", 11, [200, 300, 2]],
  ]) {
    const { before, after, edits, patch } = workload(...size);
    for (const dry_run of [true, false]) {
      const contenders = [
        () => succeeds(server.call("apply_patch", { patch, dry_run })),
        () => assert.equal(git(root, dry_run ? ["apply", "--check"] : ["apply"], patch).status, 0),
        async () => {
          for (const file in before)
            assert.ok(await reference.call("edit_file", { path: path.join(root, file), edits, dryRun: dry_run }));
        },
      ];
      const check = () => {
        for (const [file, text] of Object.entries(dry_run ? before : after))
          assert.ok(fs.readFileSync(path.join(root, file), "utf8") === text);
      };
      rows[`${name}, ${dry_run ? "dry run" : "write"}`] = rowOf(
        await race(rounds, contenders, { before: () => lay(before, root), after: check }),
      );
    }
  }
  const { before, after } = workload(1, 100_000, 5000);
  lay({ a: before["f0.txt"], b: after["f0.txt"] }, root);
  const ours = async () =>
    assert.equal(
      (await server.call("generate_patch", { original_file: "a", modified_file: "b" })).changes.lines_added,
      5000,
    );
  rows["diff, 5,000 changes in 100,000 lines"] = rowOf(
    await race(5, [ours, () => assert.equal(git(root, ["diff", "--no-index", "a", "b"]).status, 1)]),
  );
  await Promise.all([server.close(), reference.close()]);
  return rows;
}

/** What the facts cost: hunks that add lines, on a history that has many such, and a patch inside a repository. */
export async function facts() {
  const rows = {};
  for (const [size, rounds, lines, hunks] of [
    ["1 hunk, 500 lines", 40, 500, 1],
    ["400 hunks, 10,000 lines", 11, 10_000, 400],
  ]) {
    const { before, after } = workload(1, lines, hunks);
    const [text, edited] = [before["f0.txt"], after["f0.txt"].split("\n")];
    const grown = text.split("\n").flatMap((line, i) => (line === edited[i] ? line : [line, edited[i]]));
    const root = lay(before);
    for (const args of [
      ["init", "-q"],
      ["add", "."],
    ])
      git(root, args);
    lay({ "f0.txt": grown.join("\n") }, root);
    const patch = git(root, ["diff"]).stdout.toString();
    const server = await serve(root);
    for (const [name, sent, start] of [
      ["added lines", patch.replace(/^index .*\n/m, ""), text],
      ["git's patch for this version", patch, text],
      ["git's patch for an older version", patch, `// moved on\n${text}`],
    ]) {
      const contenders = [
        () => succeeds(server.call("apply_patch", { patch: sent })),
        () => assert.equal(git(root, ["apply"], sent).status, 0),
      ];
      const check = () => assert.ok(fs.readFileSync(path.join(root, "f0.txt"), "utf8").endsWith(grown.join("\n")));
      const reset = () => lay({ "f0.txt": start }, root);
      rows[`${size}, ${name}`] = rowOf(await race(rounds, contenders, { before: reset, after: check }));
    }
    await server.close();
  }
  rows["400 hunks, 10,000 lines, in a file that was replaced"] = rowOf(await addingToReplacedFile());
  return rows;
}

/** The server has seen other texts under the file's name, so it has earlier versions to rule out. */
async function addingToReplacedFile() {
  const { before, after } = workload(1, 10_000, 400);
  const [root, edited] = [lay({}), after["f0.txt"].split("\n")];
  const grown = before["f0.txt"].split("\n").flatMap((line, i) => (line === edited[i] ? line : [line, edited[i]]));
  const pair = lay({ "a/f0.txt": before["f0.txt"], "b/f0.txt": grown.join("\n") });
  const patch = `${git(pair, ["diff", "--no-index", "--no-prefix", "a", "b"]).stdout}`.replace(/^index .*\n/m, "");
  let version = 0;
  const ofThisVersion = (text) => text.replaceAll("state.items", `state${version}.items`);
  const replaceFile = () => {
    version++;
    lay({ "f0.txt": ofThisVersion(before["f0.txt"]) }, root);
  };
  const server = await serve(root);
  const contenders = [
    () => succeeds(server.call("apply_patch", { patch: ofThisVersion(patch) })),
    () => assert.equal(git(root, ["apply"], ofThisVersion(patch)).status, 0),
  ];
  const times = await race(7, contenders, { before: replaceFile });
  await server.close();
  return times;
}

export async function start() {
  const root = lay({});
  const rows = {};
  for (const [name, open] of Object.entries({ surepatch: serve, reference: serveReference })) {
    let server = await open(root);
    const [, toToolList] = await race(5, [() => server.close(), async () => (server = await open(root))]);
    await sleep(3000);
    rows[name] = { "to the tool list, ms": round(toToolList), "processor ms after 3 idle s": server.processorTime() };
    await server.close();
  }
  return rows;
}

export async function command() {
  const [root, state] = [lay({}), lay({})];
  const rows = {};
  for (const extension of ["txt", "ts"]) {
    const { before, patch } = workload(1, 500, 1, extension);
    const node =
      (...args) =>
      () =>
        assert.equal(spawnSync(process.execPath, args, { cwd: root, input: patch }).status, 0);
    const contenders = [node(CLI, "apply", "--state-dir", state), node("-e", "require('fs').readFileSync(0)")];
    const [ours, bare] = await race(15, contenders, { before: () => lay(before, root) });
    rows[`1 hunk in a .${extension} file`] = {
      ms: round(ours),
      "bare Node ms": round(bare),
      ratio: round(ours / bare),
    };
  }
  return rows;
}

/** 10,000 files in `folders` folders, of which 20 have the word that is sought. */
function haystack(lines, folders, more = {}) {
  const text = workload(1, lines, 1).before["f0.txt"];
  const files = Array.from({ length: 10_000 }, (_, i) => [
    `p${i % 20}/d${i % folders}/f${i}.txt`,
    i % 500 === 0 ? `${text}needle\n` : text,
  ]);
  const root = lay({ ...Object.fromEntries(files), ...more });
  git(root, ["init", "-q"]);
  return { root, size: `${round(text.length / 1000)} kB` };
}

export async function find() {
  const rows = {};
  const add = async (name, root, ignore_case, flags) => {
    const server = await serve(root);
    const ours = async () =>
      assert.equal((await server.call("find_files", { search: "needle", ignore_case })).files.length, 20);
    const theirs = () => assert.equal(git(root, ["grep", "-Fn", ...flags, "needle"]).status, 0);
    const [ms, gitMs] = await race(7, [ours, theirs]);
    rows[name] = {
      ms: round(ms),
      "git grep ms": round(gitMs),
      ratio: round(ms / gitMs),
      "peak MB": server.memory().peak,
    };
    await server.close();
  };

  const tracked = haystack(150, 500, { ".gitignore": "dist/\n*.log\n", "dist/built.txt": "needle\n" });
  git(tracked.root, ["add", "-A"]);
  await add(`10,000 tracked files of ${tracked.size}`, tracked.root, false, []);
  const { root, size } = haystack(420, 100);
  await add(`10,000 new files of ${size}`, root, false, ["--untracked"]);
  await add(`10,000 new files of ${size}, in any case`, root, true, ["--untracked", "-i"]);
  return rows;
}

/** A replacement beside the same change made by a search and a patch. */
export async function replace() {
  const { before, after, edits, patch } = workload(1000, 300, 1);
  const [search, replace] = [edits[0].oldText, edits[0].newText];
  const root = lay({});
  const server = await serve(root);
  const replacing = async () => {
    const { preview_id } = await server.call("find_files", { search, replace });
    await succeeds(server.call("apply_patch", { preview_id }));
  };
  const patching = async () => {
    await succeeds(server.call("find_files", { search }));
    await succeeds(server.call("apply_patch", { patch }));
  };
  const check = () => {
    for (const [file, text] of Object.entries(after))
      assert.ok(fs.readFileSync(path.join(root, file), "utf8") === text);
  };
  const [ms, patchMs] = await race(5, [replacing, patching], { before: () => lay(before, root), after: check });
  await server.close();
  return { "1,000 files": { ms: round(ms), "finding and patching ms": round(patchMs) } };
}

export async function scaling() {
  const loads = [workload(1, 10_000, 100), workload(1, 100_000, 1000)];
  const root = lay({ "0/f0.txt": loads[0].before["f0.txt"], "1/f0.txt": loads[1].before["f0.txt"] });
  const server = await serve(root);
  const sloppy = (patch) => patch.replace(/^@@.*/gm, "@@").replace(/^ .+/gm, "$& ");
  const rows = {};
  const add = (name, [small, large]) => {
    rows[name] = { "10,000 lines ms": round(small), "100,000 lines ms": round(large), ratio: round(large / small) };
  };
  for (const [name, damage, success] of [
    ["tolerant placing", sloppy, true],
    ["explaining misses", (patch) => sloppy(patch).replace(/^(-.*)add/gm, "$1odd"), false],
  ]) {
    const calls = loads.map(({ patch }, i) => ({ base_dir: `${i}`, patch: damage(patch) }));
    const times = await race(
      9,
      calls.map((args) => async () => assert.equal((await server.call("validate_patch", args)).success, success)),
    );
    add(name, times);
  }
  const lineEdits = await Promise.all(
    loads.map((_, i) => editsOnAnOlderRevision(server, root, `${i}/f0.txt`, 300 * 10 ** i)),
  );
  add("line edits on an older revision", await race(5, lineEdits));
  await server.close();
  return rows;
}

/** Someone else adds a line below every sixth function, and then the call edits a line in each of those. */
async function editsOnAnOlderRevision(server, root, file_path, count) {
  const { revision } = await server.call("read_lines", { file_path, end_line: 1 });
  const lines = fs.readFileSync(path.join(root, file_path), "utf8").split("\n");
  lay({ [file_path]: lines.map((line, i) => (i % 30 === 4 ? "// theirs\n" : line)).join("\n") }, root);
  const edits = Array.from({ length: count }, (_, i) => ({ start_line: 30 * i + 2, content: "  ours();" }));
  return () => succeeds(server.call("replace_lines", { file_path, revision, edits, dry_run: true }));
}

export async function syntax() {
  const rows = {};
  for (const lines of [500, 10_000]) {
    const [checked, plain] = ["ts", "txt"].map((extension) => workload(1, lines, 1, extension));
    const server = await serve(lay({ ...checked.before, ...plain.before }));
    const validate = (load, verdict) => async () =>
      assert.equal((await server.call("validate_patch", { patch: load.patch })).files[0].syntax, verdict);
    await validate(plain, undefined)();
    const cold = await timed(validate(checked, "ok"));
    const [warm, unchecked] = await race(30, [validate(checked, "ok"), validate(plain, undefined)]);
    rows[`${lines} lines of TypeScript`] = {
      "cold ms": round(cold.ms),
      "warm ms": round(warm),
      "unchecked ms": round(unchecked),
      "peak MB": server.memory().peak,
    };
    await server.close();
  }
  return rows;
}
