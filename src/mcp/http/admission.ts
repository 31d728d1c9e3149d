/** What a request must pass before it is served: the checks of its host, origin, token, size and rate. */

import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import net from "node:net";
import os from "node:os";
import {
  localhostAllowedHostnames,
  ProtocolErrorCode,
  validateHostHeader,
  validateOriginHeader,
} from "@modelcontextprotocol/server";
import { SurepatchError } from "../../errors.js";
import { parseJson } from "../../text/json.js";
import { plural, quote } from "../../text/phrases.js";
import type { Settings } from "../../workspace/settings.js";
import { largestRequest, requestTooLarge } from "../bad-requests.js";

/** Why a request is turned away before it reaches a tool. */
export class HttpRefusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Record<string, string> = {},
    /** JSON-RPC's code. The default is the one that it leaves to servers. */
    readonly code = -32_000,
  ) {
    super(message);
  }
}

const EVERY_ADDRESS = ["0.0.0.0", "[::]"];

/** Decides who may call. Each check throws an `HttpRefusal`. */
export class Admission {
  private readonly tokenDigest: Buffer;
  private readonly rate: RateLimit;

  constructor(
    private readonly hostnames: string[],
    token: string,
    requestsPerMinute: number,
  ) {
    this.tokenDigest = digest(token);
    this.rate = new RateLimit(requestsPerMinute);
  }

  /** A web page can make a browser call this machine. It then shows in one of these two headers. */
  checkAddress({ host, origin }: IncomingHttpHeaders): void {
    const remedy = "If it is right, start the server with --allow-host and that name.";
    if (!validateHostHeader(host, this.hostnames).ok) {
      throw new HttpRefusal(403, `The Host header does not name this server. ${remedy}`);
    }
    if (!validateOriginHeader(origin, this.hostnames).ok) {
      throw new HttpRefusal(403, `The Origin header names another site. ${remedy}`);
    }
  }

  checkToken({ authorization = "" }: IncomingHttpHeaders): void {
    const [, given] = /^Bearer +(.+)$/i.exec(authorization) ?? [];
    if (given !== undefined && timingSafeEqual(digest(given), this.tokenDigest)) return;
    const [problem, challenge] = given === undefined ? ["missing", ""] : ["wrong", ', error="invalid_token"'];
    throw new HttpRefusal(401, `The token is ${problem}. Send the server's as "Authorization: Bearer TOKEN".`, {
      "www-authenticate": `Bearer realm="surepatch"${challenge}`,
    });
  }

  /** Comes after the token's check, so that strangers cannot use up the allowance. */
  checkRate(requests: number): void {
    const wait = this.rate.take(requests);
    if (wait === 0) return;
    const limit = `The server takes ${plural(this.rate.perMinute, "request")} a minute (--rate-limit).`;
    throw new HttpRefusal(429, `${limit} Try again in ${plural(wait, "second")}.`, { "retry-after": `${wait}` });
  }
}

/** Digests have one length, so the time that a comparison takes tells nothing of the token. */
const digest = (token: string): Buffer => createHash("sha256").update(token).digest();

/** The names by which clients may reach a server that listens on `host`. */
export function allowedHostnames(host: string, others: string[]): string[] {
  const addresses = (): string[] =>
    Object.values(os.networkInterfaces()).flatMap((all = []) => all.map((each) => each.address));
  const own = EVERY_ADDRESS.includes(hostnameOf(host)) ? [os.hostname(), ...addresses()] : [];
  return [...localhostAllowedHostnames(), ...[host, ...own, ...others].map(hostnameOf)];
}

/** A name or an address as a URL spells it, with no port. */
export function hostnameOf(name: string): string {
  const url = name.includes("://") ? name : `http://${net.isIPv6(name) ? `[${name}]` : name}`;
  if (URL.canParse(url) && !name.includes("*")) return new URL(url).hostname;
  throw new SurepatchError("bad_argument", `${quote(name)} is not a host name.`, "Give one whole name or address.");
}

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

const MINUTE_MS = 60_000;

/** Allows so many events in any one minute. */
export class RateLimit {
  /** When each event of the last minute happened, oldest first. */
  private readonly times: number[] = [];

  constructor(readonly perMinute: number) {}

  /** Counts the events and answers 0, or counts none and answers how many seconds to wait. */
  take(count = 1, now = performance.now()): number {
    while ((this.times[0] ?? now) <= now - MINUTE_MS) this.times.shift();
    const excess = this.times.length + count - this.perMinute;
    if (excess > 0) return Math.ceil(((this.times[excess - 1] ?? now) + MINUTE_MS - now) / 1000);
    for (let i = 0; i < count; i++) this.times.push(now);
    return 0;
  }
}
