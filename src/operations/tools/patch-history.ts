import * as z from "zod/mini";
import type { Comparison } from "../../compare/comparison.js";
import { areSameVersion, type FileHistory, fileHistoriesOf, pairsOf } from "../../compare/file-history.js";
import { type HistoryEntry, historyEntrySchema } from "../../compare/history-entry.js";
import { sectionsOf } from "../../diff/files.js";
import { DiffBudget } from "../../diff/hunks.js";
import { unlessRefused, type Warning } from "../../errors.js";
import { hasOutline } from "../../review/outline.js";
import { readable } from "../../text/legacy.js";
import { minuteOf, plural } from "../../text/phrases.js";
import { hashOf } from "../../workspace/disk.js";
import type { History, ListedChange } from "../../workspace/history/history.js";
import { type ChangeRecord, revertedBy } from "../../workspace/history/record.js";
import { changesSince, noteOnFormerFolder } from "../../workspace/history/since.js";
import { isInside } from "../../workspace/tree/paths.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { optional, refuseTogether, shared } from "../arguments.js";
import { compareForResult, formatSections, type SymbolReport, symbolsSchema } from "../compare.js";
import { type Context, defineOperation } from "../operation.js";

export const DEFAULT_LIMIT = 20;

export const patchHistory = defineOperation({
  name: "patch_history",
  title: "List past changes",
  description: `List past writes, newest first, each with the change_id that revert_patch takes. With change_id, show that change's diff; with since (an id, 10m or a date), one diff of all from then on.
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
    z.object({ history: z.array(historyEntrySchema), diff: fields.diff, symbols: z.optional(symbolsSchema) }),

  async run({ file_path, change_id, since, limit, base_dir }, context: Context) {
    refuseTogether({ change_id, since });
    const { history } = context.session.store;
    const tree = context.session.store.tree(base_dir);
    const only = file_path === undefined ? undefined : tree.resolve(file_path);
    const isWanted = (path: string): boolean => only === undefined || isInside(only, path);
    const id = change_id ?? since;
    if (id === undefined) return listOf(history, tree, isWanted, limit ?? DEFAULT_LIMIT);

    const span = since === undefined ? undefined : changesSince(history, since);
    const records = span?.records ?? [history.get(id)];
    const histories = fileHistoriesOf(history, records.toReversed()).filter(({ paths }) => paths.some(isWanted));
    const paths = new Set(histories.flatMap((file) => file.paths));
    const shown = span ? records.filter(({ files }) => files.some(({ path }) => paths.has(path))) : records;
    const changes = entriesOf(shown, history, tree);
    const title = span
      ? titleOfSpan(span.start, records, shown.length)
      : `Change ${shown[0]?.id}, by ${shown[0]?.tool}`;
    const about = { title, subtitle: periodOf(shown), changes };
    const { caveat, ...difference } = await differenceOf(histories, tree, about, context);
    const edits = span ? histories.flatMap((file) => editsByOthers(file, tree)) : [];
    const others = edits.length > 0 ? " Someone else edited some of the files too: see the warnings." : "";
    return {
      success: true,
      message: `${title}.${others}${caveat}`,
      history: changes.slice(0, limit),
      ...difference,
      warnings: [...(span?.warnings ?? []), ...edits],
    };
  },
});

/** It reads the records, since the index by file knows neither a folder's files nor a renamed project's old paths. */
function listOf(
  history: History,
  tree: Tree,
  isWanted: (path: string) => boolean,
  limit: number,
): { success: true; message: string; history: HistoryEntry[]; warnings: Warning[] } {
  const [entries, former]: [HistoryEntry[], ChangeRecord[]] = [[], []];
  for (const listed of history.everywhere()) {
    const { record } = listed;
    if (!record.files.some(({ path }) => isWanted(path)) || !history.isInReach(record)) continue;
    if (record.inFormerFolder) former.push(record);
    else if (entries.push(entryOf(listed, history, tree)) === limit) break;
  }
  const warnings = former.length > 0 ? [{ kind: "history", message: noteOnFormerFolder(former) }] : [];
  return { success: true, message: `${plural(entries.length, "change")}, newest first.`, history: entries, warnings };
}

/** `records` are newest first. */
function entriesOf(records: ChangeRecord[], history: History, tree: Tree): HistoryEntry[] {
  const ids = new Set(records.map(({ id }) => id));
  const entries: HistoryEntry[] = [];
  for (const listed of ids.size > 0 ? history.everywhere(records.at(-1)?.id) : []) {
    if (ids.has(listed.record.id)) entries.push(entryOf(listed, history, tree));
  }
  return entries;
}

function entryOf({ record, reverted, undone }: ListedChange, history: History, tree: Tree): HistoryEntry {
  const { id: change_id, time, tool, description, client, session, branch, guessed } = record;
  const { added: lines_added, removed: lines_removed } = history.lineCounts(record);
  return {
    ...{ change_id, time, tool, description, client, session, branch, guessed },
    files: record.files.map(({ path }) => tree.nameOf(path)),
    lines_added,
    lines_removed,
    reverted,
    reverted_files: undone.size > 0 && !reverted ? [...undone].map((path) => tree.nameOf(path)) : undefined,
    reverts: record.reverts && revertedBy(record),
    reverts_in_part: record.revertsInPart && true,
  };
}

/** A file is read only if its lines or its symbols will be shown. */
async function differenceOf(
  histories: FileHistory[],
  tree: Tree,
  about: Pick<Comparison, "title" | "subtitle" | "changes">,
  context: Context,
): Promise<{ diff?: string; symbols: SymbolReport[]; caveat: string }> {
  const { session, ignoresWhitespace, onDiff, onComparison, skipsSymbols } = context;
  // Only a diff that becomes one string has a limit on its size.
  const sections = sectionsOf(pairsOf(histories, tree), {
    ignoresWhitespace,
    budget: onDiff ? undefined : new DiffBudget(),
  });
  onDiff?.(sections);
  const diff = onDiff ? undefined : readable(formatSections(sections, context), session.settings.encoding);
  const compared = onComparison ? histories : histories.filter(({ paths }) => !skipsSymbols && paths.some(hasOutline));
  const { symbols, caveat } = await compareForResult(context, pairsOf(compared, tree), about);
  return { diff, symbols, caveat };
}

function titleOfSpan(start: string, records: ChangeRecord[], shown: number): string {
  const startsAtId = start === records.at(-1)?.id;
  return `${plural(shown, "change")} ${startsAtId ? `from ${start} on` : `since ${start}`}`;
}

function periodOf(records: ChangeRecord[]): string | undefined {
  const times = [records.at(-1), records[0]].flatMap((record) => (record ? minuteOf(record.time) : []));
  return times.length === 0 ? undefined : `${[...new Set(times)].join(" to ")} UTC`;
}

function editsByOthers({ paths, after, editedBefore }: FileHistory, tree: Tree): Warning[] {
  const file = paths.at(-1) ?? "";
  const edited = `${tree.nameOf(file)} was edited by someone else`;
  return [
    ...(editedBefore ? [`${edited} in between, before change ${editedBefore}. The diff holds that edit too.`] : []),
    ...(after && !stillHolds(tree, file, after) ? [`${edited} after its last change. The diff lacks that edit.`] : []),
  ].map((message) => ({ kind: "history", message }));
}

function stillHolds(tree: Tree, file: string, version: FileHistory["after"]): boolean {
  // It is refused if it has become a link, a folder, or too large.
  const present = unlessRefused(() => tree.read(file));
  return areSameVersion(present && { hash: hashOf(present.bytes), mode: present.mode }, version);
}
