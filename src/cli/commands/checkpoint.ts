import { checkpoint as checkpointTool } from "../../operations/tools/checkpoint.js";
import { showDone } from "../output/result.js";
import type { Action } from "../shell.js";

export const checkpoint: Action = (shell, [name = ""]) =>
  shell.call(checkpointTool, { name }, {}, (result) => {
    if (!shell.flags.quiet) showDone(shell.out, result);
  });
