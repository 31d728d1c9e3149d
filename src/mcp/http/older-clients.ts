/**
 * Before protocol 2026-07-28, a client names itself only once, and cancels a call in a request of its own.
 * The SDK serves each request with a new server, which would know of neither. So such a client gets a
 * session id that spells out its traits: nothing has to be kept for it, and the id never expires.
 */

import { randomUUID } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { isRecord } from "../../text/json.js";
import { type ClientTraits, traitsOf } from "../client.js";

const HEADER = "mcp-session-id";
/** A header has little room. The history keeps fewer characters of a name than this. */
const LONGEST_NAME = 100;

export function traitsInSessionId(request: Request | undefined): ClientTraits | undefined {
  const id = request?.headers.get(HEADER);
  if (!id) return undefined;
  const words = id.split(".");
  const name = Buffer.from(/\.name=([\w-]*)/.exec(id)?.[1] ?? "", "base64url").toString();
  return { name, cutsResults: words.includes("cutsResults"), showsApps: words.includes("showsApps") };
}

function newSessionId({ name = "", ...traits }: ClientTraits): string {
  const words = Object.entries(traits).flatMap(([trait, holds]) => (holds ? trait : []));
  return [randomUUID(), ...words, `name=${Buffer.from(name.slice(0, LONGEST_NAME)).toString("base64url")}`].join(".");
}

/** Gives such a client its session id, and carries out its cancellations. */
export class OlderClients {
  /** By session and request id. */
  private readonly callsInProgress = new Map<string, ServerResponse>();

  /** Sees each message before the SDK does. One of a batch cannot be cancelled, since that would end the others. */
  notice(body: unknown, request: IncomingMessage, response: ServerResponse): void {
    if (!isRecord(body) || !isRecord(body.params)) return;
    const { method, id, params } = body;
    if (method === "initialize") response.setHeader(HEADER, newSessionId(traitsOf(params)));

    const session = request.headers[HEADER];
    if (session === undefined) return;
    const keyOf = (requestId: unknown): string => JSON.stringify([session, requestId]);
    if (method === "tools/call") {
      const key = keyOf(id);
      this.callsInProgress.set(key, response);
      response.on("close", () => this.callsInProgress.delete(key));
    } else if (method === "notifications/cancelled") {
      // The SDK cancels a call whose response closes.
      const call = this.callsInProgress.get(keyOf(params.requestId));
      if (call?.headersSent) call.end();
      else call?.destroy();
    }
  }
}
