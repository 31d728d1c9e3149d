/**
 * A call keeps its thread busy, and a large one can use up the heap. So over HTTP the tools run on a thread of their own,
 * and the server stays free to hear other requests and to outlive them.
 */

import { on } from "node:events";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import type { CallToolResult } from "@modelcontextprotocol/server";
import { asRefusal, errorCode, SurepatchError } from "../../errors.js";
import { failure } from "../../operations/results.js";
import { SerialQueue } from "../../operations/session.js";
import { unlessFailing } from "../../workspace/disk.js";
import { stateFolders } from "../../workspace/history/state.js";
import type { Store } from "../../workspace/store.js";
import type { Call } from "../../workspace/transaction/commit.js";
import { discardOwnTickets } from "../../workspace/transaction/lock.js";
import { type ToolCall, toolResult } from "../tools.js";

/** One call runs at a time, so no message needs to say which it is about. */
export type ToWorker = ToolCall | "cancel";
export type FromWorker = { reply: CallToolResult } | { progress: [done: number, total: number, step: string] };

export class ToolThread {
  private worker: Worker | undefined;
  /** Calls wait on this side, so that a worker takes only one with it when it dies. */
  private readonly queue = new SerialQueue();

  constructor(private readonly store: Store) {
    this.start();
  }

  perform(call: ToolCall, controls: Call): Promise<CallToolResult> {
    return this.queue.run(() => this.send(call, controls).catch((error: unknown) => this.restartAfter(call, error)));
  }

  private start(): Worker {
    const worker = new Worker(createRequire(import.meta.url).resolve("./tool-worker.cjs"), {
      workerData: this.store.settings,
    });
    worker.on("error", ({ message }) => process.stderr.write(`surepatch: ${message}\n`));
    worker.on("exit", () => {
      this.worker = undefined;
      for (const { locks } of stateFolders(this.store.settings.stateDir)) unlessFailing(() => discardOwnTickets(locks));
    });
    worker.unref();
    this.worker = worker;
    return worker;
  }

  private async send(call: ToolCall, { signal, onProgress }: Call): Promise<CallToolResult> {
    const worker = this.worker ?? this.start();
    const post = (message: ToWorker): void => worker.postMessage(message);
    const cancel = (): void => post("cancel");
    post(call);
    if (signal?.aborted) cancel();
    signal?.addEventListener("abort", cancel);
    worker.ref();
    try {
      // The loop throws whatever ends the worker.
      for await (const event of on(worker, "message", { close: ["exit"] })) {
        const message: FromWorker = event[0];
        if ("reply" in message) return message.reply;
        onProgress?.(...message.progress);
      }
      throw new Error("The tools' thread has ended.");
    } finally {
      signal?.removeEventListener("abort", cancel);
      worker.unref();
    }
  }

  /** A new worker begins by finishing or undoing the write that the last one left. */
  private async restartAfter({ name, traits, limits }: ToolCall, error: unknown): Promise<CallToolResult> {
    await this.worker?.terminate();
    this.start();
    const result = failure(errorCode(error) === "ERR_WORKER_OUT_OF_MEMORY" ? outOfMemory() : asRefusal(error));
    const entry = { tool: name, client: traits.name, paths: [], outcome: result.error_type, cause: result.cause };
    unlessFailing(() => this.store.audit?.record(entry));
    return toolResult(result, limits);
  }
}

const outOfMemory = (): SurepatchError =>
  new SurepatchError(
    "too_large",
    [
      "The call ran out of memory, and all previews and offers were lost with it.",
      "A write is made whole or not at all.",
    ],
    "See in patch_history whether it was made. If not, send it in smaller parts.",
  );
