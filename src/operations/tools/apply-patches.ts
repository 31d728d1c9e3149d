import * as z from "zod/mini";
import { asRefusal } from "../../errors.js";
import type { Guesses } from "../../guesses.js";
import { shared } from "../arguments.js";
import { executePatch, type PatchRequest } from "../execute-patch.js";
import { defineOperation } from "../operation.js";
import { readPatch } from "../read-patch.js";
import { count, failure } from "../results.js";
import { appliedFields, appliedResult } from "./apply-patch.js";

/** For the library alone: a tool call can put all its sections in one patch. */
export const applyPatches = defineOperation({
  name: "apply_patches",
  title: "Apply several patches",
  description: "Apply patches in order, in one transaction.",
  effect: "changes",
  input: z.strictObject({
    patches: z.array(z.strictObject({ patch: z.string(), file_path: shared.file_path })),
    base_dir: shared.base_dir,
    dry_run: shared.dry_run,
    strict: shared.strict,
    guess: shared.guess,
    description: shared.description,
  }),
  output: (fields) => z.extend(appliedFields(fields), { failed_index: z.optional(count) }),
  onFailure: () => ({ applied: false }),

  async run(args, context) {
    let failedIndex: number | undefined;
    // An offer is a second attempt, which gets further than the one that was refused.
    let first: Guesses | undefined;
    // Each patch is read only once those before it fit, so the last one read is the one that failed.
    function* read(guesses: Guesses): Generator<PatchRequest> {
      first ??= guesses;
      for (const [i, entry] of args.patches.entries()) {
        if (guesses === first) failedIndex = i;
        yield { patch: readPatch(context, entry, guesses), filePath: entry.file_path };
      }
    }
    const result = await executePatch(context, "apply_patches", args, read).then(appliedResult, (error: unknown) => ({
      ...failure(asRefusal(error)),
      applied: false,
    }));
    if (result.success || failedIndex === undefined) return result;
    return { ...result, message: `patches[${failedIndex}]: ${result.message}`, failed_index: failedIndex };
  },
});
