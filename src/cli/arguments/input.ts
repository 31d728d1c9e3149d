/** Reads a file that the command line names, or standard input. It is the person's own choice, so it may lie anywhere. */

import fs from "node:fs";
import path from "node:path";
import { errorCode, SurepatchError } from "../../errors.js";
import { decodePatch } from "../../operations/read-patch.js";
import { tooLarge } from "../../workspace/tree/tree.js";
import type { Invocation } from "./flags.js";

const STANDARD_INPUT = 0;
const CHUNK = 65_536;

/** Windows' name for /dev/null, which is in no folder. */
export const isWindowsNull = (name: string): boolean => process.platform === "win32" && /^nul$/i.test(name);

/** The text of a file, or for `-` of standard input, within the limit on a patch's size. */
export async function readInput(name: string, { folder, settings }: Invocation): Promise<string> {
  if (isWindowsNull(name)) return "";
  const label = name === "-" ? "Standard input" : name;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of name === "-" ? standardInput() : fileAt(name, folder)) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > settings.maxPatchSize) throw tooLarge(label, size, settings.maxPatchSize, "--max-patch-size");
  }
  return decodePatch(Buffer.concat(chunks), label);
}

/** A stream costs more to set up than a usual patch does to read, so it serves only a pipe that cannot block. */
async function* standardInput(): AsyncGenerator<Buffer> {
  if (fs.fstatSync(STANDARD_INPUT).isCharacterDevice() && process.stdin.isTTY) {
    throw new SurepatchError("bad_argument", "No patch was given.", "Name a file, or pipe the patch in.");
  }
  try {
    yield* chunksOf(STANDARD_INPUT);
  } catch (error) {
    // Windows reports the end of a pipe as an error.
    if (errorCode(error) === "EAGAIN") yield* process.stdin;
    else if (errorCode(error) !== "EOF") throw error;
  }
}

function* fileAt(name: string, folder: string): Generator<Buffer> {
  const file = path.resolve(folder, name);
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (!stats)
    throw new SurepatchError(
      "missing_file",
      `${name} does not exist.`,
      `Check the path, which is taken from ${folder}.`,
    );
  if (stats.isDirectory())
    throw new SurepatchError("not_a_file", `${name} is a folder.`, "Name the patch files in it.");
  const fd = fs.openSync(file, "r");
  try {
    yield* chunksOf(fd);
  } finally {
    fs.closeSync(fd);
  }
}

function* chunksOf(fd: number): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(CHUNK);
  for (let size = fs.readSync(fd, buffer); size > 0; size = fs.readSync(fd, buffer))
    yield Buffer.from(buffer.subarray(0, size));
}
