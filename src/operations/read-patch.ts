import { SurepatchError } from "../errors.js";
import type { Guesses } from "../guesses.js";
import { hunksOf, namesOf, type Patch } from "../patch/model.js";
import { parsePatch } from "../patch/parse.js";
import { decode, textOf, tryDecode } from "../text/encoding.js";
import { hasRawBytes, toBytes } from "../text/raw.js";
import { DEFAULT_PATCH_SIZE } from "../workspace/settings.js";
import { tooLarge } from "../workspace/tree/tree.js";
import type { Context } from "./operation.js";

export interface PatchArguments {
  patch?: string;
  patch_file?: string;
  base_dir?: string;
}

const FLAG = "--max-patch-size";
/** Tiny parts cost far more than their bytes. A patch may have this many, or more in step with a raised limit. */
const MOST = { lines: 6_000_000, hunks: 1_000_000, sections: 100_000 };

/** The patch that a call gives as text or as a file, within the limits. */
export function readPatch(
  { session }: Context,
  { patch, patch_file, base_dir }: PatchArguments,
  _guesses?: Guesses,
): Patch {
  const { store, settings } = session;
  const { maxPatchSize, maxFiles } = settings;
  let text = patch ?? "";
  if (patch_file !== undefined) {
    const tree = store.tree(base_dir);
    text = decodePatch(tree.require(tree.resolve(patch_file), { size: maxPatchSize, flag: FLAG }).bytes, patch_file);
  } else {
    const size = hasRawBytes(text) ? toBytes(text).length : Buffer.byteLength(text);
    if (size > maxPatchSize) throw tooLarge("The patch", size, maxPatchSize, FLAG);
  }
  // A line takes a byte at least, so a short patch needs no counting.
  if (text.length > MOST.lines) refuseCrowded("lines", linesIn(text), maxPatchSize);
  const parsed = parsePatch(text);
  refuseCrowded("sections", parsed.files.length, maxPatchSize);
  refuseCrowded("hunks", hunksOf(parsed).length, maxPatchSize);
  const files = namesOf(parsed.files).size;
  if (files <= maxFiles) return parsed;
  throw new SurepatchError(
    "too_large",
    `The patch changes ${files} files, where the limit is ${maxFiles}.`,
    "Send it in parts, or ask the user to raise --max-files.",
  );
}

function refuseCrowded(parts: keyof typeof MOST, count: number, maxPatchSize: number): void {
  const most = Math.floor(MOST[parts] * Math.max(1, maxPatchSize / DEFAULT_PATCH_SIZE));
  if (count <= most) return;
  throw new SurepatchError(
    "too_large",
    `The patch has ${count} ${parts}, where the limit is ${most}.`,
    `Send it in parts, or ask the user to raise ${FLAG}.`,
  );
}

function linesIn(text: string): number {
  let count = 0;
  for (let at = 0; at < text.length; at = text.indexOf("\n", at) + 1 || text.length) count++;
  return count;
}

/** A patch is text whatever its file is called. */
export const decodePatch = (bytes: Buffer, name: string): string => textOf(tryDecode(bytes, "") ?? decode(bytes, name));
