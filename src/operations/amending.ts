/** A refused patch is kept, so that its caller need only send the hunks that failed. */

import { SurepatchError } from "../errors.js";
import { nameOf } from "../patch/model.js";
import { amend, hold, onlyFailedFile } from "../plan/amend.js";
import type { Outcome } from "./carry-out.js";
import { carryOutPatch } from "./carry-out-patch.js";
import type { GuessArguments } from "./offer.js";
import type { Context } from "./operation.js";
import { type PatchArguments, readPatch } from "./read-patch.js";

const AMEND = "Send only the mended hunks, with amend_id: the rest is kept.";

/** Where the refusal has left some of the patch fitting, keeps the patch and gives the result its id. */
export function withAmendId<Result extends { success: boolean; hint?: string }>(
  { session }: Context,
  { plan: { rejection, base } }: Outcome,
  { strict }: GuessArguments,
  result: Result,
): Result {
  if (!rejection?.tried) return result;
  const amend_id = session.memory.keepRefused({ sections: hold(rejection.tried), base, strict });
  // A hunk that is joined from two would overlap the one of them that is kept.
  const overlaps = rejection.files.some(({ hunks }) => hunks?.some(({ status }) => status === "overlap"));
  return { ...result, hint: overlaps ? result.hint : `${result.hint} ${AMEND}`, amend_id };
}

/** Lands the mended hunks with the rest of the refused patch, which is placed afresh. */
export function carryOutAmended(
  context: Context,
  id: string,
  args: PatchArguments & GuessArguments & { file_path?: string },
): Promise<Outcome> {
  const refused = context.session.memory.refused.get(id);
  if (!refused) {
    throw new SurepatchError(
      "unknown_id",
      `No refused patch ${id} is kept. They live in memory, and old ones go.`,
      "Send the whole patch, without amend_id.",
    );
  }
  const { sections: held, base, strict } = refused;
  return carryOutPatch(context, "apply_patch", { strict, ...args, base_dir: base }, (guesses) => {
    const patch = readPatch(context, args, guesses);
    const filePath =
      patch.files.length === 0
        ? undefined
        : (args.file_path ?? (patch.files.some(nameOf) ? undefined : onlyFailedFile(held)));
    return [{ patch, filePath, rework: (mended, { tree }) => amend(held, mended, tree) }];
  });
}
