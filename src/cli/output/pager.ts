/** The program that shows long output a screen at a time. */

import { spawn } from "node:child_process";

/** The exit status of a shell that cannot run its command. */
const NOT_RUN = [126, 127];

export interface Pager {
  /** The person has closed it. */
  hasLeft: boolean;
  /** Waits until it has read the lines, or after the last until it is closed. Answers false if it could not be run. */
  take(lines: string[], isLast: boolean): Promise<boolean>;
}

/** Starts $PAGER, or else less. Returns undefined if there is none to run. */
export function startPager(): Pager | undefined {
  const command = process.env.PAGER ?? (process.platform === "win32" ? "" : "less 2>/dev/null");
  if (command === "") return undefined;
  const child = spawn(command, {
    shell: true,
    stdio: ["pipe", "inherit", "inherit"],
    // As git sets it: less keeps the colours, and leaves the text on the screen.
    env: { LESS: "FRX", ...process.env },
  });
  // Ctrl-C is now meant for the pager, and writing to one that was closed is no failure.
  process.on("SIGINT", () => {});
  child.stdin.on("error", () => {});
  const hasRun = new Promise<boolean>((resolve) => {
    child.on("error", () => resolve(false)).on("exit", (status) => resolve(!NOT_RUN.includes(status ?? 0)));
  });
  return {
    hasLeft: false,
    async take(lines, isLast) {
      const text = lines.length > 0 ? `${lines.join("\n")}\n` : "";
      const error = await new Promise((resolve) => child.stdin.write(text, resolve));
      if (!error && !isLast) return true;
      child.stdin.end();
      this.hasLeft = true;
      return hasRun;
    },
  };
}
