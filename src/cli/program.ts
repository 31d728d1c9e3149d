import { Command, CommanderError, Option } from "commander";
import { asRefusal } from "../errors.js";
import { failure } from "../operations/results.js";
import { toPlainJson } from "../text/json.js";
import * as commands from "./commands.js";
import { addSettingFlags, examples, invocationOf, wholeNumber } from "./flags.js";
import { addServe } from "./serve.js";
import { EXIT, exitCodeOf, Shell } from "./shell.js";
import { showFailure } from "./show-result.js";
import { harmless, Output } from "./terminal.js";

const EPILOGUE = `
Examples:
  git diff | surepatch -C ../copy apply   apply a patch from standard input
  surepatch check fix.diff                see whether it would apply
  surepatch history                       see what was changed here
  surepatch undo                          take back the latest change
  surepatch serve ~/project               serve the tools to an MCP client

Exit status: 0 done, 1 refused, 2 bad usage or an I/O failure.
For diff: 0 same, 1 different, 2 trouble.`;

/** Runs one command line, and sets the exit code. */
export async function run(argv: string[], version: string): Promise<void> {
  const [out, err] = [new Output(process.stdout), new Output(process.stderr)];
  const program = new Command("surepatch")
    .description("Apply unified diffs exactly as meant, or change nothing.")
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(text.split("\n").map(harmless).join("\n")) })
    .showHelpAfterError("Add --help to see how it is used.")
    .addHelpText("after", EPILOGUE);
  addSettingFlags(program);
  addCommands(program, () => new Shell(invocationOf(program, ["."]), out, err));
  addServe(program, version);

  try {
    await program.parseAsync(argv, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? EXIT.success : EXIT.trouble;
      return;
    }
    const result = failure(asRefusal(error));
    if (program.opts().json) out.lines([toPlainJson(result)]);
    else showFailure(err, result);
    // No operation ran, so a missing file is the patch or the folder: a mistake in the command line.
    process.exitCode = result.error_type === "file_not_found" ? EXIT.trouble : exitCodeOf(result);
  }
}

function addCommands(program: Command, shell: () => Shell): void {
  const add = (
    usage: string,
    description: string,
    action: commands.Action,
    shown: string[],
    ...flags: Option[]
  ): void => {
    const command = program.command(usage).description(description).addHelpText("after", examples(shown));
    for (const flag of flags) command.addOption(flag);
    command.action(async () => void (await action(shell(), command.args, command.opts())));
  };
  const dryRun = new Option("-n, --dry-run", "write nothing");
  const file = new Option("--file <path>", "patch this file, or only this file's part of the patch");
  const strict = new Option("--strict", "allow only exact text and right counts");
  const reverse = new Option("-R, --reverse", "apply the patch backwards").conflicts(["strict", "partial"]);
  const stat = new Option("--stat", "show only the lines changed in each file");
  const partial = new Option("--partial", "apply the hunks that fit, and print the rest");
  const statOnly = new Option("--stat", "show the lines changed in each file, and apply nothing");

  const applyFlags = [dryRun, reverse, statOnly, file, strict, partial];
  add(
    "apply [patch]",
    "apply a patch from a file or standard input",
    commands.apply,
    ["apply fix.diff", "apply --partial fix.diff > rest.diff"],
    ...applyFlags,
  );
  add("check [patch]", "see whether a patch would apply", commands.check, ["check fix.diff"], reverse, file, strict);
  add("revert [patch]", "apply a patch backwards", commands.revert, ["revert fix.diff"], dryRun, file);
  add(
    "diff <old> <new>",
    "compare two files or folders; - is standard input",
    commands.diff,
    ["diff v1 v2 > release.diff", "diff config.yml - < new.yml"],
    new Option("-U, --unified <n>", "lines of context (default: 3)").argParser(wholeNumber),
    new Option("-o, --output <file>", "write the patch to a new file"),
    stat,
  );
  add(
    "inspect [patch]",
    "list the files and line counts of a patch",
    commands.inspect,
    ["inspect fix.diff"],
    new Option("--stat").hideHelp(),
  );
  add(
    "history [id]",
    "list the changes made here, or show one",
    commands.history,
    ["history --file src/app.ts", "history 0mjf3k2ab7xq"],
    new Option("--file <path>", "only changes to this file"),
    new Option("-n, --limit <n>", "how many to list (default: 20)").argParser(wholeNumber),
    stat,
  );
  add(
    "undo [id]",
    "undo a change; repeat with no id to walk back",
    commands.undo,
    ["undo", "undo --since 0mjf3k2ab7xq"],
    new Option("--since <id>", "undo that change and every later one"),
    dryRun,
  );
  add("backup <file>", "copy a file to a dated backup beside it", commands.backup, ["backup config.yml"]);
  add(
    "restore <backup> [target]",
    "put a backup's content back",
    commands.restore,
    ["restore config.yml.backup.20260101_120000"],
    new Option("-f, --force", "no warning if the file has changed"),
    dryRun,
  );
}
