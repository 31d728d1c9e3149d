import type { Operation } from "../operation.js";
import { applyPatch } from "./apply-patch.js";
import { backupFile } from "./backup-file.js";
import { checkpoint } from "./checkpoint.js";
import { findFiles } from "./find-files.js";
import { generatePatch } from "./generate-patch.js";
import { inspectPatch } from "./inspect-patch.js";
import { moveLines } from "./move-lines.js";
import { patchHistory } from "./patch-history.js";
import { readLines } from "./read-lines.js";
import { replaceLines } from "./replace-lines.js";
import { restoreBackup } from "./restore-backup.js";
import { revertPatch } from "./revert-patch.js";
import { validatePatch } from "./validate-patch.js";

/** The tools. The server, the command, the library and docs/tools.md all read this table. */
export const operations = {
  applyPatch,
  validatePatch,
  revertPatch,
  generatePatch,
  inspectPatch,
  backupFile,
  restoreBackup,
  readLines,
  replaceLines,
  moveLines,
  findFiles,
  patchHistory,
  checkpoint,
};

/** The same tools as a list, in the order in which a client is told of them. */
export const tools: Operation[] = Object.values(operations);
