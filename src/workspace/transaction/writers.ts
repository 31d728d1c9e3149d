/** How a call comes by a `Writer`: it finds a state folder that can be written, takes the lock, and recovers first. */

import { asRefusal, errorCode, type Notify } from "../../errors.js";
import type { StateFolder } from "../history/state.js";
import type { Settings } from "../settings.js";
import type { Guard } from "../tree/guard.js";
import { unfinishedIn } from "./journal.js";
import { bothLocks, type Lock, Locks } from "./lock.js";
import { clearUpAfterTakeover, LostLock } from "./recovery.js";
import { UnusableState, writeToStateFolder } from "./space.js";
import { Writer } from "./writer.js";

export class Writers {
  private readonly locks = new Locks();
  private hasWarnedOfTemporary = false;

  /** `states` are in the order in which they are tried. */
  constructor(
    private readonly states: StateFolder[],
    private readonly guard: Guard,
    private readonly settings: Settings,
    private readonly notify: Notify,
  ) {}

  /** Finishes or undoes the writes to the guard's roots that a crash cut short. It takes the lock only if there are any. */
  async recover(signal: AbortSignal | undefined): Promise<void> {
    for (const state of this.states) await this.recoverIn(state, signal);
  }

  /** Runs `work` with `roots` to itself. */
  async run<T>(roots: string[], signal: AbortSignal | undefined, work: (writer: Writer) => Promise<T>): Promise<T> {
    const { state, lock } = await this.lockFirstUsable(roots, signal);
    try {
      return await this.recoverThenRun(state, lock, roots, signal, async (writer) => {
        for (const other of this.states) if (other !== state) await this.recoverIn(other, signal);
        return work(writer);
      });
    } catch (error) {
      const journal = error instanceof LostLock ? error.journal : undefined;
      if (journal) {
        await this.recoverThenRun(state, await this.lock(state, roots), roots, undefined, () =>
          clearUpAfterTakeover(journal),
        );
      }
      throw error;
    }
  }

  private async recoverIn(state: StateFolder, signal: AbortSignal | undefined): Promise<void> {
    const { roots } = this.guard;
    try {
      const unfinished = state.isReadable() ? unfinishedIn(state, roots) : [];
      if (unfinished.length === 0) return;
      if (!this.settings.readOnly) {
        await this.recoverThenRun(state, await this.lock(state, roots, signal), roots, signal, async () => {});
      } else if (!unfinished.every(({ id }) => state.holds(id))) {
        this.notify("recovery", "A write to these folders is unfinished, so files may be half changed.");
      }
    } catch (error) {
      this.notify("recovery", `An unfinished write may have left files half changed: ${asRefusal(error).message}`);
    }
  }

  /** Locks the first state folder that can be written. In a sandbox, only trying tells which that is. */
  private async lockFirstUsable(roots: string[], signal?: AbortSignal): Promise<{ state: StateFolder; lock: Lock }> {
    let refusal: unknown;
    for (const state of this.states) {
      try {
        const lock = await this.lock(state, roots, signal);
        if (state.kind === "temporary" && !this.hasWarnedOfTemporary) {
          this.hasWarnedOfTemporary = true;
          this.notify(
            "history",
            `The usual state folder cannot be written, so history is kept in ${state.folder}, which may not last. Name a lasting one with --state-dir.`,
          );
        }
        return { state, lock };
      } catch (error) {
        if (!(error instanceof UnusableState) || error.cause === "disk_full") throw error;
        refusal = error;
      }
    }
    throw refusal;
  }

  /** A writer in a sandbox may see only the temporary state folder, so one that uses the usual folder locks both. */
  private async lock(state: StateFolder, roots: string[], signal?: AbortSignal): Promise<Lock> {
    const lockIn = async (each: StateFolder): Promise<Lock> => {
      await each.create();
      return this.locks.acquire(each.locks, roots, signal);
    };
    const own = await writeToStateFolder({ state, settings: this.settings, notify: this.notify }, 0, () =>
      lockIn(state),
    );
    const fallback = this.states[this.states.indexOf(state) + 1];
    try {
      return fallback ? bothLocks(own, await lockIn(fallback)) : own;
    } catch (error) {
      // Where the system refuses that folder, no other writer can be using it.
      if (errorCode(error) !== undefined) return own;
      own.release();
      throw error;
    }
  }

  /** Recovers, runs `work`, and releases `lock`. A dead writer may have had other roots, and recovery needs those too. */
  private async recoverThenRun<T>(
    state: StateFolder,
    lock: Lock,
    roots: string[],
    signal: AbortSignal | undefined,
    work: (writer: Writer) => Promise<T>,
  ): Promise<T> {
    let wider: string[];
    try {
      const unfinished = unfinishedIn(state, roots);
      wider = [...new Set([...roots, ...unfinished.flatMap((each) => each.roots)])];
      if (wider.length === new Set(roots).size) {
        const writer = new Writer(state, lock, this.settings, this.notify);
        for (const each of unfinished) await writer.recover(each);
        return await work(writer);
      }
    } finally {
      lock.release();
    }
    return this.recoverThenRun(state, await this.lock(state, wider, signal), wider, signal, work);
  }
}
