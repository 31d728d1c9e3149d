/** Writes to a terminal or a pipe, so that no user's text can drive the terminal. */

import { toBytes } from "../../text/raw.js";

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
export function harmless(text: string): string {
  return text.toWellFormed().replace(UNSAFE, (character) => {
    const code = character.charCodeAt(0);
    return code < 256 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u${code.toString(16)}`;
  });
}

const USUAL_ROWS = 24;
/** The exit status of a shell that cannot run its command. */
const NOT_RUN = [126, 127];

/** Answers false if there is no pager to run. */
async function runPager(lines: string[]): Promise<boolean> {
  const pager = process.env.PAGER ?? (process.platform === "win32" ? "" : "less 2>/dev/null");
  if (pager === "") return false;
  const { spawnSync } = await import("node:child_process");
  const { pid, status } = spawnSync(pager, {
    shell: true,
    input: `${lines.join("\n")}\n`,
    stdio: ["pipe", "inherit", "inherit"],
    // As git sets it: less keeps the colours, and leaves the text on the screen.
    env: { LESS: "FRX", ...process.env },
  });
  return pid !== 0 && !NOT_RUN.includes(status ?? 0);
}

/** Standard output or standard error. */
export class Output {
  readonly isTerminal: boolean;
  private readonly hasColour: boolean;
  /** The lines that wait to see whether they need a pager. */
  private held: string[][] | undefined;

  constructor(private readonly stream: NodeJS.WriteStream) {
    this.isTerminal = stream.isTTY === true;
    this.hasColour = this.isTerminal && !process.env.NO_COLOR && process.env.TERM !== "dumb";
    stream.on("error", (error: NodeJS.ErrnoException) => {
      // A reader such as `head` may leave early. Any other lost output is a failure.
      if (error.code !== "EPIPE") process.once("exit", () => process.exit(2));
    });
  }

  /** Makes `text` harmless, and styles it. */
  show(text: string, ...styles: (keyof typeof STYLES)[]): string {
    if (!this.hasColour || text === "") return harmless(text);
    return styles.reduce(
      (inner, style) => `\x1b[${STYLES[style][0]}m${inner}\x1b[${STYLES[style][1]}m`,
      harmless(text),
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
    const held: string[][] = [];
    this.held = held;
    try {
      await print();
    } finally {
      this.held = undefined;
    }
    const lines = held.flat();
    if (lines.length < (this.stream.rows || USUAL_ROWS) || !(await runPager(lines))) this.lines(lines);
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
