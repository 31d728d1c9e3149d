/** Reads a file that the command line names, or standard input. It is the person's own choice, so it may lie anywhere. */

import fs from "node:fs";
import path from "node:path";
import { SurepatchError } from "../../errors.js";
import { decodePatch } from "../../operations/read-patch.js";
import { tooLarge } from "../../workspace/tree/tree.js";
import type { Invocation } from "./flags.js";
import { chunksOf, isTerminal, standardInput } from "./standard-input.js";

/** Windows' name for /dev/null, which is in no folder. */
export const isWindowsNull = (name: string): boolean => process.platform === "win32" && /^nul$/i.test(name);

/** The text of a file, or for `-` of standard input, within the limit on a patch's size. */
export async function readInput(name: string, { folder, settings }: Invocation): Promise<string> {
  if (isWindowsNull(name)) return "";
  if (name === "-" && isTerminal())
    throw new SurepatchError("bad_argument", "No patch was given.", "Name a file, or pipe the patch in.");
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
