/** The commands that take things back, spelt so that they can be pasted into a shell of the system that wrote the page. */

import { forPowerShell, forSh } from "../text/shell-words.js";
import { type Html, html, isAllVisible } from "./html.js";

/** What an undo is to take back. */
export type Undone = { turn: string } | { change: string; file?: string; hunk?: number };

/** The command, with a button that copies it. `flags` lead it to the right folder and history. */
export function showUndo(undone: Undone, flags: string[]): Html {
  const command = ["surepatch", "undo", ...argumentsFor(undone), ...flags].map(spelt).join(" ");
  return html`<span class="command"><code>${command}</code><button type="button">Copy</button></span>`;
}

/** No value may start with a dash, where it could pass for a flag. */
function argumentsFor(undone: Undone): string[] {
  if ("turn" in undone) return undone.turn.startsWith("-") ? [`--turn=${undone.turn}`] : ["--turn", undone.turn];
  const { change, file, hunk } = undone;
  return [
    change,
    ...(file === undefined ? [] : ["--file", file.startsWith("-") ? `./${file}` : file]),
    ...(hunk === undefined ? [] : ["--hunk", String(hunk)]),
  ];
}

/** A character that cannot be seen cannot be copied either, so the shell is told to make it from its number. */
function spelt(word: string): string {
  if (/^[\w./-]+$/.test(word)) return word;
  const isWindows = process.platform === "win32";
  if (isAllVisible(word)) return isWindows ? forPowerShell(word) : forSh(word);
  if (isWindows) return `"${word.replace(/[^\w./ -]/g, (unit) => `$([char]${unit.charCodeAt(0)})`)}"`;
  const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, "0")}`;
  return `"$(printf '${word.replace(/[^\w./ ]/gu, (character) => [...Buffer.from(character)].map(octal).join(""))}')"`;
}
