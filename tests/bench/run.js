// Usage: npm run bench [-- speed scaling syntax memory history worst]   docs/performance.md explains the figures.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { git, lay, race, serve, start, timed, workload } from "./harness.js";

const round = (value, digits = 1) => Number(value.toFixed(digits));
const succeeds = async (call) => assert.equal((await call).error, undefined);
const ONE_HUNK = [1, 500, 1];

async function speed() {
  const root = lay({});
  const server = await serve(root);
  const rows = {};
  const add = (name, [ours, theirs]) => {
    rows[name] = {
      ms: round(ours),
      "git ms": round(theirs),
      ratio: round(ours / theirs, 2),
      "peak MB": server.memory().peak,
    };
  };
  for (const [name, rounds, size] of [
    ["1 hunk, 500 lines", 60, ONE_HUNK],
    ["400 hunks, 10,000 lines", 15, [1, 10_000, 400]],
    ["1,000 hunks, 200,000 lines", 5, [1, 200_000, 1000]],
    ["200 files", 11, [200, 300, 2]],
  ]) {
    const { before, after, patch } = workload(...size);
    for (const dry_run of [true, false]) {
      const ours = () => succeeds(server.call("apply_patch", { patch, dry_run }));
      const theirs = () => assert.equal(git(root, dry_run ? ["apply", "--check"] : ["apply"], patch).status, 0);
      const check = () => {
        for (const [file, text] of Object.entries(dry_run ? before : after))
          assert.ok(fs.readFileSync(path.join(root, file), "utf8") === text);
      };
      add(
        `${name}, ${dry_run ? "dry run" : "write"}`,
        await race(rounds, [ours, theirs], { before: () => lay(before, root), after: check }),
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
  add(
    "diff, 5,000 changes in 100,000 lines",
    await race(5, [ours, () => assert.equal(git(root, ["diff", "--no-index", "a", "b"]).status, 1)]),
  );
  await server.close();
  let started = await start(root);
  const [, startUp] = await race(5, [() => started.close(), async () => (started = await start(root))]);
  await started.close();
  return { ...rows, "start to tool list": { ms: round(startUp) } };
}

async function scaling() {
  const loads = [workload(1, 10_000, 100), workload(1, 100_000, 1000)];
  const server = await serve(lay({ "0/f0.txt": loads[0].before["f0.txt"], "1/f0.txt": loads[1].before["f0.txt"] }));
  const sloppy = (patch) => patch.replace(/^@@.*/gm, "@@").replace(/^ .+/gm, "$& ");
  const rows = {};
  for (const [name, damage, success] of [
    ["tolerant placing", sloppy, true],
    ["explaining misses", (patch) => sloppy(patch).replace(/^(-.*)add/gm, "$1odd"), false],
  ]) {
    const calls = loads.map(({ patch }, i) => ({ base_dir: `${i}`, patch: damage(patch) }));
    const [small, large] = await race(
      9,
      calls.map((args) => async () => assert.equal((await server.call("validate_patch", args)).success, success)),
    );
    rows[name] = { "10,000 lines ms": round(small), "100,000 lines ms": round(large), ratio: round(large / small) };
  }
  await server.close();
  return rows;
}

async function syntax() {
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

/** Applies a patch and reverts it, in turn. */
function toggling(server, patch) {
  let applied = false;
  return () => {
    applied = !applied;
    return succeeds(server.call(applied ? "apply_patch" : "revert_patch", { patch }));
  };
}

async function memory() {
  const [small, large] = [workload(...ONE_HUNK), workload(1, 390_000, 1000)];
  const server = await serve(lay(small.before));
  const rows = { idle: { MB: server.memory().now } };
  const toggle = toggling(server, small.patch);
  const calls = [
    () => server.call("read_lines", { file_path: "f0.txt" }),
    () => server.call("validate_patch", { patch: small.patch }),
    toggle,
    toggle,
  ];
  for (let i = 1; i <= 6000; i++) {
    await calls[i % calls.length]();
    if ([1000, 3500, 6000].includes(i)) rows[`after ${i} calls`] = { MB: server.memory().now };
  }
  await server.close();

  const fresh = await serve(lay(large.before));
  await succeeds(fresh.call("read_lines", { file_path: "f0.txt" }));
  const { change_id } = await fresh.call("apply_patch", { patch: large.patch.replace(/^@@.*/gm, "@@") });
  await succeeds(fresh.call("revert_patch", { change_id }));
  rows[`peak: read, patch and undo ${round(large.before["f0.txt"].length / 2 ** 20)} MiB`] = {
    MB: fresh.memory().peak,
  };
  await fresh.close();
  return rows;
}

async function history() {
  const { before, patch } = workload(...ONE_HUNK);
  const [root, state] = [lay(before), lay({})];
  const filler = await serve(root, state);
  const fill = toggling(filler, patch);
  for (let i = 0; i < 10_000; i++) await fill();
  await filler.close();
  const servers = [await serve(root, state), await serve(lay(before))];
  const [full, empty] = await race(
    200,
    servers.map((server) => toggling(server, patch)),
  );
  await Promise.all(servers.map((server) => server.close()));
  return { "a write": { "10,000 changes ms": round(full), "none ms": round(empty), ratio: round(full / empty, 2) } };
}

async function worst() {
  const MiB = 2 ** 20;
  const filled = (size, line) => {
    let text = "";
    for (let i = 0; text.length < size - 200; i++) text += line(i);
    return text;
  };
  const alike = "x\n".repeat(5 * MiB);
  const noise = (seed) => filled(10 * MiB, (i) => (i % 3 ? `${Math.imul(i + seed, 2654435761) >>> 12}\n` : "}\n"));
  const code = workload(1, 390_000, 1).before["f0.txt"];
  const many = workload(5000, 100, 1);
  const onX = (patch) => ["apply_patch", { file_path: "x", patch }];
  const rows = {};
  for (const [name, files, [tool, args]] of [
    ["10 MiB of like lines, one hunk", { x: alike }, onX("@@\n x\n-x\n+y\n x\n")],
    ["10 MiB of like lines, 10,000 hunks", { x: alike }, onX("@@\n x\n-x\n+y\n x\n".repeat(10_000))],
    ["one line of 5 MB", { x: `${"ab ".repeat(MiB * 1.6)}\n` }, onX(`@@\n-${"ab ".repeat(MiB * 1.6)}c\n+y\n`)],
    [
      "two unrelated 10 MiB files",
      { a: noise(1), b: noise(9e6) },
      ["generate_patch", { original_file: "a", modified_file: "b" }],
    ],
    [
      "10 MiB of like lines against others",
      { a: alike, b: alike.replaceAll("x", "y") },
      ["generate_patch", { original_file: "a", modified_file: "b" }],
    ],
    ["5,000 files", many.before, ["apply_patch", { patch: many.patch }]],
    ["16 MiB that fits nowhere", { x: code }, onX(filled(16 * MiB, (i) => `@@\n }\n \n-gone ${i}\n+new ${i}\n`))],
    [
      "16 MiB of common lines that fit nowhere",
      { x: code },
      onX(filled(16 * MiB, (i) => `@@\n }\n }\n-}\n+new ${i}\n`)),
    ],
    [
      "100,000 sections for one file",
      { x: "a\n" },
      onX("--- x\n+++ x\n@@\n-a\n+b\n--- x\n+++ x\n@@\n-b\n+a\n".repeat(50_000)),
    ],
    ["a new file of five million lines", {}, onX(`--- /dev/null\n+++ x\n@@\n${"+x\n".repeat(5 * MiB)}`)],
    ["17 MiB, past the limit", { x: code }, onX("+".repeat(17 * MiB))],
  ]) {
    const server = await serve(lay(files));
    const { ms, result } = await timed(() => server.call(tool, args));
    assert.notEqual(result.cause, "internal_error");
    rows[name] = { seconds: round(ms / 1000), answer: result.cause ?? "success", "peak MB": server.memory().peak };
    await server.close();
  }
  return rows;
}

const parts = { speed, scaling, syntax, memory, history, worst };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) {
  console.log(`\n${name}`);
  console.table(await parts[name]());
}
