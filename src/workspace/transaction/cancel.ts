import { setImmediate as nextTurn } from "node:timers/promises";
import { SurepatchError } from "../../errors.js";

export function throwIfCancelled(signal: AbortSignal | undefined): void {
  if (!signal?.aborted) return;
  throw new SurepatchError(
    "cancelled",
    "The call was cancelled, and nothing was changed.",
    "Send it again if it is still wanted.",
  );
}

/** Ctrl-C and a client's messages are heard only when the event loop polls, which it surely does between two turns. */
export async function listenForCancellation(signal: AbortSignal | undefined): Promise<void> {
  await nextTurn();
  await nextTurn();
  throwIfCancelled(signal);
}
