import type { CallToolResult, Tool } from "@modelcontextprotocol/sdk/types.js";
import type { Operation } from "../operations/operation.js";
import { jsonSchemaOf, resultSchemaOf } from "../operations/results.js";
import { cutToSize } from "./cut.js";

export function describeTool({ name, title, description, effect, input, output }: Operation): Tool {
  return {
    name,
    title,
    description,
    inputSchema: { ...jsonSchemaOf(input, "input"), type: "object" },
    outputSchema: { ...jsonSchemaOf(resultSchemaOf(output), "output"), type: "object" },
    annotations: {
      title,
      readOnlyHint: effect === "reads",
      destructiveHint: effect === "changes",
      idempotentHint: effect === "reads",
      openWorldHint: false,
    },
  };
}

/** Some clients show the model only the text, and some only the structured content, so both hold everything. */
export function toolResult(result: { success: boolean }): CallToolResult {
  const fitted = cutToSize(result);
  return {
    content: [{ type: "text", text: JSON.stringify(fitted) }],
    structuredContent: fitted,
    isError: !result.success,
  };
}
