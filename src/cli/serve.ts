/** The `serve` command. The server itself is loaded only when it runs. */

import type { Command } from "commander";
import { collect, examples, invocationOf, size, wholeNumber, within } from "./arguments/flags.js";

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

export function addServe(program: Command, version: string): void {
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
