import * as z from "zod";
import { diffDeadline } from "../../diff/differences.js";
import { diffFiles } from "../../diff/files.js";
import { formatPatch } from "../../patch/format.js";
import { readable } from "../../text/legacy.js";
import { plural } from "../../text/phrases.js";
import type { ChangeRecord, RestoredFile } from "../../workspace/history/record.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { shared } from "../arguments.js";
import { defineOperation } from "../operation.js";
import { fields } from "../results.js";

const DEFAULT_LIMIT = 20;

const entrySchema = z.object({
  change_id: z.string(),
  time: z.string(),
  tool: z.string(),
  files: z.array(z.string()),
  reverts: z.array(z.string()).optional(),
});

export const patchHistory = defineOperation({
  name: "patch_history",
  title: "List past changes",
  description: `List past writes, newest first, each with the change_id that revert_patch takes. With change_id, show that change's diff.
Example: {"file_path":"app.py","limit":5}`,
  effect: "reads",
  input: z.strictObject({
    file_path: shared.path.optional().describe("Only changes to this file"),
    change_id: shared.id.optional(),
    limit: z.int().min(1).optional().describe("Default 20"),
  }),
  output: z.object({ history: z.array(entrySchema), diff: fields.diff }),

  async run({ file_path, change_id, limit = DEFAULT_LIMIT }, { session, carriesBytes }) {
    const { history } = session.store;
    const tree = session.store.tree();
    const only = file_path === undefined ? undefined : tree.resolve(file_path);
    const concerns = (file: { path: string; renamedFrom?: string }): boolean =>
      only === undefined || file.path === only || file.renamedFrom === only;

    if (change_id !== undefined) {
      const record = history.get(change_id);
      const patch = patchOf(history.contents(record).filter(concerns), tree);
      const diff = carriesBytes ? patch : readable(patch, session.settings.encoding);
      return {
        success: true,
        message: `Change ${change_id}, by ${record.tool}.`,
        history: [entryOf(record, tree)],
        diff,
      };
    }
    const entries: z.output<typeof entrySchema>[] = [];
    for (const record of history.newestFirst()) {
      if (record.files.some(concerns) && entries.push(entryOf(record, tree)) === limit) break;
    }
    return { success: true, message: `${plural(entries.length, "change")}, newest first.`, history: entries };
  },
});

const entryOf = ({ id, time, tool, files, reverts }: ChangeRecord, tree: Tree): z.output<typeof entrySchema> => ({
  change_id: id,
  time,
  tool,
  files: files.map(({ path }) => tree.nameOf(path)),
  reverts,
});

function patchOf(files: RestoredFile[], tree: Tree): string {
  const options = { deadline: diffDeadline() };
  const sections = files.flatMap(({ path, renamedFrom = path, before, after }) => {
    const [old, fresh] = [
      before && { ...before, name: tree.nameOf(renamedFrom) },
      after && { ...after, name: tree.nameOf(path) },
    ];
    return diffFiles(old, fresh, options) ?? [];
  });
  return formatPatch({ files: sections });
}
