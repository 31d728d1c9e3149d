/** What both transports need to answer a message that never reaches the server. */

import type { JSONRPCErrorResponse, RequestId } from "@modelcontextprotocol/server";

export const requestIdOf = (value: unknown): RequestId | undefined =>
  typeof value === "string" || (typeof value === "number" && Number.isInteger(value)) ? value : undefined;

/** An id that is not known is left out. JSON-RPC would have null there, but MCP forbids it, and its clients choke. */
export const errorResponse = (code: number, message: string, id?: RequestId): JSONRPCErrorResponse => ({
  jsonrpc: "2.0",
  id,
  error: { code, message },
});
