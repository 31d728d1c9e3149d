import type { IncomingMessage } from "node:http";
import { ProtocolErrorCode } from "@modelcontextprotocol/server";
import { parseJson } from "../../text/json.js";
import type { Settings } from "../../workspace/settings.js";
import { largestRequest, requestTooLarge } from "../server.js";
import { HttpRefusal } from "./refusal.js";

/**
 * The JSON of a request. Past the limit the rest is read and thrown away, since a client that is
 * cut off while it sends never sees the refusal.
 */
export async function readBody(request: IncomingMessage, settings: Settings): Promise<unknown> {
  const bytes = await bytesOf(request, largestRequest(settings));
  if (!bytes) {
    const { message, hint } = requestTooLarge(settings);
    throw new HttpRefusal(413, `${message} ${hint}`);
  }
  const json = parseJson(bytes.toString());
  if (json !== undefined) return json;
  throw new HttpRefusal(400, "The body is not JSON. Send one JSON-RPC message.", {}, ProtocolErrorCode.ParseError);
}

/** Undefined as soon as they are known to be too many. */
function bytesOf(request: IncomingMessage, most: number): Promise<Buffer | undefined> {
  if (Number(request.headers["content-length"]) > most) return Promise.resolve(undefined);
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size <= most) chunks.push(chunk);
      else resolve(undefined);
    });
    request.on("end", () => resolve(Buffer.concat(chunks.splice(0))));
    request.on("error", reject);
  });
}
