/** JSON-RPC on standard input and output, one message to a line. */

import type { Readable, Writable } from "node:stream";
import {
  type JSONRPCMessage,
  ProtocolErrorCode,
  type RequestId,
  type Result,
  specTypeSchemas,
  type Transport,
} from "@modelcontextprotocol/server";
import { isRecord, parseJson } from "../../text/json.js";
import { errorResponse, requestIdOf } from "../bad-requests.js";

/** The one version of the protocol that allows an array of messages. */
const BATCHING_VERSION = "2025-03-26";
const ID = String.raw`"id"\s*:\s*(-?\d+|"[^"\\]*")`;
const ID_FIRST = new RegExp(`^\\s*\\{[^{]*?${ID}`);
const ID_LAST = new RegExp(`${ID}[^{}]*\\}\\s*$`);

/** The answers to one line, which are sent together. */
interface Reply {
  isBatch: boolean;
  answers: object[];
  /** How many are still to come. */
  awaited: number;
}

/**
 * JSON lines on two streams. The SDK's own transport ends the server on a large request, leaves a broken line
 * unanswered, takes no batch, and drops the calls of a client that has only stopped sending.
 */
export class LineTransport implements Transport {
  onclose?: () => void;
  onerror?: (error: Error) => void;
  onmessage?: (message: JSONRPCMessage) => void;

  private readonly unanswered = new Map<RequestId, Reply>();
  private takesBatches = true;
  private closed = false;

  constructor(
    private readonly input: Readable,
    private readonly output: Writable,
    private readonly longestLine: number,
    /** The result for a call that is too long to read. */
    private readonly refuseOverlong: () => Result,
  ) {}

  async start(): Promise<void> {
    const reader = new LineReader(this.longestLine, (line) => this.receive(line));
    this.input.on("data", (chunk: Buffer) => reader.take(chunk));
    this.input.on("error", () => this.close());
    this.output.on("error", () => this.close());
    this.input.on("end", () => {
      reader.endLine();
      if (this.unanswered.size === 0) this.close();
      // A client that has only stopped sending still gets its answers. If it is gone, this write fails,
      // and closing cancels its calls. To a client that is there, a space is nothing.
      else this.output.write(" ");
    });
  }

  setProtocolVersion(version: string): void {
    this.takesBatches = version === BATCHING_VERSION;
  }

  async send(message: JSONRPCMessage): Promise<void> {
    if ("method" in message || !this.settle(message.id, message)) this.write(message);
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    this.input.destroy();
    this.onclose?.();
  }

  private write(message: object): void {
    if (!this.closed) this.output.write(`${JSON.stringify(message)}\n`);
  }

  private receive({ text, isOverlong }: Line): void {
    const json = isOverlong ? undefined : parseJson(text);
    if (isOverlong) this.write(this.answerOverlong(text));
    else if (json === undefined) {
      this.write(errorResponse(ProtocolErrorCode.ParseError, "The line is not JSON. Send one message per line."));
    } else if (!Array.isArray(json) || json.length === 0) this.deliver([json], false);
    else if (this.takesBatches) this.deliver(json, true);
    else {
      const problem = `Only protocol ${BATCHING_VERSION} has batches. Send one message per line.`;
      this.write(errorResponse(ProtocolErrorCode.InvalidRequest, problem));
    }
  }

  private answerOverlong(ends: string): object {
    const id = requestIdOf(parseJson((ID_FIRST.exec(ends) ?? ID_LAST.exec(ends))?.[1] ?? ""));
    if (id === undefined || !/"tools\\?\/call"/.test(ends)) {
      return errorResponse(ProtocolErrorCode.InvalidRequest, "The message is too large to read.", id);
    }
    // The newest protocol requires `resultType`, and the older ones ignore it.
    return { jsonrpc: "2.0", id, result: { ...this.refuseOverlong(), resultType: "complete" } };
  }

  private deliver(values: unknown[], isBatch: boolean): void {
    // The reading counts as one awaited answer, so that nothing is sent until the whole line has been read.
    const reply: Reply = { isBatch, answers: [], awaited: 1 };
    for (const value of values) {
      const parsed = specTypeSchemas.JSONRPCMessage["~standard"].validate(value);
      if (!parsed.issues) this.accept(parsed.value, reply);
      else if (!isResponse(value)) reply.answers.push(notAMessage(value));
    }
    this.countDown(reply);
  }

  private accept(message: JSONRPCMessage, reply: Reply): void {
    if ("method" in message && "id" in message) {
      if (this.unanswered.has(message.id)) {
        const problem = "A request with this id is still in progress. Give each its own.";
        reply.answers.push(errorResponse(ProtocolErrorCode.InvalidRequest, problem, message.id));
        return;
      }
      this.unanswered.set(message.id, reply);
      reply.awaited++;
    }
    this.onmessage?.(message);
    if ("method" in message && message.method === "notifications/cancelled") {
      this.settle(requestIdOf(message.params?.requestId));
    }
  }

  /** Ends the wait for a request, which has no answer if it was cancelled. False if nothing waited for it. */
  private settle(id: RequestId | undefined, answer?: object): boolean {
    const reply = id === undefined ? undefined : this.unanswered.get(id);
    if (id === undefined || !reply) return false;
    this.unanswered.delete(id);
    if (answer) reply.answers.push(answer);
    this.countDown(reply);
    if (this.input.readableEnded && this.unanswered.size === 0) this.close();
    return true;
  }

  private countDown(reply: Reply): void {
    const [first] = reply.answers;
    if (--reply.awaited === 0 && first) this.write(reply.isBatch ? reply.answers : first);
  }
}

/** A broken response gets no answer: its id is one of ours, and the client would take it for one of its own. */
const isResponse = (value: unknown): boolean =>
  isRecord(value) && !("method" in value) && ("result" in value || "error" in value);

const notAMessage = (value: unknown): object =>
  errorResponse(
    ProtocolErrorCode.InvalidRequest,
    'This is not a JSON-RPC request. One has "jsonrpc": "2.0", an id, a method, and an object as its params.',
    isRecord(value) ? requestIdOf(value.id) : undefined,
  );

const NEWLINE = 10;
/** How much of each end of an overlong line is kept. */
const EDGE = 512;

interface Line {
  /** Of an overlong line, only its two ends. */
  text: string;
  isOverlong: boolean;
}

/** Splits a stream into lines, and never holds more than the longest that it allows. */
class LineReader {
  private chunks: Buffer[] = [];
  private size = 0;

  constructor(
    private readonly longest: number,
    private readonly onLine: (line: Line) => void,
  ) {}

  take(chunk: Buffer): void {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
      this.append(chunk.subarray(start, end));
      this.endLine();
      start = end + 1;
    }
    if (start < chunk.length) this.append(chunk.subarray(start));
  }

  endLine(): void {
    const line = { text: Buffer.concat(this.chunks).toString(), isOverlong: this.size > this.longest };
    this.chunks = [];
    this.size = 0;
    if (/\S/.test(line.text)) this.onLine(line);
  }

  private append(part: Buffer): void {
    this.size += part.length;
    this.chunks.push(part);
    if (this.size <= this.longest) return;
    const tail = Buffer.concat(this.chunks.slice(-2)).subarray(-EDGE);
    this.chunks = [Buffer.concat(this.chunks, EDGE), tail];
  }
}
