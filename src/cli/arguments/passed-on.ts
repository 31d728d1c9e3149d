/** The flags that setup passes on to the server and the hook. */

import path from "node:path";
import { Command } from "commander";
import { addSettingFlags } from "./flags.js";

/** These say how one command runs, and are no settings. */
const NOT_SETTINGS = new Set(["-C", "--json", "--no-pager"]);
const TAKE_PATHS = new Set(["--state-dir", "--audit-log"]);

interface Flag {
  name: string;
  value?: string;
}

/**
 * `given` is setup's own command line, and `earlier` the server's as the client has it now. An earlier flag stays unless
 * it is given again, so that a later `setup claude --allow` does not drop the `--protect` of the first.
 */
export function passOn(given: string[], earlier: string[], folder: string): { shared: string[]; serverOnly: string[] } {
  const fresh = split(given)
    .flags.filter(({ name }) => !NOT_SETTINGS.has(name))
    .map(({ name, value }) => ({ name, value: value && TAKE_PATHS.has(name) ? path.resolve(folder, value) : value }));
  const old = split(earlier);
  const kept = old.flags.filter(({ name }) => !fresh.some((flag) => flag.name === name));
  const settings = [...kept.filter(({ name }) => !NOT_SETTINGS.has(name)), ...fresh];
  const afterServe = old.others.includes("serve") ? old.others.slice(old.others.indexOf("serve") + 1) : ["--brief"];
  return {
    // In one order, whichever run gave them.
    shared: wordsOf(settings.sort((a, b) => a.name.localeCompare(b.name, "en"))),
    serverOnly: [...wordsOf(kept.filter(({ name }) => name === "-C")), ...afterServe],
  };
}

const wordsOf = (flags: Flag[]): string[] => flags.flatMap(({ name, value }) => [name, value ?? []].flat());

/** Tells the flags that every command shares from the other words. Their values stay as they were typed. */
function split(words: string[]): { flags: Flag[]; others: string[] } {
  const program = new Command().exitOverride();
  addSettingFlags(program);
  const flags: Flag[] = [];
  for (const option of program.options) {
    const name = option.long ?? option.short ?? "";
    program.on(`option:${option.name()}`, (value?: string) => flags.push({ name, value }));
  }
  const { operands, unknown } = program.parseOptions(words);
  return { flags, others: [...operands, ...unknown] };
}
