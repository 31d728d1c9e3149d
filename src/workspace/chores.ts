/** Long enough for a client to read its answer, should it share a core with the server. */
const DELAY_MS = 5;

/** Work that no answer depends on, and that an exit makes needless. It is done in a moment, or before the next call. */
export class Chores {
  private readonly waiting: (() => void)[] = [];

  add(chore: () => void): void {
    if (this.waiting.push(chore) === 1) setTimeout(() => this.finish(), DELAY_MS).unref();
  }

  finish(): void {
    for (const chore of this.waiting.splice(0)) {
      try {
        chore();
      } catch {
        // Its call has been answered, and the next one has nothing to do with it.
      }
    }
  }
}
