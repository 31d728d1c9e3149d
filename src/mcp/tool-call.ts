/** One call of a tool, from its arguments to the reply that the protocol carries. */

import { type CallToolResult, ProtocolError, ProtocolErrorCode } from "@modelcontextprotocol/server";
import type { CallOptions, Operation } from "../operations/operation.js";
import type { Session } from "../operations/session.js";
import { tools } from "../operations/tools/table.js";
import type { ReviewedPlan } from "../plan/plan.js";
import { quote } from "../text/phrases.js";
import { hasView, loadApp } from "./app.js";
import { briefResult } from "./brief.js";
import type { ClientTraits, SizeLimits } from "./client.js";
import { toolResult } from "./tools.js";

/** It is plain data, so it can be sent to wherever the session is. */
export interface ToolCall {
  name: string;
  args: unknown;
  traits: ClientTraits;
  limits: SizeLimits;
  brief?: boolean;
}

export async function performCall(
  session: Session,
  { name, args, traits, limits, brief }: ToolCall,
  controls: Pick<CallOptions, "signal" | "onProgress" | "refusal">,
): Promise<CallToolResult> {
  const tool = toolNamed(name);
  // Every call of such a client waits for the app's code, so that none overtakes another.
  const app = traits.showsApps ? await loadApp() : undefined;
  let plan: ReviewedPlan | undefined;
  const onPlan = (latest: ReviewedPlan): void => {
    plan = latest;
  };
  const options = { ...controls, maxTextSize: limits.text, client: traits.name, onPlan };
  const reply = (result: { success: boolean }): CallToolResult =>
    toolResult(brief && plan ? { ...briefResult(result, plan, args), success: result.success } : result, limits, brief);
  if (!app || !hasView(tool)) return reply(await tool.perform(session, args, options));
  const { result, meta } = await app.performForApp(tool, session, args, options);
  return { ...reply(result), _meta: meta };
}

export function toolNamed(name: string): Operation {
  const tool = tools.find((each) => each.name === name);
  if (tool) return tool;
  const known = tools.map((each) => each.name).join(", ");
  throw new ProtocolError(ProtocolErrorCode.InvalidParams, `There is no tool ${quote(name)}. The tools are ${known}.`);
}
