import * as z from "zod/mini";
import { holdTheSame, type Pair } from "../../compare/comparison.js";
import { type Course, coursesThrough, pairsOf } from "../../compare/file-history.js";
import { DiffBudget } from "../../diff/budget.js";
import { SurepatchError, unlessRefused } from "../../errors.js";
import type { Warning } from "../../plan/plan.js";
import { readable } from "../../text/legacy.js";
import { plural } from "../../text/phrases.js";
import type { History, Listed } from "../../workspace/history/history.js";
import type { ChangeRecord } from "../../workspace/history/record.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { optional, shared } from "../arguments.js";
import { compare, diffText, type Symbols, sectionsOf, symbolsIn, symbolsSchema } from "../compare.js";
import { type Context, defineOperation } from "../operation.js";
import { count } from "../schemas.js";

const DEFAULT_LIMIT = 20;

const entrySchema = z.object({
  change_id: z.string(),
  time: z.string(),
  tool: z.string(),
  files: z.array(z.string()),
  lines_added: count,
  lines_removed: count,
  reverted: z.boolean(),
  reverts: z.optional(z.array(z.string())),
});

type Entry = z.output<typeof entrySchema>;

export const patchHistory = defineOperation({
  name: "patch_history",
  title: "List past changes",
  description: `List past writes, newest first, each with the change_id that revert_patch takes. With change_id, show that change's diff; with since, one diff of it and all later ones.
Example: {"file_path":"app.py","limit":5}`,
  effect: "reads",
  input: z.strictObject({
    file_path: optional(shared.path, "Only changes to this file"),
    change_id: z.optional(shared.id),
    since: z.optional(shared.id),
    limit: optional(z.int().check(z.minimum(1)), "Default 20"),
    base_dir: shared.base_dir,
  }),
  output: (fields) =>
    z.object({ history: z.array(entrySchema), diff: fields.diff, symbols: z.optional(symbolsSchema) }),

  async run({ file_path, change_id, since, limit, base_dir }, context: Context) {
    if (change_id !== undefined && since !== undefined) {
      throw new SurepatchError("bad_argument", "change_id and since exclude each other.", "Pass one of them.");
    }
    const { history } = context.session.store;
    const tree = context.session.store.tree(base_dir);
    const only = file_path === undefined ? undefined : tree.resolve(file_path);
    const list = (isWanted: (record: ChangeRecord) => boolean, most = Infinity, oldest?: string): Entry[] => {
      const entries: Entry[] = [];
      for (const listed of history.list(oldest)) {
        if (isWanted(listed.record) && entries.push(entryOf(listed, history, tree)) === most) break;
      }
      return entries;
    };
    const id = change_id ?? since;
    if (id === undefined) {
      const entries = list((record) => !only || touches(record, [only]), limit ?? DEFAULT_LIMIT);
      return { success: true, message: `${plural(entries.length, "change")}, newest first.`, history: entries };
    }

    const first = history.get(id);
    const records = since === undefined ? [first] : history.since(first).reverse();
    const courses = coursesThrough(history, records).filter(({ paths }) => !only || paths.includes(only));
    const paths = courses.flatMap((course) => course.paths);
    const shown = since !== undefined && only ? records.filter((record) => touches(record, paths)) : records;
    const title =
      since === undefined
        ? `Change ${first.id}, by ${first.tool}`
        : `${plural(shown.length, "change")} from ${first.id} on`;
    const { caveat, ...difference } = await differenceOf(
      pairsOf(courses, tree),
      { title, subtitle: periodOf(shown) },
      context,
    );
    const warnings = since === undefined ? [] : courses.flatMap((course) => editsByOthers(course, tree));
    const others = warnings.length > 0 ? " Someone else edited some of the files too: see the warnings." : "";
    const ids = new Set(shown.map((record) => record.id));
    const entries = list((record) => ids.has(record.id), limit, first.id);
    return { success: true, message: `${title}.${others}${caveat}`, history: entries, ...difference, warnings };
  },
});

const touches = ({ files }: ChangeRecord, paths: string[]): boolean => files.some(({ path }) => paths.includes(path));

function entryOf({ record, reverted }: Listed, history: History, tree: Tree): Entry {
  const { id: change_id, time, tool, reverts } = record;
  const { added: lines_added, removed: lines_removed } = history.lineCounts(record);
  const files = record.files.map(({ path }) => tree.nameOf(path));
  return { change_id, time, tool, files, lines_added, lines_removed, reverted, reverts };
}

async function differenceOf(
  pairs: Pair[],
  about: { title: string; subtitle?: string },
  context: Context,
): Promise<{ diff?: string; symbols: Symbols; caveat: string }> {
  const { session, ignoresWhitespace, onDiff } = context;
  // Only a diff that becomes one string has a limit on its size.
  onDiff?.(sectionsOf(pairs, { ignoresWhitespace }));
  const text = onDiff
    ? undefined
    : diffText(sectionsOf(pairs, { ignoresWhitespace, budget: new DiffBudget() }), context);
  const comparison = compare(session, pairs, { ...about, ignoresWhitespace });
  context.onComparison?.(comparison);
  const diff = text && readable(text, session.settings.encoding);
  return { diff, ...(await symbolsIn(comparison, context)) };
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
  // It is refused if it has become a link, a folder, or too large.
  return unlessRefused(() => holdTheSame(tree.read(file), content)) ?? false;
}
