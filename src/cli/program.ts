/** Turns a command line into a call of one command. */

import { Command, CommanderError } from "commander";
import { asRefusal } from "../errors.js";
import { failure } from "../operations/results.js";
import { toPlainJson } from "../text/json.js";
import { addSettingFlags, examples, invocationOf } from "./arguments/flags.js";
import { commandTable } from "./command-table.js";
import { escapeControls, Output } from "./output/terminal.js";
import { addServe } from "./serve.js";
import { EXIT, exitCodeOf, Shell, showRefusal } from "./shell.js";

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
    .configureOutput({ outputError: (text, write) => write(text.split("\n").map(escapeControls).join("\n")) })
    .showHelpAfterError("Add --help to see how it is used.")
    .addHelpText("after", EPILOGUE);
  addSettingFlags(program);
  addCommands(program, out, err);
  addServe(program, version);

  try {
    await program.parseAsync(argv, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? EXIT.success : EXIT.trouble;
      return;
    }
    const { json } = program.opts();
    const result = failure(asRefusal(error), json ? "tool" : "shell");
    if (json) out.lines([toPlainJson(result)]);
    else await showRefusal(err, result);
    // No operation ran, so a missing file is the patch or the folder: a mistake in the command line.
    // For diff, 1 would mean "different".
    const isTrouble = result.error_type === "file_not_found" || program.args[0] === "diff";
    process.exitCode = isTrouble ? EXIT.trouble : exitCodeOf(result);
  }
}

function addCommands(program: Command, out: Output, err: Output): void {
  for (const { usage, description, examples: shown, flags, load } of commandTable()) {
    const command = program.command(usage).description(description).addHelpText("after", examples(shown));
    for (const flag of flags) command.addOption(flag);
    command.action(async () => {
      const shell = new Shell(invocationOf(program, ["."]), command.opts(), out, err);
      const action = await load();
      await action(shell, command.args);
      await shell.exit();
    });
  }
}
