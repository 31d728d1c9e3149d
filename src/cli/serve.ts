/** The `serve` command. The server itself is loaded only when it runs. */

import type { Command } from "commander";
import { examples, invocationOf } from "./flags.js";

export function addServe(program: Command, version: string): void {
  program
    .command("serve")
    .description("serve the tools over MCP on standard input and output")
    .argument("[dir...]", "the roots (default: the client's, CLAUDE_PROJECT_DIR, or the current folder)")
    .addHelpText("after", examples(["serve ~/project --protect '**/.env*' --syntax reject"]))
    .action(async (roots: string[]) => {
      const { serve } = await import("../mcp/server.js");
      await serve(invocationOf(program, roots).settings, version);
    });
}
