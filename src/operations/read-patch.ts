/** Reads the patch of a call, from its text, its file or a series of files. */

import { SurepatchError } from "../errors.js";
import type { Guesses } from "../guesses.js";
import type { Patch } from "../patch/model.js";
import { OnlyCoverLetter } from "../patch/read/mail.js";
import { Limits, type ParseOptions } from "../patch/read/options.js";
import { parsePatchWith } from "../patch/read/parse.js";
import { decode, textOf, tryDecode } from "../text/encoding.js";
import { hasRawBytes, toBytes } from "../text/legacy.js";
import { DEFAULT_PATCH_SIZE } from "../workspace/settings.js";
import { withForwardSlashes } from "../workspace/tree/glob.js";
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
  read(context, args, { guesses });

/** The same patch, for a call that only lists it. */
export const listPatch = (context: Context, args: PatchArguments): Patch => read(context, args, { forListing: true });

function read(context: Context, args: PatchArguments, own: ParseOptions): Patch {
  const { session, adjustments, series } = context;
  const { maxPatchSize, maxFiles } = session.settings;
  const filters = adjustments?.filters?.flatMap(({ includes, glob }) =>
    withForwardSlashes(glob).map((each) => ({ includes, glob: each })),
  );
  const limits = new Limits(maxFiles, maxPatchSize / DEFAULT_PATCH_SIZE);
  const options = { ...own, ...adjustments, filters, limits };
  if (!series) return parsePatchWith(textGiven(context, args), options);
  // Each file's commits are numbered on from the last one's, as in a series of mails.
  let commits = 0;
  const patches = series.map(({ name, text }) => {
    const patch = readOfSeries(name, text, options);
    for (const section of patch.files) section.commit = commits + 1 + (section.commit ?? 0);
    commits = patch.files.at(-1)?.commit ?? commits;
    return patch;
  });
  return { files: patches.flatMap(({ files }) => files), oneSided: patches.flatMap(({ oneSided = [] }) => oneSided) };
}

/** One of several files. A refusal names it, and a cover letter is skipped. */
function readOfSeries(name: string, text: string, options: ParseOptions): Patch {
  try {
    return parsePatchWith(text, options);
  } catch (error) {
    if (error instanceof OnlyCoverLetter) return { files: [] };
    throw error instanceof SurepatchError
      ? new SurepatchError(error.cause, `${name}: ${error.message}`, error.advice)
      : error;
  }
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
