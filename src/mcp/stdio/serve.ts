import type { McpRequestContext, Server } from "@modelcontextprotocol/server";
import { serveStdio } from "@modelcontextprotocol/server/stdio";
import { failure } from "../../operations/results.js";
import { Session } from "../../operations/session.js";
import { largestRequest, requestTooLarge } from "../bad-requests.js";
import { DEFAULT_LIMITS } from "../client.js";
import { createServer, runnerIn, type ServeOptions } from "../server.js";
import { toolResult } from "../tools.js";
import { ClientRoots } from "./roots.js";
import { LineTransport } from "./transport.js";

/** Serves the tools on standard input and output, until the client hangs up. */
export function serveOnStdio(options: ServeOptions): void {
  const { settings } = options;
  const session = new Session(settings).recover();

  const inGivenRoots = (): Server => createServer(options, { runnerFor: async () => runnerIn(session) });
  const inClientRoots = ({ era }: McpRequestContext): Server => {
    const roots = new ClientRoots(session);
    const server: Server = createServer(options, {
      runnerFor: (context) => roots.runnerFor(server, era, context),
    });
    roots.follow(server);
    return server;
  };

  const transport = new LineTransport(process.stdin, process.stdout, largestRequest(settings), () =>
    toolResult(failure(requestTooLarge(settings)), DEFAULT_LIMITS),
  );
  const serving = serveStdio(settings.roots.length > 0 ? inGivenRoots : inClientRoots, { transport });
  // Closing cancels the calls in progress, which then undo what they have begun.
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => serving.close());
}
