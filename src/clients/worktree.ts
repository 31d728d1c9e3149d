/**
 * Keeps an isolated subagent of Claude Code in its worktree. It shares the server and its roots with its parent, so its
 * paths would lead to the parent's checkout. The hook therefore sets `base_dir` on its calls to our tools.
 */

import fs from "node:fs";
import path from "node:path";
import { CLIENTS } from "./table.js";

type ToolInput = Record<string, unknown>;

/** With no `permissionDecision`, the user's own rules still decide whether the call is made. */
interface Redirection {
  hookSpecificOutput: { hookEventName: "PreToolUse"; updatedInput: ToolInput };
}

/** What the hook answers to a `PreToolUse` that was sent from `cwd`, or undefined if the call may go on as it is. */
export function stayInWorktree(cwd: string, tool: string, input: ToolInput): Redirection | undefined {
  const worktree = CLIENTS.claude.tools.ours.test(tool) ? worktreeOf(cwd) : undefined;
  const given = input.base_dir ?? ".";
  if (worktree === undefined || typeof given !== "string") return undefined;
  // A project may be a subfolder of a worktree. The agent's own folder will not do: it follows each `cd`.
  const project = process.env.CLAUDE_PROJECT_DIR;
  const base = project && worktreeOf(project) === worktree ? project : worktree;
  const updatedInput = { ...input, base_dir: path.resolve(base, given) };
  return { hookSpecificOutput: { hookEventName: "PreToolUse", updatedInput } };
}

/** The linked worktree that holds a folder, if any. Its `.git` is a file that points into `worktrees/`. */
function worktreeOf(folder: string): string | undefined {
  const git = path.join(folder, ".git");
  const stats = fs.statSync(git, { throwIfNoEntry: false });
  if (stats?.isFile() && /[\\/]worktrees[\\/][^\\/]+$/.test(fs.readFileSync(git, "utf8").trim())) return folder;
  return stats?.isDirectory() || path.dirname(folder) === folder ? undefined : worktreeOf(path.dirname(folder));
}
