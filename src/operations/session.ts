import type { Settings } from "../workspace/settings.js";
import { Store } from "../workspace/store.js";
import { Memory } from "./memory.js";

/** What the calls of one server, command or library workspace share. */
export class Session {
  readonly store: Store;
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(
    readonly settings: Settings,
    readonly memory = new Memory(),
  ) {
    this.store = new Store(settings);
  }

  /** Calls run one at a time and in order, so none sees another's work half done. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.lastTurn.then(work);
    this.lastTurn = turn.catch(() => {});
    return turn;
  }
}
