// Checkpoints and hooks, on large projects.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { CLI, git, lay, race, round, serve, succeeds, timed, workload } from "./harness.js";

const TEXT = workload(1, 150, 1).before["f0.txt"];

/** Each file differs from all others, so that none is stored once for many. */
function project(count) {
  const files = Array.from({ length: count }, (_, i) => [
    `p${i % 20}/d${i % (count / 20)}/f${i}.txt`,
    `// ${i}\n${TEXT}`,
  ]);
  return lay({ ".gitignore": "dist/\n*.log\n", ...Object.fromEntries(files) });
}

/** Runs Node in a folder, with a state folder of its own. */
function nodeIn(cwd) {
  const env = { ...process.env, SUREPATCH_STATE_DIR: lay({}) };
  return (args, input) => assert.equal(spawnSync(process.execPath, args, { cwd, input, env }).status, 0);
}

/** The whole command, with its start. */
export async function checkpoints() {
  const rows = {};
  for (const count of [10_000, 100_000]) {
    const root = project(count);
    const node = nodeIn(root);
    const run = (...args) => node([CLI, "--history-size", "2GiB", ...args]);
    const first = await timed(() => run("checkpoint", "first"));
    const [later] = await race(5, [() => run("checkpoint", "later")]);
    const wreck = () => fs.rmSync(path.join(root, "p0/d0"), { recursive: true });
    const [back] = await race(3, [() => run("undo", "--to", "first")], { before: wreck });
    rows[`${count} files`] = {
      "first ms": round(first.ms),
      "unchanged ms": round(later),
      "20 files back ms": round(back),
    };
    fs.rmSync(root, { recursive: true });
  }
  return rows;
}

/** The three hooks that Claude Code runs around one call, and a write of the server's in the same project. */
export async function hooks() {
  const root = project(10_000);
  git(root, ["init", "-q"]);
  git(root, ["add", "-A"]);
  git(root, [
    "-c",
    "user.name=Bench",
    "-c",
    "user.email=bench@example.invalid",
    "-c",
    "gc.auto=0",
    "commit",
    "-qm",
    "All",
  ]);
  const node = nodeIn(root);
  const hook = (hook_event_name, fields) =>
    node([CLI, "hook", "claude"], JSON.stringify({ hook_event_name, session_id: "bench", cwd: root, ...fields }));
  let calls = 0;
  function around(tool_name, tool_input, work = () => {}) {
    const call = { tool_name, tool_input, tool_use_id: `${++calls}` };
    hook("PreToolUse", call);
    work();
    hook("PostToolUse", call);
    hook("PostToolBatch", { tool_calls: [call] });
  }
  const threeNodes = () => [1, 2, 3].map(() => node(["-e", "require('fs').readFileSync(0)"], ""));
  const twoStatuses = () => [1, 2].map(() => git(root, ["status", "--porcelain"]));
  const row = ([ms, peer]) => ({ ms: round(ms), "peer ms": round(peer), ratio: round(ms / peer, 2) });
  node([CLI, "checkpoint", "start"]);
  hook("UserPromptSubmit", { prompt: "Go" });

  const file_path = path.join(root, "p0/d0/f0.txt");
  const shell = () => around("Bash", { command: "make" });
  const edit = () => around("Edit", { file_path }, () => fs.appendFileSync(file_path, "x\n"));
  return {
    "a shell command, beside 3 Nodes and 2 git status": row(
      await race(7, [shell, () => [threeNodes(), twoStatuses()]]),
    ),
    "an edit, beside 3 Nodes": row(await race(7, [edit, threeNodes])),
    "a patch, beside the same where nothing is watched": row(await patchWatchedAndNot(root)),
  };
}

async function patchWatchedAndNot(root) {
  const servers = [await serve(root), await serve(root)];
  await succeeds(servers[0].call("checkpoint", { name: "start" }));
  const patching = servers.map((server, i) => {
    let line = `// ${i + 1}`;
    return () => {
      const patch = `@@ -1 +1 @@\n-${line}\n+${line}x\n`;
      line += "x";
      return succeeds(server.call("apply_patch", { file_path: `p${i + 1}/d${i + 1}/f${i + 1}.txt`, patch }));
    };
  });
  const times = await race(15, patching);
  for (const server of servers) await server.close();
  return times;
}
