/** The tools and resources as an MCP server, whatever the transport and the protocol's version. */

import {
  type CallToolRequest,
  type CallToolResult,
  type InputRequiredResult,
  isInputRequiredResult,
  type Resource,
  ResourceNotFoundError,
  Server,
  type ServerContext,
} from "@modelcontextprotocol/server";
import type { SurepatchError } from "../errors.js";
import type { Session } from "../operations/session.js";
import { tools } from "../operations/tools/table.js";
import { quote } from "../text/phrases.js";
import type { Settings } from "../workspace/settings.js";
import type { Call } from "../workspace/transaction/commit.js";
import { explainBadParams } from "./bad-requests.js";
import { APP, APP_EXTENSION, type ClientTraits, clientInfoOf, loadApp, sizeLimitsFor, traitsOf } from "./client.js";
import { GUIDE, GUIDE_TEXT, INSTRUCTIONS } from "./guide.js";
import { describeTool, performCall, type ToolCall, toolNamed } from "./tools.js";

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
interface Connection {
  /** A client of the newest protocol may first get a question, and then sends its call again. */
  runnerFor(context: ServerContext): Promise<ToolRunner | InputRequiredResult>;
  /** For a request that does not itself say which client sent it. */
  traits?: ClientTraits;
}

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
    const limits = sizeLimitsFor(traits, maxTextSize);
    const call = { name, args: params.arguments, callId: callIdOf(context), traits, brief, limits };
    return withProgress(context, (onProgress) => runner.perform(call, { signal: context.mcpReq.signal, onProgress }));
  }

  server.setRequestHandler("tools/list", () => ({ tools: tools.map(describeTool) }));
  server.setRequestHandler("tools/call", callTool);
  addResources(server);
  explainBadParams(server);
  return server;
}

/** Claude Code and Codex each send the id that their hooks have for a call, under a key of their own. */
function callIdOf({ mcpReq }: ServerContext): string | undefined {
  const id = mcpReq._meta?.["claudecode/toolUseId"] ?? mcpReq._meta?.callId;
  return typeof id === "string" ? id : undefined;
}

const RESOURCES: readonly { listing: Resource; read(): Promise<string> }[] = [
  { listing: GUIDE, read: async () => GUIDE_TEXT },
  { listing: APP, read: async () => (await loadApp()).appDocument() },
];

function addResources(server: Server): void {
  server.setRequestHandler("resources/list", () => ({ resources: RESOURCES.map(({ listing }) => listing) }));
  server.setRequestHandler("resources/templates/list", () => ({ resourceTemplates: [] }));
  server.setRequestHandler("resources/read", async ({ params: { uri } }) => {
    const resource = RESOURCES.find(({ listing }) => listing.uri === uri);
    if (!resource)
      throw new ResourceNotFoundError(uri, `There is no resource ${quote(uri)}. The guide is ${GUIDE.uri}.`);
    const { mimeType, _meta } = resource.listing;
    return { contents: [{ uri, mimeType, _meta, text: await resource.read() }] };
  });
}

type OnProgress = Call["onProgress"];

/** A commit of fewer steps is over before anyone could look. */
const FEWEST_STEPS = 20;
const LEAST_PAUSE_MS = 100;
const HEARTBEAT_MS = 1000;
/** The protocol wants each figure higher than the last, even while a call only waits for its turn or for a lock. */
const HEARTBEAT_STEP = 2 ** -10;

/** Runs `work`, and passes on what it reports if the request has a progress token. */
async function withProgress<T>({ mcpReq }: ServerContext, work: (report?: OnProgress) => Promise<T>): Promise<T> {
  const progressToken = mcpReq._meta?.progressToken;
  if (progressToken === undefined) return work();

  let last = { progress: 0, time: -Infinity };
  const send = (progress: number, message: string, total?: number): void => {
    const time = performance.now();
    if (mcpReq.signal.aborted || progress <= last.progress) return;
    if (time - last.time < LEAST_PAUSE_MS && progress !== total) return;
    last = { progress, time };
    const params = { progressToken, progress, total, message };
    // It fails only when the client has gone, which cancels the call.
    mcpReq.notify({ method: "notifications/progress", params }).catch(() => {});
  };
  const heartbeat = setInterval(() => send(last.progress + HEARTBEAT_STEP, "Still working"), HEARTBEAT_MS);
  try {
    // Each step counts from nothing, and the protocol's figure must only rise. So a later step starts where the last ended.
    let [start, step] = [0, { done: 0, name: "" }];
    return await work((done, total, name) => {
      if (total < FEWEST_STEPS) return;
      if (name !== step.name || done <= step.done) start += step.done;
      step = { done, name };
      send(start + done, name, start + total);
    });
  } finally {
    clearInterval(heartbeat);
  }
}
