/** Who may call: the checks of a request's host, origin, token and rate. Each throws its refusal. */

import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import net from "node:net";
import os from "node:os";
import { localhostAllowedHostnames, validateHostHeader, validateOriginHeader } from "@modelcontextprotocol/server";
import { SurepatchError } from "../../errors.js";
import { plural, quote } from "../../text/phrases.js";
import { RateLimit } from "./rate-limit.js";
import { HttpRefusal } from "./refusal.js";

const EVERY_ADDRESS = ["0.0.0.0", "[::]"];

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
