import type { Readable, Writable } from "node:stream";
import type { Transport } from "@modelcontextprotocol/sdk/shared/transport.js";
import { ErrorCode, type JSONRPCMessage, JSONRPCMessageSchema } from "@modelcontextprotocol/sdk/types.js";
import { isRecord, parseJson } from "../../text/json.js";

const NEWLINE = 10;
/** How much of each end of an oversized line is kept, to find its id. */
const EDGE = 512;
const ID = String.raw`"id"\s*:\s*(-?\d+|"[^"\\]*")`;
const ID_FIRST = new RegExp(`^\\s*\\{[^{]*?${ID}`);
const ID_LAST = new RegExp(`${ID}[^{}]*\\}\\s*$`);

/**
 * JSON lines on two streams. The SDK's own transport ends the process on a large request,
 * reads long lines in quadratic time, and leaves a broken line unanswered.
 */
export class LineTransport implements Transport {
  onclose?: () => void;
  onerror?: (error: Error) => void;
  onmessage?: (message: JSONRPCMessage) => void;

  private chunks: Buffer[] = [];
  private size = 0;
  private closed = false;
  private readonly unanswered = new Set<unknown>();

  constructor(
    private readonly input: Readable,
    private readonly output: Writable,
    private readonly longestLine: number,
    /** The result for a request that is too long to read. */
    private readonly refuseOversized: (size: number) => Record<string, unknown>,
  ) {}

  async start(): Promise<void> {
    this.input.on("data", (chunk: Buffer) => this.take(chunk));
    this.input.on("error", () => this.close());
    this.output.on("error", () => this.close());
    this.input.on("end", () => {
      if (this.size > 0) this.finishLine();
      // A client that has only stopped sending still gets its answers. If it is gone, this write fails,
      // and closing cancels its calls. To a client that is there, a space is nothing.
      if (this.unanswered.size > 0) this.output.write(" ");
    });
  }

  async send(message: JSONRPCMessage): Promise<void> {
    if (!("method" in message)) this.unanswered.delete(message.id);
    this.write(message);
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

  private take(chunk: Buffer): void {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
      this.append(chunk.subarray(start, end));
      this.finishLine();
      start = end + 1;
    }
    if (start < chunk.length) this.append(chunk.subarray(start));
  }

  private append(part: Buffer): void {
    this.size += part.length;
    this.chunks.push(part);
    if (this.size <= this.longestLine) return;
    const tail = Buffer.concat(this.chunks.slice(-2)).subarray(-EDGE);
    this.chunks = [Buffer.concat(this.chunks, EDGE), tail];
  }

  private finishLine(): void {
    const [line, size] = [Buffer.concat(this.chunks).toString(), this.size];
    this.chunks = [];
    this.size = 0;
    if (size > this.longestLine) {
      const id = parseJson((ID_FIRST.exec(line) ?? ID_LAST.exec(line))?.[1] ?? "");
      if (id === undefined) this.reject(null, ErrorCode.InvalidRequest, "The message is too large.");
      else this.write({ jsonrpc: "2.0", id, result: this.refuseOversized(size) });
    } else if (/\S/.test(line)) this.deliver(parseJson(line));
  }

  private deliver(json: unknown): void {
    const parsed = JSONRPCMessageSchema.safeParse(json);
    if (parsed.success) this.accept(parsed.data);
    else if (json === undefined)
      this.reject(null, ErrorCode.ParseError, "The line is not JSON. Send one message per line.");
    else
      this.reject(
        isRecord(json) ? (json.id ?? null) : null,
        ErrorCode.InvalidRequest,
        "The line is not one JSON-RPC 2.0 message.",
      );
  }

  private accept(message: JSONRPCMessage): void {
    if ("method" in message && "id" in message && message.method === "tools/call") this.unanswered.add(message.id);
    if ("method" in message && message.method === "notifications/cancelled") {
      this.unanswered.delete(message.params?.requestId);
    }
    this.onmessage?.(message);
  }

  private reject(id: unknown, code: number, message: string): void {
    this.write({ jsonrpc: "2.0", id, error: { code, message } });
  }
}
