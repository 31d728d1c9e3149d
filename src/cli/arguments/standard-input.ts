/** Reads standard input in pieces, for a command or a hook. */

import fs from "node:fs";
import { errorCode } from "../../errors.js";

const STANDARD_INPUT = 0;
const CHUNK = 65_536;

/** Whether a person would have to type it. */
export const isTerminal = (): boolean => fs.fstatSync(STANDARD_INPUT).isCharacterDevice() && process.stdin.isTTY;

/** A stream costs more to set up than a usual patch does to read, so it serves only a pipe that cannot block. */
export async function* standardInput(): AsyncGenerator<Buffer> {
  try {
    yield* chunksOf(STANDARD_INPUT);
  } catch (error) {
    // Windows reports the end of a pipe as an error.
    if (errorCode(error) === "EAGAIN") yield* process.stdin;
    else if (errorCode(error) !== "EOF") throw error;
  }
}

export function* chunksOf(fd: number): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(CHUNK);
  for (let size = fs.readSync(fd, buffer); size > 0; size = fs.readSync(fd, buffer))
    yield Buffer.from(buffer.subarray(0, size));
}
