/** Answers HTTP requests: `/health`, and for those that are admitted, `/mcp`. */

import { type IncomingMessage, type ServerResponse, STATUS_CODES } from "node:http";
import { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { type NodeMcpRequestHandler, toNodeHandler } from "@modelcontextprotocol/node";
import { createMcpHandler } from "@modelcontextprotocol/server";
import { asRefusal, errorCode } from "../../errors.js";
import { isRecord } from "../../text/json.js";
import type { Store } from "../../workspace/store.js";
import { errorResponse } from "../bad-requests.js";
import { createServer, type ServeOptions, type ToolRunner } from "../server.js";
import { type Admission, HttpRefusal, RateLimit, readBody } from "./admission.js";
import { OlderClients, traitsInSessionId } from "./older-clients.js";

const JSON_TYPE = { "content-type": "application/json" };
/** The SDK's status for a call whose client hung up. */
const CLIENT_GONE = 499;
/** Anyone who reaches the port can be refused, and must not be able to fill the disk that way. */
const REFUSALS_LOGGED_PER_MINUTE = 600;
/** For what Node itself refuses. All else that it cannot read is a 400. */
const STATUS_OF_ERROR: Readonly<Record<string, number>> = { ERR_HTTP_REQUEST_TIMEOUT: 408, HPE_HEADER_OVERFLOW: 431 };

export class Endpoint {
  private readonly serveMcp: NodeMcpRequestHandler;
  private readonly olderClients = new OlderClients();
  private readonly logged = new RateLimit(REFUSALS_LOGGED_PER_MINUTE);

  constructor(
    options: ServeOptions,
    private readonly store: Store,
    runner: ToolRunner,
    private readonly admission: Admission,
  ) {
    const runnerFor = async (): Promise<ToolRunner> => runner;
    const handler = createMcpHandler(({ era, requestInfo }) =>
      createServer(options, { runnerFor, traits: era === "legacy" ? traitsInSessionId(requestInfo) : undefined }),
    );
    this.serveMcp = toNodeHandler({ fetch: (request, given) => handler.fetch(request, given).then(withoutNullId) });
  }

  async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const address = request.socket.remoteAddress;
    // A write to a response that has closed is no reason to end the server.
    response.on("error", () => {});
    try {
      await this.route(request, response);
    } catch (error) {
      if (!(error instanceof HttpRefusal)) return void response.destroy();
      response.writeHead(error.status, { ...JSON_TYPE, ...error.headers });
      response.end(JSON.stringify(errorResponse(error.code, error.message)));
    }
    // The protocol has clients try GET and DELETE, and expect a 405.
    if (response.statusCode >= 400 && ![405, CLIENT_GONE].includes(response.statusCode))
      this.log(response.statusCode, address);
  }

  /** For a request that is too slow, or is not HTTP. */
  refuseConnection(error: Error, socket: Duplex): void {
    const code = errorCode(error) ?? "";
    const status = STATUS_OF_ERROR[code] ?? (code.startsWith("HPE_") ? 400 : undefined);
    if (status !== undefined && socket.writable) {
      socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n`);
      this.log(status, socket instanceof Socket ? socket.remoteAddress : undefined);
    }
    socket.destroy();
  }

  private async route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { method, headers, url = "" } = request;
    const [path] = url.split("?");
    this.admission.checkAddress(headers);
    if (path === "/health" && (method === "GET" || method === "HEAD")) {
      return void response.writeHead(200, JSON_TYPE).end('{"status":"ok"}');
    }
    this.admission.checkToken(headers);
    if (path !== "/mcp" && path !== "/mcp/")
      throw new HttpRefusal(404, "There is nothing here. The tools are at /mcp.");
    if (method !== "POST") throw new HttpRefusal(405, "Send each message to /mcp as a POST.", { allow: "POST" });

    const body = await readBody(request, this.store.settings);
    // A client that is over its limit must still be able to cancel.
    this.admission.checkRate([body].flat().filter((message) => !isNotification(message)).length);
    this.olderClients.notice(body, request, response);
    await this.serveMcp(request, response, body);
  }

  /** Nothing that the client sent is logged, since a token may stand in the wrong header or in the URL. */
  private log(status: number, address: string | undefined): void {
    if (this.logged.take() > 0) return;
    try {
      this.store.audit?.record({ tool: "http", paths: [], outcome: "refused", status, address });
    } catch (error) {
      process.stderr.write(`surepatch: a refused request is missing from the audit log: ${asRefusal(error).message}\n`);
    }
  }
}

const isNotification = (message: unknown): boolean => isRecord(message) && "method" in message && !("id" in message);

/** The SDK's own refusals have `id: null`, which MCP forbids. */
async function withoutNullId(response: Response): Promise<Response> {
  if (response.ok || response.body === null) return response;
  const body: unknown = await response.json();
  return Response.json(isRecord(body) ? { ...body, id: body.id ?? undefined } : body, response);
}
