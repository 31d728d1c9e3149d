import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import {
  ErrorCode,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ListToolsRequestSchema,
  McpError,
  ReadResourceRequestSchema,
  RootsListChangedNotificationSchema,
} from "@modelcontextprotocol/sdk/types.js";
import { failure } from "../operations/results.js";
import { Session } from "../operations/session.js";
import { tools } from "../operations/tools/table.js";
import type { Settings } from "../workspace/settings.js";
import { tooLarge } from "../workspace/tree/tree.js";
import { TEXT_ROOM } from "./cut.js";
import { GUIDE, GUIDE_TEXT, INSTRUCTIONS } from "./guide.js";
import { discoverRoots } from "./stdio/roots.js";
import { LineTransport } from "./stdio/transport.js";
import { describeTool, toolResult } from "./tools.js";

/** A request may be this many times the size of its text, since JSON escapes some characters. */
const JSON_GROWTH = 4;
const RESOURCE_NOT_FOUND = -32002;

/** Serves the tools on standard input and output, until the client hangs up. */
export async function serve(settings: Settings, version: string): Promise<void> {
  const server = new Server(
    { name: "surepatch", title: "surepatch", version },
    { capabilities: { tools: {}, resources: {} }, instructions: INSTRUCTIONS },
  );
  const session = followRoots(server, settings);

  server.setRequestHandler(ListToolsRequestSchema, () => ({ tools: tools.map(describeTool) }));
  // A handler of its own would have the SDK validate each request twice more, and each result: a tenth of a small call.
  server.fallbackRequestHandler = async ({ method, params }, { signal }) => {
    if (method !== "tools/call") throw new McpError(ErrorCode.MethodNotFound, `There is no method ${method}.`);
    const tool = tools.find(({ name }) => name === params?.name);
    if (tool) return toolResult(await tool.perform(await session(), params?.arguments, { signal, room: TEXT_ROOM }));
    const names = tools.map(({ name }) => name).join(", ");
    throw new McpError(ErrorCode.InvalidParams, `There is no tool ${params?.name}. The tools are ${names}.`);
  };
  server.setRequestHandler(ListResourcesRequestSchema, () => ({ resources: [GUIDE] }));
  server.setRequestHandler(ListResourceTemplatesRequestSchema, () => ({ resourceTemplates: [] }));
  server.setRequestHandler(ReadResourceRequestSchema, ({ params: { uri } }) => {
    if (uri === GUIDE.uri) return { contents: [{ uri, mimeType: GUIDE.mimeType, text: GUIDE_TEXT }] };
    throw new McpError(RESOURCE_NOT_FOUND, `There is no resource ${uri}. The only one is ${GUIDE.uri}.`);
  });

  const longestLine = JSON_GROWTH * Math.max(settings.maxPatchSize, settings.maxFileSize) + 2 ** 20;
  const refuse = (size: number): Record<string, unknown> =>
    toolResult(failure(tooLarge("The request", size, settings.maxPatchSize, "--max-patch-size")));
  // Closing cancels the calls in progress, which then undo what they have begun.
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => server.close());
  await server.connect(new LineTransport(process.stdin, process.stdout, longestLine, refuse));
}

/** Answers with the way to get the session for the present roots. */
function followRoots(server: Server, settings: Settings): () => Promise<Session> {
  const open = (roots: string[]): Session => {
    const session = new Session({ ...settings, roots });
    // What a crash left is settled at once. The first call reports it.
    session.inTurn(() => session.store.catchUp());
    return session;
  };
  let latest = open(settings.roots);
  if (settings.roots.length > 0) return async () => latest;

  let pending: Promise<Session> | undefined;
  const discover = async (): Promise<Session> => {
    const roots = await discoverRoots(server);
    if (roots.join("\0") !== latest.settings.roots.join("\0")) latest = open(roots);
    return latest;
  };
  const refresh = (): Promise<Session> => {
    pending = discover();
    // Whoever waits for it hears of a failure. Nobody need be waiting.
    pending.catch(() => {});
    return pending;
  };
  server.oninitialized = refresh;
  server.setNotificationHandler(RootsListChangedNotificationSchema, () => void refresh());
  return () => pending ?? refresh();
}
