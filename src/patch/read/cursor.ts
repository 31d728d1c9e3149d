import { SurepatchError } from "../../errors.js";

/** The lines of a patch, and how far they have been read. */
export class Cursor {
  readonly lines: string[];
  readonly endsInNewline: boolean;
  at = 0;
  /** The line that opened the code fence in which the cursor stands. */
  fence: string | undefined;
  inEnvelope = false;
  inMail = false;

  constructor(text: string) {
    this.lines = text.split("\n");
    this.endsInNewline = text.endsWith("\n");
    if (this.endsInNewline) this.lines.pop();
  }

  get done(): boolean {
    return this.at >= this.lines.length;
  }

  get line(): string {
    return this.lineAt(this.at);
  }

  lineAt(index: number): string {
    return this.lines[index] ?? "";
  }

  /** The index of the first line from `index` on that is not empty. */
  skipEmpty(index: number): number {
    let next = index;
    while (next < this.lines.length && isEmpty(this.lineAt(next))) next++;
    return next;
  }

  malformed(problem: string, hint: string, index = this.at): SurepatchError {
    return new SurepatchError("malformed", `Line ${index + 1} of the patch ${problem}.`, hint);
  }
}

/** Whether a line of the patch has nothing on it, not even the space of blank context. */
export const isEmpty = (line: string): boolean => line === "" || line === "\r";
