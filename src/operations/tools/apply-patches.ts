import * as z from "zod";
import { asRefusal } from "../../errors.js";
import { PatchPlanner } from "../../plan/patch.js";
import { shared } from "../arguments.js";
import { carryOut } from "../carry-out.js";
import { defineOperation } from "../operation.js";
import { readPatch } from "../read-patch.js";
import { failure, fields } from "../results.js";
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
  }),
  output: appliedFields.extend({ failed_index: fields.count.optional() }),
  onFailure: () => ({ applied: false }),

  async run({ patches, base_dir, dry_run, strict }, context) {
    const { session } = context;
    let failedIndex: number | undefined;
    const request = { tool: "apply_patches", baseDir: base_dir, dryRun: dry_run };
    const result = await carryOut(context, request, (draft) => {
      const planner = new PatchPlanner(draft, session.settings, { strict });
      for (const [i, entry] of patches.entries()) {
        failedIndex = i;
        if (planner.add(readPatch(session, entry), entry.file_path).failed) return planner.finish();
      }
      failedIndex = undefined;
      return planner.finish();
    }).then(appliedResult, (error: unknown) => ({ ...failure(asRefusal(error)), applied: false }));
    if (failedIndex === undefined) return result;
    return { ...result, message: `patches[${failedIndex}]: ${result.message}`, failed_index: failedIndex };
  },
});
