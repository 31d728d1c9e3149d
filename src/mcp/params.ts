/** Says in a line what is wrong with a request's params, where the SDK would print its validator's whole report. */

import {
  type JSONRPCRequest,
  ProtocolError,
  ProtocolErrorCode,
  type Server,
  type StandardSchemaV1,
  specTypeSchemas,
} from "@modelcontextprotocol/server";
import { clip } from "../text/phrases.js";

const REQUEST_TYPES = {
  initialize: "InitializeRequest",
  "tools/list": "ListToolsRequest",
  "tools/call": "CallToolRequest",
  "resources/list": "ListResourcesRequest",
  "resources/templates/list": "ListResourceTemplatesRequest",
  "resources/read": "ReadResourceRequest",
} as const;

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
