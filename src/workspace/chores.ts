/** Long enough for a client to read its answer, should it share a core with the server. */
const DELAY_MS = 5;

/** Work that no answer depends on, and that is safe to lose. It is done in a moment, or before the next call. */
export class Chores {
  private readonly waiting: (() => unknown)[] = [];
  private begun: Promise<unknown> = Promise.resolve();

  add(chore: () => unknown): void {
    if (this.waiting.push(chore) === 1) setTimeout(() => this.finish(), DELAY_MS);
  }

  /** Never fails: a chore's own call has been answered, and the next one has nothing to do with it. */
  finish(): Promise<unknown> {
    for (const chore of this.waiting.splice(0)) this.begun = this.begun.then(chore).catch(() => {});
    return this.begun;
  }
}
