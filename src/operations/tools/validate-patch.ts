import * as z from "zod/mini";
import { asRefusal } from "../../errors.js";
import type { Guesses } from "../../guesses.js";
import { hunksOf, type Patch, statedRange, type Tally, tally } from "../../patch/model.js";
import { type Range, spanOf } from "../../text/lines.js";
import { withAmendId } from "../amend.js";
import { requireOne, shared } from "../arguments.js";
import { summarise } from "../execute.js";
import { executePatch, type PatchRequest } from "../execute-patch.js";
import { defineOperation } from "../operation.js";
import { readPatch } from "../read-patch.js";
import { count, failure } from "../results.js";

const patchSizeSchema = z.object({
  lines_to_add: count,
  lines_to_remove: count,
  hunks: count,
  affected_line_range: z.object({ start: count, end: count }),
});

export const validatePatch = defineOperation({
  name: "validate_patch",
  title: "Validate a patch",
  description: `Check that a patch would apply, and hear of syntax errors, without writing. Then commit it with apply_patch {preview_id}, without sending it again.
Example: {"patch_file":"fix.diff"}`,
  effect: "reads",
  input: z.strictObject({
    patch: shared.patch,
    patch_file: shared.patch_file,
    file_path: shared.file_path,
    base_dir: shared.base_dir,
    strict: shared.strict,
    guess: shared.guess,
  }),
  output: (fields) =>
    z.object({
      valid: z.boolean(),
      can_apply: z.boolean(),
      reason: z.optional(z.string()),
      preview: patchSizeSchema,
      files: fields.files,
      preview_id: fields.receipt.preview_id,
      base_dir: fields.receipt.base_dir,
      skipped_files: fields.skipped_files,
      diff: fields.diff,
      offer: fields.offer,
      amend_id: fields.amend_id,
    }),
  onFailure: ({ message }) => ({ valid: false, can_apply: false, reason: message }),

  async run(args, context) {
    requireOne(args, "patch", "patch_file");
    let patch: Patch | undefined;
    const read = (guesses: Guesses): PatchRequest[] => {
      patch = readPatch(context, args, guesses);
      return [{ patch, filePath: args.file_path }];
    };
    const refused = (reason: string): { valid: boolean; can_apply: false; reason: string; preview?: PatchSize } => ({
      valid: patch !== undefined,
      can_apply: false,
      reason,
      preview: patch && patchSizeOf(tally(hunksOf(patch)), claimedRange(patch)),
    });
    try {
      const outcome = await executePatch(context, "apply_patch", { ...args, dry_run: true }, read);
      const summary = summarise(outcome, "Applied");
      if (!summary.success) return withAmendId(context, outcome, args, { ...summary, ...refused(summary.error) });
      return { ...summary, valid: true, can_apply: true, preview: patchSizeOf(outcome.plan.tally, outcome.plan.range) };
    } catch (thrown) {
      const error = asRefusal(thrown);
      return {
        ...failure(error, context.face),
        ...refused(error.message),
        valid: patch !== undefined && error.type !== "invalid_patch",
      };
    }
  },
});

type PatchSize = z.output<typeof patchSizeSchema>;

function patchSizeOf({ added, removed, hunks }: Tally, { start, end }: Range = { start: 0, end: 0 }): PatchSize {
  const affected_line_range = { start: Math.min(start + 1, end), end };
  return { lines_to_add: added, lines_to_remove: removed, hunks, affected_line_range };
}

/** The lines that the first file's headers claim. */
function claimedRange({ files: [file] }: Patch): Range | undefined {
  const ranges = (file?.hunks ?? []).flatMap((hunk) => statedRange(hunk) ?? []);
  return ranges.length === 0 ? undefined : ranges.reduce(spanOf);
}
