import path from "node:path";
import * as z from "zod/mini";
import { tally } from "../../patch/model.js";
import { decode } from "../../text/encoding.js";
import { shared } from "../arguments.js";
import { execute } from "../execute.js";
import { defineOperation } from "../operation.js";
import { count } from "../results.js";

export const backupFile = defineOperation({
  name: "backup_file",
  title: "Back up a file",
  description: `Copy a file to NAME.backup.YYYYMMDD_HHMMSS beside it. Not needed before a patch: revert_patch undoes any write.
Example: {"file_path":"config.yml"}`,
  effect: "creates",
  input: z.strictObject({ file_path: shared.path, base_dir: shared.base_dir, description: z.optional(z.string()) }),
  output: (fields) =>
    z.object({
      original_file: z.string(),
      backup_file: z.string(),
      backup_size: count,
      change_id: fields.receipt.change_id,
    }),

  async run({ file_path, base_dir }, context) {
    const { plan, receipt } = await execute(context, "backup_file", { base_dir }, (draft) => {
      const file = draft.tree.resolve(file_path);
      const { bytes, mode, owner, stats } = draft.tree.require(file);
      // Decoding refuses a binary file.
      decode(bytes, file_path);
      const stem = `${file}.backup.${timestamp(new Date())}`;
      let backup = stem;
      for (let n = 2; draft.tree.stat(backup); n++) backup = `${stem}_${n}`;
      draft.write(draft.tree.resolve(backup), { bytes, mode, owner, times: stats });
      return { ...draft.footprint(), tally: tally([]) };
    });
    const name = plan.files[0]?.path ?? "";
    const backup_file = path.isAbsolute(file_path) ? path.join(path.dirname(file_path), path.basename(name)) : name;
    const backup_size = plan.changes[0]?.after?.bytes.length ?? 0;
    const message = `Backed up ${file_path} as ${backup_file}.`;
    return { success: true, message, original_file: file_path, backup_file, backup_size, ...receipt };
  },
});

/** In local time, as a person looking at the folder expects. */
function timestamp(date: Date): string {
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, 19).replace(/[-:]/g, "").replace("T", "_");
}
