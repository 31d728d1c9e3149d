/** Claude Code's plugin has the same hooks as `setup claude`. Where a person has both, only one may record. */

import fs from "node:fs";
import { CLIENTS } from "./table.js";

/** The end of our program's name, and what follows it: `/opt/surepatch/dist/cli.cjs' hook claude`. */
const HOOK_COMMAND = /\b(?:cli\.c?js|surepatch)["']? hook (?:claude|codex|gemini)\b/;

/** Whether one of the hooks in a client's settings runs `surepatch hook`. */
export function isOurHook(hook: unknown): boolean {
  if (typeof hook !== "object" || hook === null || !("command" in hook)) return false;
  return HOOK_COMMAND.test([hook.command, "args" in hook ? hook.args : []].flat().join(" "));
}

/**
 * Whether this run of the hook is the plugin's, and `setup` has registered another. The plugin's then does nothing,
 * since only the other has the person's guard flags. Claude Code sets `CLAUDE_PLUGIN_ROOT` for a plugin's hooks alone.
 */
export function isSpareHook(env: NodeJS.ProcessEnv): boolean {
  if (!env.CLAUDE_PLUGIN_ROOT) return false;
  try {
    const { hooks } = JSON.parse(fs.readFileSync(CLIENTS.claude.settingsFiles(env).hooks, "utf8"));
    return hooks.PreToolUse.some((group: { hooks: unknown[] }) => group.hooks.some(isOurHook));
  } catch {
    // The settings are missing or broken, or have no hooks for that event.
    return false;
  }
}
