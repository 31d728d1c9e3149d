import * as z from "zod";
import { SurepatchError } from "../../errors.js";
import { formatPatch } from "../../patch/format.js";
import type { Warning } from "../../plan/plan.js";
import { type Course, coursesThrough, pairsOf } from "../../plan/span.js";
import { holdTheSame } from "../../review/comparison.js";
import { readable } from "../../text/legacy.js";
import { plural } from "../../text/phrases.js";
import type { History, Listed } from "../../workspace/history/history.js";
import type { ChangeRecord } from "../../workspace/history/record.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { shared } from "../arguments.js";
import { compare, sectionsOf, symbolsIn, symbolsSchema, type WantsComparison } from "../compare.js";
import { type Context, defineOperation } from "../operation.js";
import { fields } from "../results.js";

const DEFAULT_LIMIT = 20;

const entrySchema = z.object({
  change_id: z.string(),
  time: z.string(),
  tool: z.string(),
  files: z.array(z.string()),
  lines_added: fields.count,
  lines_removed: fields.count,
  reverted: z.boolean(),
  reverts: z.array(z.string()).optional(),
});

export const patchHistory = defineOperation({
  name: "patch_history",
  title: "List past changes",
  description: `List past writes, newest first, each with the change_id that revert_patch takes. With change_id, show that change's diff; with since, one diff of it and all later ones.
Example: {"file_path":"app.py","limit":5}`,
  effect: "reads",
  input: z.strictObject({
    file_path: shared.path.optional().describe("Only changes to this file"),
    change_id: shared.id.optional(),
    since: shared.id.optional(),
    limit: z.int().min(1).optional().describe("Default 20"),
    base_dir: shared.base_dir,
  }),
  output: z.object({ history: z.array(entrySchema), diff: fields.diff, symbols: symbolsSchema.optional() }),

  async run({ file_path, change_id, since, limit, base_dir }, context: Context & WantsComparison) {
    if (change_id !== undefined && since !== undefined) {
      throw new SurepatchError("bad_argument", "change_id and since exclude each other.", "Pass one of them.");
    }
    const { session } = context;
    const { history } = session.store;
    const tree = session.store.tree(base_dir);
    const only = file_path === undefined ? undefined : tree.resolve(file_path);
    const id = change_id ?? since;
    if (id === undefined) {
      const entries = entriesOf(
        history,
        tree,
        history.list(),
        touching(only ? [only] : undefined),
        limit ?? DEFAULT_LIMIT,
      );
      return { success: true, message: `${plural(entries.length, "change")}, newest first.`, history: entries };
    }

    const first = history.get(id);
    const records = since === undefined ? [first] : history.since(first).reverse();
    const courses = coursesThrough(history, records).filter(({ paths }) => !only || paths.includes(only));
    const concerns = touching(only ? courses.flatMap(({ paths }) => paths) : undefined);
    const shown = since === undefined ? records : records.filter(concerns);
    const pairs = pairsOf(courses, tree);
    const patch = formatPatch({ files: sectionsOf(pairs) });
    const title =
      since === undefined
        ? `Change ${first.id}, by ${first.tool}`
        : `${plural(shown.length, "change")} from ${first.id} on`;
    const comparison = compare(session, pairs, { title, subtitle: periodOf(shown) });
    context.onComparison?.(comparison);
    const { symbols, caveat } = await symbolsIn(comparison);
    const warnings = since === undefined ? [] : courses.flatMap((course) => editsByOthers(course, tree));
    const ids = new Set(shown.map((record) => record.id));
    return {
      success: true,
      message: `${title}.${warnings.length > 0 ? " Someone else edited these files too: see the warnings." : ""}${caveat}`,
      history: entriesOf(history, tree, history.list(first.id), (record) => ids.has(record.id), limit),
      diff: context.carriesBytes ? patch : readable(patch, session.settings.encoding),
      symbols,
      warnings,
    };
  },
});

/** Whether a change concerns one of the paths. Without paths, every change does. */
const touching =
  (paths: string[] | undefined) =>
  ({ files }: ChangeRecord): boolean =>
    !paths || files.some(({ path }) => paths.includes(path));

function entriesOf(
  history: History,
  tree: Tree,
  changes: Iterable<Listed>,
  isWanted: (record: ChangeRecord) => boolean,
  limit = Infinity,
): z.output<typeof entrySchema>[] {
  const entries: z.output<typeof entrySchema>[] = [];
  for (const { record, reverted } of changes) {
    if (!isWanted(record)) continue;
    const { id: change_id, time, tool, reverts } = record;
    const { added: lines_added, removed: lines_removed } = history.lineCounts(record);
    const files = record.files.map(({ path }) => tree.nameOf(path));
    if (entries.push({ change_id, time, tool, files, lines_added, lines_removed, reverted, reverts }) === limit) break;
  }
  return entries;
}

function periodOf(records: ChangeRecord[]): string | undefined {
  const times = [records[0], records.at(-1)].flatMap((record) => record?.time.slice(0, 16).replace("T", " ") ?? []);
  return times.length === 0 ? undefined : `${[...new Set(times)].join(" to ")} UTC`;
}

function editsByOthers({ paths, after, editedBefore }: Course, tree: Tree): Warning[] {
  const file = paths.at(-1) ?? "";
  const edited = `${tree.nameOf(file)} was edited by someone else`;
  return [
    ...(editedBefore ? [`${edited} in between, before change ${editedBefore}. The diff holds that edit too.`] : []),
    ...(after && !stillHolds(tree, file, after) ? [`${edited} after its last change. The diff lacks that edit.`] : []),
  ].map((message) => ({ kind: "history", message }));
}

function stillHolds(tree: Tree, file: string, content: Course["after"]): boolean {
  try {
    return holdTheSame(tree.read(file), content);
  } catch (error) {
    // It has become a link, a folder, or too large.
    if (error instanceof SurepatchError) return false;
    throw error;
  }
}
