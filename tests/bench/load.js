// Memory, a long history, and the worst inputs.
import assert from "node:assert/strict";
import { lay, race, round, serve, succeeds, timed, workload } from "./harness.js";

const ONE_HUNK = [1, 500, 1];

/** Applies a patch and its opposite, in turn. */
function toggling(server, patch) {
  const patches = [patch, patch.replace(/^([-+])(?= )/gm, (sign) => (sign === "-" ? "+" : "-"))];
  let turn = 0;
  return () => succeeds(server.call("apply_patch", { patch: patches[turn++ % 2] }));
}

export async function memory() {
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

export async function history() {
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

export async function worst() {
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
