// Claude Code runs this before each call to surepatch. A subagent with a worktree of its own shares the server
// and its roots with its parent, so its paths would lead to the parent's checkout. This sets `base_dir` instead.
import fs from "node:fs";
import path from "node:path";
import { json } from "node:stream/consumers";

/** The linked worktree that holds a folder, if any. Its `.git` is a file that points into `worktrees/`. */
function worktreeOf(folder) {
  const git = path.join(folder, ".git");
  const stats = fs.statSync(git, { throwIfNoEntry: false });
  if (stats?.isFile() && /[\\/]worktrees[\\/][^\\/]+$/.test(fs.readFileSync(git, "utf8").trim())) return folder;
  return stats?.isDirectory() || path.dirname(folder) === folder ? undefined : worktreeOf(path.dirname(folder));
}

const { cwd, tool_input: input } = await json(process.stdin);
const worktree = worktreeOf(cwd);
if (worktree) {
  // A project may be a subfolder of a worktree. The agent's own folder will not do: it follows each `cd`.
  const project = process.env.CLAUDE_PROJECT_DIR;
  const base = project && worktreeOf(project) === worktree ? project : worktree;
  const updatedInput = { ...input, base_dir: path.resolve(base, input.base_dir ?? ".") };
  // With no `permissionDecision`, the user's own rules still decide whether the call is made.
  console.log(JSON.stringify({ hookSpecificOutput: { hookEventName: "PreToolUse", updatedInput } }));
}
