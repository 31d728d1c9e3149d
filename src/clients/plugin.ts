/** Claude Code's plugin has the same hooks as `setup claude`. Where a person has both, only one may record. */

import fs from "node:fs";
import { CLIENTS } from "./table.js";

/** The command of a hook that `setup` wrote, however its shell wants it quoted: `…/cli.cjs' hook claude`. */
export const HOOK_COMMAND = /\b(?:cli\.c?js|surepatch)\\?["']? hook (?:claude|codex|gemini)\b/;

/**
 * Whether this run of the hook is the plugin's, and `setup` has registered another. The plugin's then does nothing,
 * since only the other has the person's guard flags. Claude Code sets `CLAUDE_PLUGIN_ROOT` for a plugin's hooks alone.
 */
export function isSpareHook(env: NodeJS.ProcessEnv): boolean {
  if (!env.CLAUDE_PLUGIN_ROOT) return false;
  try {
    const { hooks } = JSON.parse(fs.readFileSync(CLIENTS.claude.settingsFiles(env).hooks, "utf8"));
    return HOOK_COMMAND.test(JSON.stringify(hooks));
  } catch {
    // Claude Code runs no hook from settings that are missing or broken.
    return false;
  }
}
