import type { Guesses } from "../guesses.js";
import { Limits } from "../patch/limits.js";
import type { Patch } from "../patch/model.js";
import { type ParseOptions, parsePatchWith } from "../patch/parse.js";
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

/** The patch that a call gives as text or as a file, within the limits. */
export const readPatch = (context: Context, args: PatchArguments, guesses?: Guesses): Patch =>
  parsePatchWith(textGiven(context, args), { ...optionsOf(context), guesses });

/** The same patch, for a call that only lists it. */
export const listPatch = (context: Context, args: PatchArguments): Patch =>
  parsePatchWith(textGiven(context, args), { ...optionsOf(context), forListing: true });

function optionsOf({ session, adjustments }: Context): ParseOptions {
  const { maxPatchSize, maxFiles } = session.settings;
  return { ...adjustments, limits: new Limits(maxFiles, maxPatchSize / DEFAULT_PATCH_SIZE) };
}

function textGiven({ session }: Context, { patch = "", patch_file, base_dir }: PatchArguments): string {
  const { maxPatchSize } = session.settings;
  if (patch_file !== undefined) {
    const tree = session.store.tree(base_dir);
    return decodePatch(tree.require(tree.resolve(patch_file), { size: maxPatchSize, flag: FLAG }).bytes, patch_file);
  }
  const size = hasRawBytes(patch) ? toBytes(patch).length : Buffer.byteLength(patch);
  if (size > maxPatchSize) throw tooLarge("The patch", size, maxPatchSize, FLAG);
  return patch;
}

/** A patch is text whatever its file is called. */
export const decodePatch = (bytes: Buffer, name: string): string => textOf(tryDecode(bytes, "") ?? decode(bytes, name));
