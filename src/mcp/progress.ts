/** Tells a client that asked for it how a long call is going, so that it neither looks stuck nor times out. */

import type { ServerContext } from "@modelcontextprotocol/server";

type OnProgress = (done: number, total: number) => void;

/** A commit of fewer steps is over before anyone could look. */
const FEWEST_STEPS = 20;
const LEAST_PAUSE_MS = 100;
const HEARTBEAT_MS = 1000;
/** The protocol wants each figure higher than the last, even while a call only waits for its turn or for a lock. */
const HEARTBEAT_STEP = 2 ** -10;

/** Runs `work`, and passes on what it reports if the request has a progress token. */
export async function withProgress<T>(
  { mcpReq }: ServerContext,
  work: (report?: OnProgress) => Promise<T>,
): Promise<T> {
  const progressToken = mcpReq._meta?.progressToken;
  if (progressToken === undefined) return work();

  let last = { progress: 0, time: -Infinity };
  const send = (progress: number, message: string, total?: number): void => {
    const time = performance.now();
    if (mcpReq.signal.aborted || progress <= last.progress) return;
    if (time - last.time < LEAST_PAUSE_MS && progress !== total) return;
    last = { progress, time };
    const params = { progressToken, progress, total, message };
    // It fails only when the client has gone, which cancels the call.
    mcpReq.notify({ method: "notifications/progress", params }).catch(() => {});
  };
  const heartbeat = setInterval(() => send(last.progress + HEARTBEAT_STEP, "Still working"), HEARTBEAT_MS);
  try {
    return await work((done, total) => {
      if (total >= FEWEST_STEPS) send(done, "Writing files", total);
    });
  } finally {
    clearInterval(heartbeat);
  }
}
