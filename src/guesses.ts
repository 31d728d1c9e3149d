/**
 * The guesses that one attempt at a patch may make. Whoever sees a likely reading that is not sure asks here,
 * and refuses as it otherwise would unless the answer is yes.
 */
export class Guesses {
  /** One plain sentence for each guess that was made. */
  readonly made: string[] = [];
  /** A guess was asked for and denied, so an attempt that may guess could get further. */
  wanted = false;

  constructor(readonly allowed = false) {}

  /** Whether the guess that `sentence` describes may be made. */
  take(sentence: string): boolean {
    if (this.allowed) this.made.push(sentence);
    else this.wanted = true;
    return this.allowed;
  }
}
