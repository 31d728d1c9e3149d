/** Starts and stops the server over Streamable HTTP. */

import { randomBytes } from "node:crypto";
import { once } from "node:events";
import http from "node:http";
import { asRefusal, SurepatchError } from "../../errors.js";
import { Store } from "../../workspace/store.js";
import type { ServeOptions } from "../server.js";
import { Admission, allowedHostnames, hostnameOf } from "./admission.js";
import { Endpoint } from "./endpoint.js";
import { ToolThread } from "./tool-thread.js";

interface HttpOptions extends ServeOptions {
  port: number;
  host?: string;
  allowHost?: string[];
  rateLimit?: number;
  /** Without one, a token is made and printed. */
  token?: string;
}

/** These limit how long a request takes to arrive, and not how long its call runs. */
const TIMEOUTS = { headersTimeout: 10_000, requestTimeout: 20_000, connectionsCheckingInterval: 1000 };
const MOST_CONNECTIONS = 1000;
/** How long a stop waits for the calls in progress. */
const GRACE_MS = 5000;

export async function serveOverHttp(options: HttpOptions): Promise<void> {
  const { host = "127.0.0.1", allowHost = [], rateLimit = 6000 } = options;
  const givenToken = readToken(options.token);
  const token = givenToken ?? randomBytes(32).toString("base64url");
  const admission = new Admission(allowedHostnames(host, allowHost), token, rateLimit);
  const store = new Store(options.settings);
  const endpoint = new Endpoint(options, store, new ToolThread(store), admission);

  const server = http.createServer(TIMEOUTS, (request, response) => {
    // During a stop, a connection ends with its last answer.
    response.on("close", () => server.listening || server.closeIdleConnections());
    endpoint.answer(request, response);
  });
  server.maxConnections = MOST_CONNECTIONS;
  server.on("clientError", (error, socket) => endpoint.refuseConnection(error, socket));
  const port = await listen(server, options.port, host);
  // Such as having no file descriptor left for a new connection, which passes.
  server.on("error", ({ message }) => process.stderr.write(`surepatch: ${message}\n`));
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stop(server));

  const tokenLine = givenToken === undefined ? `Its token is ${token}\n` : "";
  process.stderr.write(`surepatch is serving at http://${hostnameOf(host)}:${port}/mcp\n${tokenLine}`);
}

/** A token that was read from a file often ends in a newline. */
function readToken(given: string | undefined): string | undefined {
  const token = given?.trim() || undefined;
  if (token === undefined || /^[ -~]+$/.test(token)) return token;
  throw new SurepatchError(
    "bad_argument",
    "SUREPATCH_TOKEN holds characters that an HTTP header cannot carry.",
    "Use ASCII letters, digits and punctuation.",
  );
}

async function listen(server: http.Server, port: number, host: string): Promise<number> {
  try {
    await once(server.listen(port, host.replace(/^\[(.*)\]$/, "$1")), "listening");
  } catch (error) {
    const hint = "Pass a free port to --http, or 0 for any, and an address of this machine to --host.";
    throw new SurepatchError("system_error", `The server cannot start: ${asRefusal(error).message}.`, hint);
  }
  const address = server.address();
  return typeof address === "object" && address ? address.port : port;
}

/** A call that is not done in time loses its connection, which cancels it and undoes what it has begun. */
function stop(server: http.Server): void {
  server.close();
  setTimeout(() => server.closeAllConnections(), GRACE_MS).unref();
}
