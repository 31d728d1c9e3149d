/** The flags that every command shares, and the readers of flags' values. */

import path from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { SurepatchError } from "../../errors.js";
import type { Filter } from "../../patch/read/options.js";
import { statOf } from "../../workspace/disk.js";
import { readSettings, type Settings } from "../../workspace/settings.js";

/** The values of a command's own flags. */
export interface Flags {
  dryRun?: boolean;
  check?: boolean;
  reverse?: boolean;
  stat?: boolean;
  numstat?: boolean;
  apply?: boolean;
  strict?: boolean;
  partial?: boolean;
  reject?: boolean;
  force?: boolean;
  allow?: boolean;
  remove?: boolean;
  quiet?: boolean;
  verbose?: boolean;
  input?: string[];
  strip?: number;
  directory?: string;
  /** Each holds the filters of both flags, in the order of the command line. */
  include?: Filter[];
  exclude?: Filter[];
  file?: string;
  since?: string;
  /** True for the latest turn. */
  turn?: string | true;
  to?: string;
  session?: string;
  mine?: boolean;
  hunk?: number[];
  message?: string;
  output?: string;
  html?: string;
  ignoreAllSpace?: boolean;
  unified?: number;
  limit?: number;
}

const UNITS: Readonly<Record<string, number>> = {
  "": 1,
  k: 1e3,
  m: 1e6,
  g: 1e9,
  ki: 2 ** 10,
  mi: 2 ** 20,
  gi: 2 ** 30,
};

/** Reads a size such as `500kB` or `20MiB`, in bytes. */
export function size(text: string): number {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) ?((?:[kmg]i?)?)b?$/.exec(text.toLowerCase()) ?? [];
  if (amount === undefined) throw new InvalidArgumentError("Give bytes, or a size such as 500kB or 20MiB.");
  return Math.round(Number(amount) * (UNITS[unit] ?? 1));
}

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Give a whole number.");
  return Number(text);
}

/** Limits a reader of numbers to a range. */
export function within(read: (text: string) => number, least: number, most = Infinity): (text: string) => number {
  return (text) => {
    const value = read(text);
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(value < least ? `Give at least ${least}.` : `Give at most ${most}.`);
  };
}

/** The examples at the end of a command's help. */
export const examples = (lines: string[]): string =>
  `\nExamples:\n${lines.map((line) => `  surepatch ${line}\n`).join("")}\nThe options of "surepatch --help" apply too.`;

/** Gathers the values of a flag that may be repeated. */
export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
/** Gathers numbers from 1, given one to a flag or with commas. */
export const collectNumbers = (value: string, earlier: number[] = []): number[] => [
  ...earlier,
  ...value.split(",").map(within(wholeNumber, 1)),
];
const collectList = (value: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...value.split(",").map((word) => word.trim()),
];

/** The flags that every command takes, before or after its name. */
export function addSettingFlags(program: Command): void {
  program
    .option("-C <dir>", "work in this folder instead of the current one")
    .option("--json", "print the tool's result as JSON")
    .option("--no-pager", "print long output without a pager")
    .option("--guess", "accept what would otherwise only be offered")
    .option("--no-git", "never ask git for the version that a patch was made from")
    .option("--read-only", "allow only reads and dry runs")
    .option("--protect <glob>", "refuse to read or write matching paths (repeatable)", collect)
    .option("--deny <operations>", "forbid any of create,delete,rename", collectList)
    .addOption(
      new Option("--syntax <policy>", "what a new syntax error gets (default: warn)").choices([
        "warn",
        "reject",
        "off",
      ]),
    )
    .option("--encoding <name>", "the encoding of files that are not Unicode")
    .option("--audit-log <file>", "append a JSON line for each call")
    .option("--state-dir <dir>", "where history is kept (or SUREPATCH_STATE_DIR)")
    .option("--history-days <n>", "prune older history (default: 30)", wholeNumber)
    .option("--history-size <size>", "prune history beyond this (default: 512MiB)", size)
    .option("--max-file-size <size>", "the largest file (default: 10MiB)", size)
    .option("--max-patch-size <size>", "the largest patch (default: 16MiB)", size)
    .option("--max-files <n>", "the most files in a patch (default: 5000)", wholeNumber)
    .option("--min-free-space <size>", "the space a write must leave (default: 100MB)", size);
}

/** What the flags that every command shares ask for. */
export interface Invocation {
  /** The folder of -C. As in git, every other path on the command line is taken from it. */
  folder: string;
  isFolderGiven: boolean;
  json: boolean;
  /** Long output on a terminal may go through a pager. */
  pager: boolean;
  settings: Settings;
}

/** Reads the shared flags. `roots` are relative to the folder of -C. */
export function invocationOf(program: Command, roots: string[]): Invocation {
  const { C, json, pager, stateDir, auditLog, ...rest } = program.opts<{
    C?: string;
    json?: true;
    pager: boolean;
    stateDir?: string;
    auditLog?: string;
  }>();
  const folder = path.resolve(C ?? ".");
  if (C !== undefined && !statOf(`${folder}${path.sep}.`)?.isDirectory())
    throw new SurepatchError("missing_file", `${C} is not a folder.`, "Give -C a folder that exists.");
  const resolve = (name: string): string => path.resolve(folder, name);
  const named = roots.length === 0 && C !== undefined ? ["."] : roots;
  const paths = {
    roots: named.map(resolve),
    stateDir: stateDir && resolve(stateDir),
    auditLog: auditLog && resolve(auditLog),
  };
  return {
    folder,
    isFolderGiven: C !== undefined,
    json: json === true,
    pager,
    settings: readSettings({ ...rest, ...paths }),
  };
}

/** Reads a command line that has only the shared flags and operands. It throws where commander would print and exit. */
export function readSettingFlags(args: string[]): { operands: string[]; settings: Settings } {
  const program = new Command().argument("[operands...]").configureOutput({ writeErr: () => {} });
  addSettingFlags(program);
  program.exitOverride(({ message }) => {
    throw new SurepatchError("bad_argument", `Its command line has an ${message}.`, 'Run "surepatch setup" again.');
  });
  return { operands: program.parse(args, { from: "user" }).args, settings: invocationOf(program, []).settings };
}
