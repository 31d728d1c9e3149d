/** Spells the command of a hook for the shell in which a client runs it. */

/** With `none`, the client starts the program itself, from a list of arguments. */
export type HookShell = "sh" | "powershell" | "none";

export function commandFields(words: string[], shell: HookShell): { command: string; args?: string[] } {
  const [program = "", ...args] = words;
  if (shell === "none") return { command: program, args };
  if (shell === "sh") return { command: words.map(forSh).join(" ") };
  // Without the `&`, PowerShell would print a quoted program's name instead of running it.
  return { command: `& ${words.map(forPowerShell).join(" ")}` };
}

const forSh = (word: string): string => (/^[\w./,:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** PowerShell ends a string at a curly quote too. */
const forPowerShell = (word: string): string =>
  /^(?:--)?[a-z][a-z-]*$/.test(word) ? word : `'${word.replace(/['\u2018-\u201b]/g, "$&$&")}'`;
