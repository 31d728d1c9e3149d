/** The answers to requests that never reach a tool: those that are too large, malformed, or have wrong params. */

import {
  type JSONRPCErrorResponse,
  type JSONRPCRequest,
  ProtocolError,
  ProtocolErrorCode,
  type RequestId,
  type Server,
  type StandardSchemaV1,
  specTypeSchemas,
} from "@modelcontextprotocol/server";
import { orAskTheUser, SurepatchError } from "../errors.js";
import { clip, formatSize } from "../text/phrases.js";
import type { Settings } from "../workspace/settings.js";

/** The most bytes that a request may have. JSON's escapes make it longer than the text that it carries. */
export const largestRequest = ({ maxPatchSize, maxFileSize }: Settings): number =>
  4 * Math.max(maxPatchSize, maxFileSize) + 2 ** 20;

export const requestTooLarge = (settings: Settings): SurepatchError =>
  new SurepatchError(
    "too_large",
    `The request is over ${formatSize(largestRequest(settings))}, so it was not read.`,
    orAskTheUser("Split the work into smaller calls", "raise --max-patch-size"),
  );

/** The value, if it can be the id of a request. */
export const requestIdOf = (value: unknown): RequestId | undefined =>
  typeof value === "string" || (typeof value === "number" && Number.isInteger(value)) ? value : undefined;

/** A JSON-RPC error. An id that is not known is left out, since MCP forbids the null that JSON-RPC would have there. */
export const errorResponse = (code: number, message: string, id?: RequestId): JSONRPCErrorResponse => ({
  jsonrpc: "2.0",
  id,
  error: { code, message },
});

const REQUEST_TYPES = {
  initialize: "InitializeRequest",
  "tools/list": "ListToolsRequest",
  "tools/call": "CallToolRequest",
  "resources/list": "ListResourcesRequest",
  "resources/templates/list": "ListResourceTemplatesRequest",
  "resources/read": "ReadResourceRequest",
} as const;

/**
 * Has the server say in a line what is wrong with a request's params. The SDK would print its validator's whole
 * report.
 */
export function explainBadParams(server: Server): void {
  for (const [method, type] of Object.entries(REQUEST_TYPES)) {
    server.use(method, (given, context, next) => {
      const request = withoutNullArguments(given);
      return next(request, context).catch((error: unknown) => {
        const { issues } = specTypeSchemas[type]["~standard"].validate(request);
        if (!issues) throw error;
        const problems = issues.slice(0, 3).map(describe).join("; ");
        throw new ProtocolError(ProtocolErrorCode.InvalidParams, `Correct the params of ${method}. ${problems}.`);
      });
    });
  }
}

/** Some clients send null for a call that has no arguments. */
function withoutNullArguments(request: JSONRPCRequest): JSONRPCRequest {
  return request.params?.arguments === null ? { ...request, params: { ...request.params, arguments: {} } } : request;
}

function describe({ path = [], message }: StandardSchemaV1.Issue): string {
  const keys = path.map((step) => String(typeof step === "object" ? step.key : step));
  return clip(`${keys.join(".")}: ${message}`, 200);
}
