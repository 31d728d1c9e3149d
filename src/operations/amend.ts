/** A refused patch is kept, so that its caller need only send the hunks that failed. */

import { SurepatchError, wordsOf } from "../errors.js";
import { fileNameOf } from "../patch/model.js";
import { amend, hold, onlyFailedFile, unmended } from "../plan/patch/amend.js";
import type { Outcome } from "./execute.js";
import { executePatch, type GuessArguments, type PatchRequest } from "./execute-patch.js";
import type { Context } from "./operation.js";
import { type PatchArguments, readPatch } from "./read-patch.js";

const AMEND = {
  tool: "Send only the mended hunks, with amend_id: they replace all that failed, and the rest is kept.",
};

/** Where the refusal has left some of the patch fitting, keeps the patch and gives the result its id. */
export function withAmendId<Result extends { success: boolean; hint?: string }>(
  { session, description, face }: Context,
  { plan: { rejection, base } }: Outcome,
  { strict }: GuessArguments,
  result: Result,
): Result {
  if (!rejection?.tried) return result;
  const amend_id = session.memory.keepRefused({ sections: hold(rejection.tried), base, strict, description });
  // A hunk that is joined from two would overlap the one of them that is kept.
  const overlaps = rejection.files.some(({ hunks }) => hunks?.some(({ status }) => status === "overlap"));
  return { ...result, hint: overlaps ? result.hint : wordsOf([result.hint ?? [], AMEND], face), amend_id };
}

/** Lands the mended hunks with the rest of the refused patch, which is placed afresh. */
export async function executeAmended(
  context: Context,
  id: string,
  args: PatchArguments & GuessArguments & { file_path?: string },
): Promise<Outcome> {
  const refused = context.session.memory.refused.get(id);
  if (!refused) {
    throw new SurepatchError(
      "unknown_id",
      [`No refused patch ${id} is kept.`, "They live in memory, and old ones go."],
      "Send the whole patch, without amend_id.",
    );
  }
  const { sections: held, base, strict } = refused;
  const description = context.description ?? refused.description;
  let dropped: string[] = [];
  const rework: PatchRequest["rework"] = (mended, { tree }) => {
    // An empty patch is the way to drop what failed on purpose.
    dropped = mended.length > 0 ? unmended(held, mended, tree) : [];
    return amend(held, mended, tree);
  };
  const outcome = await executePatch(
    { ...context, description },
    "apply_patch",
    { strict, ...args, base_dir: base },
    (guesses) => {
      const patch = readPatch(context, args, guesses);
      const filePath =
        patch.files.length === 0
          ? undefined
          : (args.file_path ?? (patch.files.some(fileNameOf) ? undefined : onlyFailedFile(held)));
      return [{ patch, filePath, rework }];
    },
  );
  for (const name of dropped) {
    outcome.plan.warnings.push({
      kind: "dropped",
      message: `What failed in ${name} was not sent again, and is left out.`,
    });
  }
  return outcome;
}
