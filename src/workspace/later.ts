/** Long enough for a client to read its answer, should it share a core with the server. */
const DELAY_MS = 5;

/** For work that no answer depends on, and that an exit makes needless. */
export function afterAnswer(chore: () => void): void {
  setTimeout(chore, DELAY_MS).unref();
}
