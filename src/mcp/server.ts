/** The tools and resources as an MCP server, whatever the transport and the protocol's version. */

import {
  type CallToolRequest,
  type CallToolResult,
  type InputRequiredResult,
  isInputRequiredResult,
  ProtocolError,
  ProtocolErrorCode,
  Server,
  type ServerContext,
} from "@modelcontextprotocol/server";
import { SurepatchError } from "../errors.js";
import type { Session } from "../operations/session.js";
import { tools } from "../operations/tools/table.js";
import { formatSize, quote } from "../text/phrases.js";
import type { Settings } from "../workspace/settings.js";
import { APP_EXTENSION, hasView, loadApp } from "./app.js";
import { type ClientTraits, introductionOf, roomsFor, traitsOf } from "./client.js";
import { INSTRUCTIONS } from "./guide.js";
import { explainBadParams } from "./params.js";
import { withProgress } from "./progress.js";
import { addResources } from "./resources.js";
import { describeTool, toolResult } from "./tools.js";

export interface ServeOptions {
  settings: Settings;
  version: string;
  /** Where a result's texts are cut, in bytes. The default depends on the client. */
  maxTextSize?: number;
}

/** The session in which a call runs, and its refusal if the client's roots are not to be had. */
export interface Destination {
  session: Session;
  refusal?: SurepatchError;
}

/** What a transport knows of its client. */
export interface Connection {
  /** A client of the newest protocol may first get a question, and then sends its call again. */
  destinationOf(context: ServerContext): Promise<Destination | InputRequiredResult>;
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
    "Split the work into smaller calls, or ask the user to raise --max-patch-size.",
  );

/**
 * This is the SDK's low-level server. Its high-level one checks arguments itself and refuses them in
 * its own words, where every refusal of ours must be a result with a cause and a hint.
 */
export function createServer({ version, maxTextSize }: ServeOptions, connection: Connection): Server {
  const server = new Server(
    { name: "surepatch", title: "surepatch", version },
    { capabilities: { tools: {}, resources: {}, extensions: { [APP_EXTENSION]: {} } }, instructions: INSTRUCTIONS },
  );

  async function callTool(
    { params }: CallToolRequest,
    context: ServerContext,
  ): Promise<CallToolResult | InputRequiredResult> {
    const tool = tools.find(({ name }) => name === params.name);
    if (!tool) throw unknownTool(params.name);
    const destination = await connection.destinationOf(context);
    if (isInputRequiredResult(destination)) return destination;

    const { session, refusal } = destination;
    const traits = connection.traits ?? traitsOf(introductionOf(server, context));
    const rooms = roomsFor(traits, maxTextSize);
    // Every call of such a client waits for the app's code, so that none overtakes another.
    const app = traits.showsApps ? await loadApp() : undefined;
    return withProgress(context, async (onProgress) => {
      const options = { signal: context.mcpReq.signal, onProgress, refusal, room: rooms.text, client: traits.name };
      if (!app || !hasView(tool)) return toolResult(await tool.perform(session, params.arguments, options), rooms);
      const { result, meta } = await app.performForApp(tool, session, params.arguments, options);
      return { ...toolResult(result, rooms), _meta: meta };
    });
  }

  server.setRequestHandler("tools/list", () => ({ tools: tools.map(describeTool) }));
  server.setRequestHandler("tools/call", callTool);
  addResources(server);
  explainBadParams(server);
  return server;
}

function unknownTool(name: string): ProtocolError {
  const known = tools.map((tool) => tool.name).join(", ");
  return new ProtocolError(ProtocolErrorCode.InvalidParams, `There is no tool ${quote(name)}. The tools are ${known}.`);
}
