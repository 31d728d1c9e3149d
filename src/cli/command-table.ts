/** The commands, with their flags and help. What each one does is in commands/, and is loaded only when it runs. */

import { Option } from "commander";
import type { Filter } from "../patch/read/options.js";
import { collect, collectNumbers, wholeNumber, within } from "./arguments/flags.js";
import { foreignApplyFlags, foreignDiffFlags } from "./arguments/foreign-flags.js";
import type { Action } from "./shell.js";

interface CommandEntry {
  usage: string;
  description: string;
  examples: string[];
  flags: Option[];
  load(): Promise<Action>;
}

export function commandTable(): CommandEntry[] {
  const dryRun = new Option("-n, --dry-run", "write nothing, and show what would change");
  const strict = new Option("--strict", "allow only exact text and right counts");
  const reverse = new Option("-R, --reverse", "apply the patch backwards").conflicts(["strict", "partial", "reject"]);
  const stat = new Option("--stat", "show only the lines and symbols changed in each file");
  const numstat = new Option("--numstat", "like --stat, as numbers and tabs");
  const html = new Option("--html <file>", "write the change as a page for a browser");
  const whitespace = new Option("-w, --ignore-all-space", "hide changes of whitespace alone, for reading");
  const quiet = new Option("-q, --quiet", "print nothing but refusals and warnings");
  const message = new Option("-m, --message <text>", "say why, for the history");
  const mine = new Option("--mine", "with --since, only the changes of this session (SUREPATCH_SESSION)");
  const reading = readingFlags();
  const patching = [
    ...reading,
    new Option("--file <path>", "patch this file, or only this file's part of the patch"),
    quiet,
    new Option("-s, --silent").implies({ quiet: true }).hideHelp(),
    new Option("-v, --verbose", "show the diff too"),
    ...foreignApplyFlags(),
  ];
  const patches = () => import("./commands/patches.js");
  const changes = () => import("./commands/history.js");
  const backups = () => import("./commands/backups.js");

  return [
    {
      usage: "apply [patch...]",
      description: "apply patches from files or standard input, all or none",
      examples: ["apply fix.diff", "apply 0001-*.patch 0002-*.patch", "apply --partial fix.diff > rest.diff"],
      flags: [
        dryRun,
        new Option("--check", "write nothing, and only say whether it would apply"),
        reverse,
        strict,
        new Option("--partial", "apply the hunks that fit, and print the rest"),
        new Option("--reject", "apply the hunks that fit, and save the rest as FILE.rej"),
        new Option("--stat", "show the lines changed in each file, and apply nothing"),
        numstat,
        new Option("--apply", "apply the patch even with --stat or --numstat"),
        message,
        ...patching,
      ],
      load: async () => (await patches()).apply,
    },
    {
      usage: "check [patch...]",
      description: "see whether patches would apply",
      examples: ["check fix.diff", "check fix.diff --html review.html"],
      flags: [reverse, strict, html, whitespace, ...patching],
      load: async () => (await patches()).check,
    },
    {
      usage: "revert [patch...]",
      description: "apply patches backwards",
      examples: ["revert fix.diff"],
      flags: [dryRun, message, ...patching],
      load: async () => (await patches()).revert,
    },
    {
      usage: "diff <old> <new>",
      description: "compare two files or folders; - is standard input",
      examples: ["diff v1 v2 > release.diff", "diff config.yml - < new.yml", "diff v1 v2 --html review.html"],
      flags: [
        new Option("-U, --unified <n>", "lines of context (default: 3)").argParser(wholeNumber),
        new Option("-o, --output <file>", "write the patch to a new file"),
        stat,
        html,
        whitespace,
        new Option("-q, --quiet", "print nothing: the exit status tells"),
        ...foreignDiffFlags(),
      ],
      load: async () => (await import("./commands/diff.js")).diff,
    },
    {
      usage: "inspect [patch...]",
      description: "list the files and line counts of patches",
      examples: ["inspect fix.diff"],
      flags: [new Option("--stat").hideHelp(), new Option("--numstat", "as numbers and tabs"), ...reading],
      load: async () => (await patches()).inspect,
    },
    {
      usage: "history [id] [path]",
      description: "list the changes made here or to a path or line, or show one",
      examples: [
        "history src/app.ts",
        "history src/app.ts:42",
        "history 7xq",
        "history --since 10m --html review.html",
      ],
      flags: [
        new Option("--since <when>", "show all from an id, a time ago (10m, 2h, 1d), a date or a checkpoint on"),
        new Option("--turn [id]", "show the turn of an agent that undo --turn would take back, or the given one"),
        new Option("--session <id>", "show one session as one diff, without the edits of others"),
        mine,
        new Option("--file <path>", "only changes to this file"),
        new Option("-n, --limit <n>", "how many to list (default: 20)").argParser(within(wholeNumber, 1)),
        stat,
        html,
        whitespace,
      ],
      load: async () => (await changes()).history,
    },
    {
      usage: "undo [id]",
      description: "undo a change; repeat with no id to walk back",
      examples: [
        "undo --turn",
        "undo --to before-refactor",
        "undo",
        "undo --file src/app.ts",
        "undo 7xq --file src/app.ts --hunk 2",
        "undo --since 10m",
      ],
      flags: [
        new Option("--since <when>", "undo all from an id, a time ago (10m, 2h, 1d) or a date on"),
        new Option("--turn [id]", "undo what an agent did for one prompt; repeat with no id to walk back"),
        new Option("--to <checkpoint>", "make every file what it was at a checkpoint, whoever changed it"),
        new Option("--session <id>", "undo the changes of one session"),
        mine,
        new Option("--file <path>", "take back only this file or folder"),
        new Option("--hunk <n>", "take back only this hunk of the file (repeatable)").argParser<number[] | undefined>(
          collectNumbers,
        ),
        new Option("-f, --force", "overwrite later edits that are in the way"),
        dryRun,
        message,
        quiet,
      ],
      load: async () => (await changes()).undo,
    },
    {
      usage: "checkpoint <name>",
      description: "keep all the project's files under a name, to go back to with undo --to",
      examples: ["checkpoint before-refactor"],
      flags: [quiet],
      load: async () => (await import("./commands/checkpoint.js")).checkpoint,
    },
    {
      usage: "backup <file>",
      description: "copy a file to a dated backup beside it",
      examples: ["backup config.yml"],
      flags: [message],
      load: async () => (await backups()).backup,
    },
    {
      usage: "restore <backup> [target]",
      description: "put a backup's content back",
      examples: ["restore config.yml.backup.20260101_120000"],
      flags: [new Option("-f, --force", "no warning if the file has changed"), dryRun, message],
      load: async () => (await backups()).restore,
    },
    {
      usage: "setup <client>",
      description: "connect claude, codex, gemini or opencode: the server and the hooks",
      examples: ["setup claude", "setup codex --allow --protect '.env*'", "setup gemini --remove --dry-run"],
      flags: [
        new Option("--allow", "let the client use surepatch's tools without asking").conflicts("remove"),
        new Option("--remove", "take surepatch out of the client's settings again"),
        dryRun,
      ],
      load: async () => (await import("./commands/setup.js")).setup,
    },
  ];
}

/** The flags of every command that reads a patch. */
function readingFlags(): Option[] {
  const filters: Filter[] = [];
  const filter = (includes: boolean) => (glob: string) => {
    filters.push({ includes, glob });
    return filters;
  };
  return [
    new Option("-i, --input <patch>", "read this patch file (repeatable)").argParser<string[] | undefined>(collect),
    new Option("-p, --strip <n>", "drop this many leading folders from each name").argParser(wholeNumber),
    new Option("-d, --directory <dir>", "put this folder before each name"),
    new Option("--include <glob>", "take only matching files (repeatable)").argParser(filter(true)),
    new Option("--exclude <glob>", "leave out matching files (repeatable)").argParser(filter(false)),
  ];
}
