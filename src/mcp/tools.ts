/** An operation and its results, as the protocol carries them. */

import type { CallToolResult, Tool } from "@modelcontextprotocol/server";
import type { Operation } from "../operations/operation.js";
import { jsonSchemaOf, resultSchemaOf, sharedFields } from "../operations/schemas.js";
import { APP, hasView } from "./app.js";
import type { SizeLimits } from "./client.js";
import { cutToSize } from "./cut/result.js";
import { sizeOf } from "./cut/size.js";

const LEAST_TEXT_SIZE = 1000;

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

/** Some clients show the model only the text, and some only the structured content, so both hold everything. */
export function toolResult(result: { success: boolean }, limits: SizeLimits, brief = false): CallToolResult {
  const fitted = cutToSize(result, limits.text, brief);
  const reply: CallToolResult = {
    content: [{ type: "text", text: JSON.stringify(fitted) }],
    structuredContent: fitted,
    isError: !result.success,
  };
  const fits = limits.reply === Infinity || limits.text <= LEAST_TEXT_SIZE || sizeOf(reply) <= limits.reply;
  // Quotes are escaped twice in the text block, and a result may hold several texts.
  return fits ? reply : toolResult(result, { ...limits, text: Math.floor(limits.text * 0.85) }, brief);
}
