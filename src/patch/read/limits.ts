import { SurepatchError } from "../../errors.js";
import { orAskTheUser } from "../../hints.js";
import { type FilePatch, nameOf } from "../model.js";

/** Tiny parts cost far more than their bytes, so a patch of the usual size limit may have only this many. */
const MOST = { lines: 6_000_000, hunks: 1_000_000, sections: 100_000 };

/** Counts the parts of one patch as they are read, and refuses it at the first that is too many. */
export class Limits {
  private readonly counts = { lines: 0, hunks: 0, sections: 0 };
  private readonly names = new Set<string | undefined>();

  /** `scale` is how many times the usual size a patch may have. */
  constructor(
    private readonly maxFiles: number,
    private readonly scale: number,
  ) {}

  countLines(text: string): void {
    // A line takes a byte at least, so a short patch needs no counting.
    if (text.length <= MOST.lines) return;
    for (let at = 0; at < text.length; at = text.indexOf("\n", at) + 1 || text.length) this.count("lines");
  }

  countHunk(): void {
    this.count("hunks");
  }

  countSection(section: FilePatch): void {
    this.count("sections");
    if (this.names.add(nameOf(section)?.replace(/^[ab]\//, "")).size <= this.maxFiles) return;
    throw tooMany(`changes more than ${this.maxFiles} files`, "--max-files");
  }

  private count(parts: keyof typeof MOST): void {
    const most = Math.floor(MOST[parts] * Math.max(1, this.scale));
    if (++this.counts[parts] > most) throw tooMany(`has more than ${most} ${parts}`, "--max-patch-size");
  }
}

const tooMany = (problem: string, flag: string): SurepatchError =>
  new SurepatchError(
    "too_large",
    `The patch ${problem}, which is the limit.`,
    orAskTheUser("Send it in parts", `raise ${flag}`),
  );
