import path from "node:path";
import * as z from "zod/mini";
import { SurepatchError } from "../../errors.js";
import { tallyOf } from "../../plan/plan.js";
import { decode } from "../../text/encoding.js";
import { BACKUP_SUFFIX } from "../../workspace/tree/paths.js";
import { optional, shared } from "../arguments.js";
import { execute } from "../execute.js";
import { defineOperation } from "../operation.js";
import { count } from "../results.js";

export const restoreBackup = defineOperation({
  name: "restore_backup",
  title: "Restore a backup",
  description: `Put a backup's content back in its file, or in target_file. What it overwrites stays in the history.
Example: {"backup_file":"config.yml.backup.20260101_120000"}`,
  effect: "changes",
  input: z.strictObject({
    backup_file: shared.path,
    target_file: z.optional(shared.path),
    base_dir: shared.base_dir,
    force: optional(z.boolean(), "No warning if the target differs"),
    dry_run: shared.dry_run,
    description: shared.description,
  }),
  output: (fields) =>
    z.object({
      backup_file: z.string(),
      restored_to: z.string(),
      restored_size: count,
      ...fields.receipt,
    }),

  async run({ backup_file, target_file, base_dir, force, dry_run }, context) {
    const restored = { restored_to: "", restored_size: 0 };
    const { plan, receipt } = await execute(context, "restore_backup", { base_dir, dry_run }, (draft) => {
      const { tree } = draft;
      const { bytes, mode, owner } = tree.require(tree.resolve(backup_file));
      const target = target_file ?? originalOf(backup_file);
      const file = tree.resolve(target);
      const name = path.isAbsolute(target) ? target : tree.nameOf(file);
      const present = draft.read(file);
      // Decoding refuses a binary file.
      decode(bytes, name);
      if (present) decode(present.bytes, name);
      draft.write(file, { bytes, mode, owner: present?.owner ?? owner }, { evenIfSame: true });
      Object.assign(restored, { restored_to: name, restored_size: bytes.length });

      const overwrites = present && !present.bytes.equals(bytes) && !force;
      const message = `${name} had changed since the backup. The history keeps that version.`;
      const warnings = overwrites ? [{ kind: "modified_since_backup", message }] : [];
      const footprint = draft.footprint();
      return { ...footprint, tally: tallyOf(footprint, tree), warnings };
    });
    const { warnings } = plan;
    // The command prints warnings by themselves.
    const caveat = warnings.length > 0 && context.face !== "shell" ? `, with a warning: ${warnings[0]?.message}` : ".";
    const message = `${dry_run ? "Dry run: would have restored" : "Restored"} ${restored.restored_to}${caveat}`;
    return { success: true, message, backup_file, ...restored, ...receipt, warnings };
  },
});

function originalOf(backup: string): string {
  if (BACKUP_SUFFIX.test(backup)) return backup.replace(BACKUP_SUFFIX, "");
  throw new SurepatchError("bad_argument", `${backup} is not named NAME.backup.YYYYMMDD_HHMMSS.`, {
    tool: "Pass target_file to say where it goes.",
    shell: "Name the target after the backup.",
  });
}
