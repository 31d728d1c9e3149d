/** Spells the command of a hook for the shell in which a client runs it. */

import { forPowerShell, forSh } from "../../text/shell-words.js";

/** With `none`, the client starts the program itself, from a list of arguments. */
export type HookShell = "sh" | "powershell" | "none";

export function commandFields(words: string[], shell: HookShell): { command: string; args?: string[] } {
  const [program = "", ...args] = words;
  if (shell === "none") return { command: program, args };
  if (shell === "sh") return { command: words.map(forSh).join(" ") };
  // Without the `&`, PowerShell would print a quoted program's name instead of running it.
  return { command: `& ${words.map(forPowerShell).join(" ")}` };
}
