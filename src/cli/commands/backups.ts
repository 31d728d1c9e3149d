/** The commands backup and restore. */

import { backupFile } from "../../operations/tools/backup-file.js";
import { restoreBackup } from "../../operations/tools/restore-backup.js";
import { showEdited } from "../output/result.js";
import type { Action } from "../shell.js";

export const backup: Action = (shell, [file_path = ""]) =>
  shell.call(backupFile, { file_path, description: shell.flags.message }, {}, ({ backup_file }) =>
    shell.out.lines([shell.out.show(backup_file)]),
  );

export const restore: Action = (shell, [backup_file = "", target_file]) => {
  const { force, dryRun: dry_run, message: description } = shell.flags;
  return shell.call(restoreBackup, { backup_file, target_file, force, dry_run, description }, {}, (result) =>
    showEdited(shell, result),
  );
};
