import type { Warning } from "./errors.js";

/** A reading that is likely, but not sure. */
export interface Guess {
  /** A sentence for a person or a model to check. */
  message: string;
  /** The sentence for an offer, where `message` would read as if the patch had landed. */
  asOffered?: string;
  /** The file that it is about, as results name it. Absent for a guess about the patch as a whole. */
  path?: string;
  /** The hunk that it is about, and the line of the file before the patch, both from 1. Absent for a whole file. */
  hunk?: number;
  line?: number;
  /** The names of the doubts about a hunk. */
  doubts?: string[];
}

/**
 * The guesses that one attempt at a patch may make. Whoever sees a likely reading that is not sure asks here,
 * and refuses as it otherwise would unless the answer is yes.
 */
export class Guesses {
  readonly made: Guess[] = [];
  /** A guess was asked for and denied, so an attempt that may guess could get further. */
  wanted = false;

  constructor(readonly allowed = false) {}

  /** A warning for each guess that was made. */
  get warnings(): Warning[] {
    return this.made.map(({ message }) => ({ kind: "guess", message }));
  }

  /** Whether the guess that `message` describes may be made. */
  take(message: string, about: Omit<Guess, "message"> = {}): boolean {
    if (this.allowed) this.made.push({ message, ...about });
    else this.wanted = true;
    return this.allowed;
  }
}
