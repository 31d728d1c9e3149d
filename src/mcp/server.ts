/** The tools and resources as an MCP server, whatever the transport and the protocol's version. */

import {
  type CallToolRequest,
  type CallToolResult,
  type InputRequiredResult,
  isInputRequiredResult,
  Server,
  type ServerContext,
} from "@modelcontextprotocol/server";
import { SurepatchError } from "../errors.js";
import { orAskTheUser } from "../hints.js";
import type { Session } from "../operations/session.js";
import { tools } from "../operations/tools/table.js";
import { formatSize } from "../text/phrases.js";
import type { Settings } from "../workspace/settings.js";
import type { Call } from "../workspace/transaction/commit.js";
import { APP_EXTENSION } from "./app.js";
import { type ClientTraits, clientInfoOf, sizeLimitsFor, traitsOf } from "./client.js";
import { INSTRUCTIONS } from "./guide.js";
import { explainBadParams } from "./params.js";
import { withProgress } from "./progress.js";
import { addResources } from "./resources.js";
import { performCall, type ToolCall, toolNamed } from "./tool-call.js";
import { describeTool } from "./tools.js";

export interface ServeOptions {
  settings: Settings;
  version: string;
  /** Answers leave out the hunks that landed just as they were written. */
  brief?: boolean;
  /** Where a result's texts are cut, in bytes. The default depends on the client. */
  maxTextSize?: number;
}

/** Where a call runs. */
export interface ToolRunner {
  perform(call: ToolCall, controls: Call): Promise<CallToolResult>;
}

/** Calls run in `session`, on this thread. `refusal` is their answer where the client's roots are not to be had. */
export const runnerIn = (session: Session, refusal?: SurepatchError): ToolRunner => ({
  perform: (call, controls) => performCall(session, call, { ...controls, refusal }),
});

/** What a transport knows of its client. */
export interface Connection {
  /** A client of the newest protocol may first get a question, and then sends its call again. */
  runnerFor(context: ServerContext): Promise<ToolRunner | InputRequiredResult>;
  /** For a request that does not itself say which client sent it. */
  traits?: ClientTraits;
}

/** The most bytes that a request may have. JSON's escapes make it longer than the text that it carries. */
export const largestRequest = ({ maxPatchSize, maxFileSize }: Settings): number =>
  4 * Math.max(maxPatchSize, maxFileSize) + 2 ** 20;

export const requestTooLarge = (settings: Settings): SurepatchError =>
  new SurepatchError(
    "too_large",
    `The request is over ${formatSize(largestRequest(settings))}, so it was not read.`,
    orAskTheUser("Split the work into smaller calls", "raise --max-patch-size"),
  );

/**
 * This is the SDK's low-level server. Its high-level one checks arguments itself and refuses them in
 * its own words, where every refusal of ours must be a result with a cause and a hint.
 */
export function createServer({ version, brief, maxTextSize }: ServeOptions, connection: Connection): Server {
  const server = new Server(
    { name: "surepatch", title: "surepatch", version },
    { capabilities: { tools: {}, resources: {}, extensions: { [APP_EXTENSION]: {} } }, instructions: INSTRUCTIONS },
  );

  async function callTool(
    { params }: CallToolRequest,
    context: ServerContext,
  ): Promise<CallToolResult | InputRequiredResult> {
    const { name } = toolNamed(params.name);
    const runner = await connection.runnerFor(context);
    if (isInputRequiredResult(runner)) return runner;

    const traits = connection.traits ?? traitsOf(clientInfoOf(server, context));
    const call = { name, args: params.arguments, traits, brief, limits: sizeLimitsFor(traits, maxTextSize) };
    return withProgress(context, (onProgress) => runner.perform(call, { signal: context.mcpReq.signal, onProgress }));
  }

  server.setRequestHandler("tools/list", () => ({ tools: tools.map(describeTool) }));
  server.setRequestHandler("tools/call", callTool);
  addResources(server);
  explainBadParams(server);
  return server;
}
