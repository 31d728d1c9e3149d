import { Past } from "../plan/past/past.js";
import type { Settings } from "../workspace/settings.js";
import { Store } from "../workspace/store.js";
import { Memory } from "./memory.js";

/** What the calls of one server, command or library workspace share. */
export class Session {
  readonly store: Store;

  constructor(
    readonly settings: Settings,
    readonly memory = new Memory(),
    private readonly queue = new SerialQueue(),
  ) {
    this.store = new Store(settings);
  }

  /** What one call can know of its files' past. */
  past(): Past {
    const { store, memory, settings } = this;
    return new Past({ history: store.history, versionsOf: (file) => memory.versionsOf(file), asksGit: settings.git });
  }

  /** Calls run one at a time and in order, so none sees another's work half done. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    return this.queue.run(work);
  }

  /** The same session in other folders. It keeps its previews, and its calls wait for those already made. */
  withRoots(roots: string[]): Session {
    return new Session({ ...this.settings, roots }, this.memory, this.queue);
  }

  /** Begins to finish or undo what a crash left in the roots. The next call waits for that, and reports it. */
  recover(): this {
    this.inTurn(() => this.store.catchUp());
    return this;
  }
}

/** Runs pieces of work one at a time, in the order given. */
export class SerialQueue {
  private last: Promise<unknown> = Promise.resolve();

  run<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.last.then(work);
    this.last = turn.catch(() => {});
    return turn;
  }
}
