/** Turns a command line into a call of one command. */

import { Command, CommanderError } from "commander";
import { asRefusal } from "../errors.js";
import { failure } from "../operations/results.js";
import { toPlainJson } from "../text/json.js";
import { addSettingFlags, collect, examples, invocationOf, size, wholeNumber, within } from "./arguments/flags.js";
import { commandTable } from "./command-table.js";
import { escapeControls, Output } from "./output/terminal.js";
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
  addHook(program, argv);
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
      await action(shell, command.args).catch(async (error: unknown) => {
        await shell.replaceEarlierPage(asRefusal(error));
        throw error;
      });
      await shell.exit();
    });
  }
}

interface ServeFlags {
  brief?: boolean;
  maxTextSize?: number;
  http?: number;
  host?: string;
  allowHost?: string[];
  rateLimit?: number;
}

const EXAMPLES = [
  "serve --brief ~/project --protect '**/.env*' --syntax reject",
  "serve --brief --http 8731 ~/project",
];
const ON_A_TERMINAL = `surepatch is waiting for an MCP client on standard input. A client starts this command itself: see docs/clients.md.
To patch files by hand, see "surepatch --help". Ctrl-C stops it.
`;

/** Where `hook` is the first word, as `setup` writes it, the launcher runs a smaller bundle in place of this one. */
function addHook(program: Command, argv: string[]): void {
  program
    .command("hook <client>")
    .description("record what an agent does; a client runs this, once setup has connected it")
    .action(async () => (await import("../clients/hook/run.js")).runHook(argv.toSpliced(argv.indexOf("hook"), 1)));
}

/** The server itself is loaded only when this command runs. */
function addServe(program: Command, version: string): void {
  program
    .command("serve")
    .description("serve the tools over MCP, on standard input and output or over HTTP")
    .argument("[dir...]", "the roots (default: the client's, CLAUDE_PROJECT_DIR, or the current folder)")
    .option("--brief", "do not send a model's own edits back to it: show only loose fits and guesses")
    .option("--max-text-size <size>", "cut a result's text here (default: 40kB, or 16kB by client)", within(size, 1000))
    .option(
      "--http <port>",
      "serve over HTTP, with the token SUREPATCH_TOKEN; 0 picks a port",
      within(wholeNumber, 0, 65_535),
    )
    .option("--host <address>", "listen on this address (default: 127.0.0.1)")
    .option("--allow-host <name>", "another name by which clients reach it (repeatable)", collect)
    .option("--rate-limit <n>", "the most HTTP requests in a minute (default: 6000)", within(wholeNumber, 1))
    .addHelpText("after", examples(EXAMPLES))
    .action(async (roots: string[], { brief, maxTextSize, http, ...httpFlags }: ServeFlags, command: Command) => {
      const options = { settings: invocationOf(program, roots).settings, version, brief, maxTextSize };
      if (http !== undefined) {
        if (options.settings.roots.length === 0)
          command.error("error: --http needs the folders to serve, as in: serve --http 8731 .");
        const { serveOverHttp } = await import("../mcp/http/serve.js");
        return serveOverHttp({ ...options, ...httpFlags, port: http, token: process.env.SUREPATCH_TOKEN });
      }
      if (Object.keys(httpFlags).length > 0) command.error("error: --host, --allow-host and --rate-limit need --http");
      const { serveOnStdio } = await import("../mcp/stdio/serve.js");
      serveOnStdio(options);
      if (process.stdin.isTTY) process.stderr.write(ON_A_TERMINAL);
    });
}
