/** Writes to a terminal or a pipe, so that no user's text can drive the terminal. */

import { toBytes } from "../../text/legacy.js";
import type { Pager } from "./pager.js";

export type Style = keyof typeof STYLES;

const STYLES = {
  bold: [1, 22],
  dim: [2, 22],
  inverse: [7, 27],
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  cyan: [36, 39],
};

/** Control characters, and those that reorder text. */
const UNSAFE = /[^\t\P{Cc}]|[\u2028-\u202e\u2066-\u2069]/gu;

/** One line of a user's text, with everything that could drive a terminal spelt out. */
export function escapeControls(text: string): string {
  return text.toWellFormed().replace(UNSAFE, (character) => {
    const code = character.charCodeAt(0);
    return code < 256 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u${code.toString(16)}`;
  });
}

const [USUAL_ROWS, USUAL_COLUMNS] = [24, 80];
/** So many lines are more than a pipe holds, so a pager that cannot be run is noticed before any is let go. */
const MOST_HELD = 50_000;

/** Standard output or standard error. */
export class Output {
  readonly isTerminal: boolean;
  private readonly hasColour: boolean;
  /** The lines that wait to see whether they need a pager, or for their turn to go to it. */
  private held: string[][] | undefined;
  private pager: Pager | undefined;
  private isBroken = false;

  constructor(private readonly stream: NodeJS.WriteStream) {
    this.isTerminal = stream.isTTY === true;
    this.hasColour = this.isTerminal && !process.env.NO_COLOR && process.env.TERM !== "dumb";
    stream.on("error", (error: NodeJS.ErrnoException) => {
      this.isBroken = true;
      // A reader such as `head` may leave early. Any other lost output is a failure.
      if (error.code !== "EPIPE") process.once("exit", () => process.exit(2));
    });
  }

  /** How wide a row may be. A pipe has no limit. */
  get columns(): number {
    return this.isTerminal ? this.stream.columns || USUAL_COLUMNS : Infinity;
  }

  /** Escapes the control characters in `text`, and styles it. */
  show(text: string, ...styles: Style[]): string {
    if (!this.hasColour || text === "") return escapeControls(text);
    return styles.reduce(
      (inner, style) => `\x1b[${STYLES[style][0]}m${inner}\x1b[${STYLES[style][1]}m`,
      escapeControls(text),
    );
  }

  /** Each line must have come through `show`. */
  lines(lines: string[]): void {
    if (this.held) this.held.push(lines);
    else if (lines.length > 0) this.stream.write(`${lines.join("\n")}\n`);
  }

  /** Sends the lines that `print` writes through a pager, if they are more than the terminal shows. */
  async paged(print: () => void | Promise<void>): Promise<void> {
    if (!this.isTerminal || process.env.TERM === "dumb") return print();
    this.held = [];
    try {
      await print();
    } finally {
      await this.release(true);
    }
  }

  /** Waits for the reader to take what has been written. Answers false once the reader has left. */
  async drain(): Promise<boolean> {
    await this.release(false);
    await this.flush();
    return !this.isBroken && !this.pager?.hasLeft;
  }

  private async release(isLast: boolean): Promise<void> {
    if (!this.held) return;
    const lines = this.held.flat();
    const isTall = this.pager !== undefined || lines.length >= (isLast ? this.stream.rows || USUAL_ROWS : MOST_HELD);
    if (!isTall && !isLast) return;
    if (isTall) this.pager ??= (await import("./pager.js")).startPager();
    const isTaken = await this.pager?.take(lines, isLast);
    this.held = isTaken && !isLast ? [] : undefined;
    if (!this.held) this.pager = undefined;
    if (!isTaken) this.lines(lines);
  }

  bytes(text: string): void {
    this.stream.write(toBytes(text));
  }

  /** Waits until all that was written has left, or its loss has been noticed. */
  async flush(): Promise<void> {
    if (this.stream.writableLength > 0) await new Promise((resolve) => this.stream.write("", resolve));
    await new Promise((resolve) => setImmediate(resolve));
  }
}

const QUIET_MS = 400;
const REDRAW_MS = 100;

/** A line on the terminal that tells of work which takes long enough to wonder about. */
export class Progress {
  private due = performance.now() + QUIET_MS;
  private drawn = false;
  private readonly timer = setTimeout(() => this.draw("Working…"), QUIET_MS + REDRAW_MS);

  constructor(private readonly output: Output) {}

  update(done: number, total: number): void {
    this.draw(`Working… ${Math.floor((100 * done) / total)}%`);
  }

  clear(): void {
    clearTimeout(this.timer);
    if (this.drawn) this.output.bytes(`\r${" ".repeat(16)}\r`);
  }

  private draw(text: string): void {
    if (!this.output.isTerminal || performance.now() < this.due) return;
    this.output.bytes(`\r${text.padEnd(16)}`);
    this.due = performance.now() + REDRAW_MS;
    this.drawn = true;
  }
}
