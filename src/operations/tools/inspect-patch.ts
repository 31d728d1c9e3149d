import * as z from "zod/mini";
import { hunksOf, namesOf, OPERATIONS, tally } from "../../patch/model.js";
import { plural } from "../../text/phrases.js";
import { requireOne, shared } from "../arguments.js";
import { defineOperation } from "../operation.js";
import { listPatch } from "../read-patch.js";
import { count } from "../results.js";

export const inspectPatch = defineOperation({
  name: "inspect_patch",
  title: "Inspect a patch",
  description: `List the files and line counts of a patch, without looking at those files.
Example: {"patch_file":"fix.diff"}`,
  effect: "reads",
  input: z.strictObject({ patch: shared.patch, patch_file: shared.patch_file, base_dir: shared.base_dir }),
  output: () =>
    z.object({
      valid: z.boolean(),
      files: z.array(
        z.object({
          source: z.string(),
          target: z.string(),
          operation: z.enum(OPERATIONS),
          hunks: count,
          lines_added: count,
          lines_removed: count,
        }),
      ),
      summary: z.object({
        total_files: count,
        total_hunks: count,
        total_lines_added: count,
        total_lines_removed: count,
      }),
    }),
  onFailure: () => ({ valid: false }),

  async run(args, context) {
    requireOne(args, "patch", "patch_file");
    const patch = listPatch(context, args);
    const files = patch.files.map(({ source, target, operation, hunks }) => {
      const { added, removed } = tally(hunks);
      const absent = source === undefined && target === undefined ? "" : "/dev/null";
      return {
        source: source ?? absent,
        target: target ?? absent,
        operation,
        hunks: hunks.length,
        lines_added: added,
        lines_removed: removed,
      };
    });
    const { added, removed, hunks } = tally(hunksOf(patch));
    const total_files = namesOf(patch.files).size;
    return {
      success: true,
      message: `The patch has ${plural(hunks, "hunk")} for ${plural(total_files, "file")} (+${added} -${removed}).`,
      valid: true,
      files,
      summary: { total_files, total_hunks: hunks, total_lines_added: added, total_lines_removed: removed },
    };
  },
});
