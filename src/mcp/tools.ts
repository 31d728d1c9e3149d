/** A tool as the protocol carries it: its entry in the list of tools, a call of it, and the reply. */

import { type CallToolResult, ProtocolError, ProtocolErrorCode, type Tool } from "@modelcontextprotocol/server";
import type { CallOptions, Operation } from "../operations/operation.js";
import { jsonSchemaOf, resultSchemaOf, sharedFields } from "../operations/results.js";
import type { Session } from "../operations/session.js";
import { operations, tools } from "../operations/tools/table.js";
import type { ReviewedPlan } from "../plan/plan.js";
import { quote } from "../text/phrases.js";
import { briefResult } from "./brief.js";
import { APP, type ClientTraits, hasView, loadApp, type SizeLimits } from "./client.js";
import { type CutOptions, cutToSize } from "./cut/result.js";
import { sizeOf } from "./cut/size.js";
import type { AnyResult } from "./cut/types.js";

const LEAST_TEXT_SIZE = 1000;

/** A tool's entry in the answer to `tools/list`. */
export function describeTool(tool: Operation): Tool {
  const { name, title, description, effect, input, output } = tool;
  return {
    name,
    title,
    description,
    inputSchema: { ...jsonSchemaOf(input, "input"), type: "object" },
    outputSchema: { ...jsonSchemaOf(resultSchemaOf(output(sharedFields())), "output"), type: "object" },
    annotations: {
      title,
      readOnlyHint: effect === "reads",
      destructiveHint: effect === "changes",
      idempotentHint: effect === "reads",
      openWorldHint: false,
    },
    _meta: hasView(tool) ? { ui: { resourceUri: APP.uri } } : undefined,
  };
}

/** One call of a tool. It is plain data, so it can be sent to the thread that has the session. */
export interface ToolCall {
  name: string;
  args: unknown;
  callId?: string;
  traits: ClientTraits;
  limits: SizeLimits;
  brief?: boolean;
}

/** Performs a call, and makes the reply that its client should get. */
export async function performCall(
  session: Session,
  { name, args, callId, traits, limits, brief }: ToolCall,
  controls: Pick<CallOptions, "signal" | "onProgress" | "refusal" | "sessionId">,
): Promise<CallToolResult> {
  const tool = toolNamed(name);
  // Every call of such a client waits for the app's code, so that none overtakes another.
  const app = traits.showsApps ? await loadApp() : undefined;
  let plan: ReviewedPlan | undefined;
  let messageUpTo: CutOptions["messageUpTo"];
  const options: CallOptions = {
    ...controls,
    callId,
    maxTextSize: limits.text,
    client: traits.name,
    onPlan: (latest) => {
      plan = latest;
    },
    onLines: (describe) => {
      messageUpTo = describe;
    },
  };
  const view = app && hasView(tool) ? new app.CallView(session, options) : undefined;
  const result = await tool.perform(session, args, view?.options ?? options);
  const reply = toolResult(brief && plan ? briefResult(result, plan, args) : result, limits, { brief, messageUpTo });
  return view ? { ...reply, _meta: await view.appMeta(result) } : reply;
}

/** Throws the protocol's error for a name that no tool has. */
export function toolNamed(name: string): (typeof operations)[keyof typeof operations] {
  const tool = Object.values(operations).find((each) => each.name === name);
  if (tool) return tool;
  const known = tools.map((each) => each.name).join(", ");
  throw new ProtocolError(ProtocolErrorCode.InvalidParams, `There is no tool ${quote(name)}. The tools are ${known}.`);
}

/** A result as a reply, cut to size. Some clients show only its text and some only its structure, so both hold all. */
export function toolResult(result: AnyResult, limits: SizeLimits, options?: CutOptions): CallToolResult {
  const fitted = cutToSize(result, limits.text, options);
  const reply: CallToolResult = {
    content: [{ type: "text", text: JSON.stringify(fitted) }],
    structuredContent: { ...fitted },
    isError: !result.success,
  };
  const fits = limits.reply === Infinity || limits.text <= LEAST_TEXT_SIZE || sizeOf(reply) <= limits.reply;
  // Quotes are escaped twice in the text block, and a result may hold several texts.
  return fits ? reply : toolResult(result, { ...limits, text: Math.floor(limits.text * 0.85) }, options);
}
