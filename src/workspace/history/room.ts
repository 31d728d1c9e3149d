import { asRefusal, errorCode, SurepatchError } from "../../errors.js";
import { makeRoom } from "./prune.js";
import type { State } from "./state.js";

/**
 * Runs `write`, which adds about `bytes` to the state folder and is safe to repeat. While its disk is full, old history
 * gives way. A failure of the system says that it was this folder's, and how to choose another.
 */
export async function withRoom<T>(
  state: State,
  bytes: number,
  warn: (kind: "history", message: string) => void,
  write: () => Promise<T>,
): Promise<T> {
  for (;;) {
    try {
      return await write();
    } catch (error) {
      const code = errorCode(error);
      if (code === undefined) throw error;
      const { cause, message } = asRefusal(error);
      if (code === "EFBIG" || cause !== "disk_full" || !makeRoom(state, bytes)) {
        throw new UnusableState(
          cause,
          `The state folder ${state.folder} cannot be written: ${message}`,
          `${cause === "disk_full" ? "Free some space there" : "Make it writable"}, or name another with --state-dir or SUREPATCH_STATE_DIR.`,
        );
      }
      warn("history", `The disk of ${state.folder} was full, so the oldest changes were removed from the history.`);
    }
  }
}

export class UnusableState extends SurepatchError {}
