import * as z from "zod/mini";
import { stepsBackFrom, whoWrote } from "../../compare/blame.js";
import type { Comparison } from "../../compare/comparison.js";
import { areSameVersion, type FileHistory, fileHistoriesOf, isChanged, pairsOf } from "../../compare/file-history.js";
import { authorOf, checkpointEntrySchema, type HistoryEntry, historyEntrySchema } from "../../compare/history-entry.js";
import { withoutEditsByOthers } from "../../compare/own-edits.js";
import { sectionsOf } from "../../diff/files.js";
import { DiffBudget } from "../../diff/hunks.js";
import { SurepatchError, unlessRefused, type Warning } from "../../errors.js";
import { hasOutline } from "../../review/outline.js";
import { decode, linesOf } from "../../text/encoding.js";
import { readable } from "../../text/legacy.js";
import { plural } from "../../text/phrases.js";
import { checkpointsOf } from "../../workspace/baseline/checkpoints.js";
import { hashOf } from "../../workspace/disk.js";
import type { History } from "../../workspace/history/history.js";
import { type ChangeRecord, revertedBy } from "../../workspace/history/record.js";
import type { ListedChange } from "../../workspace/history/reverts.js";
import { hasGaps, scopeOf } from "../../workspace/history/scope.js";
import { noteOnFormerFolder, select } from "../../workspace/history/selection.js";
import { isInside } from "../../workspace/tree/paths.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { optional, refuseTogether, shared } from "../arguments.js";
import { compareForResult, formatSections, type SymbolReport, symbolsSchema } from "../compare.js";
import { type Context, defineOperation } from "../operation.js";
import { catchUpForDiff, checkpointsNamed, projectsOf } from "../watching.js";

export const DEFAULT_LIMIT = 20;
export const NO_DIFFERENCE = "These changes cancel each other out, so there is no diff.";

export const patchHistory = defineOperation({
  name: "patch_history",
  title: "List past changes",
  description: `List past writes, newest first, each with the change_id that revert_patch takes. With change_id, show that change's diff; with since (an id, 10m, a date or a checkpoint), one diff of all from then on; with session, of that alone.
Example: {"file_path":"app.py","limit":5}`,
  effect: "reads",
  input: z.strictObject({
    file_path: optional(shared.path, "Only changes to this file"),
    line: optional(z.int().check(z.minimum(1)), "Only the change that wrote this line"),
    change_id: z.optional(shared.id),
    since: z.optional(shared.id),
    mine: z.optional(z.boolean()),
    session: z.optional(shared.id),
    turn: z.optional(shared.id),
    limit: optional(z.int().check(z.minimum(1)), "Default 20"),
    base_dir: shared.base_dir,
  }),
  output: (fields) =>
    z.object({
      history: z.array(historyEntrySchema),
      checkpoints: z.optional(z.array(checkpointEntrySchema)),
      diff: fields.diff,
      symbols: z.optional(symbolsSchema),
    }),

  async run(args, context: Context) {
    const { file_path, line, change_id, since, session, turn, limit, base_dir } = args;
    refuseTogether({ change_id, since, turn, line });
    refuseTogether({ change_id, session, line });
    const { store } = context.session;
    const { history } = store;
    const tree = store.tree(base_dir);
    if (since !== undefined) await catchUpForDiff(store, context, base_dir);
    const [checkpoint] = since === undefined ? [] : checkpointsNamed(store, since, base_dir);
    const scope = scopeOf(history, args, context.sessionId ?? context.session.id, checkpoint);
    if (line !== undefined) return authorOfLine(history, tree, file_path, line);
    const only = file_path === undefined ? undefined : tree.resolve(file_path);
    const isWanted = (path: string): boolean => only === undefined || isInside(only, path);
    if (!scope && change_id === undefined) {
      const checkpoints = checkpointsOf(projectsOf(store, base_dir)).map(({ name, time, branch }) => ({
        name,
        time,
        branch,
      }));
      const listing = listOf(history, tree, isWanted, limit ?? DEFAULT_LIMIT);
      return { ...listing, checkpoints: checkpoints.length > 0 ? checkpoints : undefined };
    }

    const selection = scope && select(history, scope);
    const records = selection?.changes.map(({ record }) => record) ?? [history.get(change_id ?? "")];
    const isNarrowed = scope !== undefined && hasGaps(scope);
    const histories = fileHistoriesOf(history, records.toReversed())
      .filter(({ paths }) => paths.some(isWanted))
      .map((file) => (isNarrowed ? withoutEditsByOthers(file) : file));
    const paths = new Set(histories.flatMap((file) => file.paths));
    const shown = scope ? records.filter(({ files }) => files.some(({ path }) => paths.has(path))) : records;
    const changes = entriesOf(shown, history, tree);
    const title = scope
      ? `${plural(shown.length, "change")} ${scope.name}`
      : `Change ${shown[0]?.id}, by ${changes.map(authorOf)[0]}`;
    // A page tells the time in its reader's zone, so its heading does without one in UTC.
    const namesTime = typeof scope?.from === "number" || turn !== undefined;
    const about = { title: namesTime ? plural(shown.length, "change") : title, changes };
    const { caveat, ...difference } = await differenceOf(histories, tree, about, context);
    const edits = scope ? histories.flatMap((file) => editsByOthers(file, tree, isNarrowed)) : [];
    const others = edits.length > 0 ? " Someone else edited some of the files too: see the warnings." : "";
    const cancelOut = scope && shown.length > 0 && !histories.some(isChanged) ? ` ${NO_DIFFERENCE}` : "";
    return {
      success: true,
      message: `${title}.${cancelOut}${others}${caveat}`,
      history: changes.slice(0, limit),
      ...difference,
      warnings: [...(selection?.warnings ?? []), ...edits],
    };
  },
});

interface Listing {
  success: true;
  message: string;
  history: HistoryEntry[];
  warnings?: Warning[];
}

/** The change that last wrote a line of a file as it is now, or none. `line` counts from 1. */
function authorOfLine(history: History, tree: Tree, name: string | undefined, line: number): Listing {
  if (name === undefined) throw new SurepatchError("bad_argument", "line needs its file.", "Name that in file_path.");
  const file = tree.resolve(name);
  const { bytes } = tree.require(file);
  const { count } = linesOf(decode(bytes, name), 0);
  if (line > count) {
    throw new SurepatchError(
      "bad_argument",
      `${name} has ${plural(count, "line")}, so there is no line ${line}.`,
      "Name a line that it has.",
    );
  }
  const author = whoWrote(bytes, [line - 1], stepsBackFrom(history, file)).get(line - 1);
  const message = author
    ? `Line ${line} of ${name} was last written by change ${author.record.id}, in hunk ${author.hunk} of ${tree.nameOf(author.path)}.`
    : `No change that is known in these folders wrote line ${line} of ${name}. It may be older, or another program's.`;
  return { success: true, message, history: entriesOf(author ? [author.record] : [], history, tree) };
}

/** It reads the records, since the index by file knows neither a folder's files nor a renamed project's old paths. */
function listOf(history: History, tree: Tree, isWanted: (path: string) => boolean, limit: number): Listing {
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

function entryOf({ record, reverted, undone, undoneHunks }: ListedChange, history: History, tree: Tree): HistoryEntry {
  const {
    id: change_id,
    time,
    tool,
    description,
    client,
    session,
    turn,
    prompt,
    command,
    branch,
    guessed,
    guesses,
  } = record;
  const { added: lines_added, removed: lines_removed } = history.lineCounts(record);
  return {
    ...{ change_id, time, tool, description, client, session, turn, prompt, command, branch, guessed, guesses },
    files: record.files.map(({ path }) => tree.nameOf(path)),
    lines_added,
    lines_removed,
    reverted,
    reverted_files: undone.size > 0 && !reverted ? [...undone].map((path) => tree.nameOf(path)) : undefined,
    reverted_hunks:
      undoneHunks.size > 0
        ? [...undoneHunks].map(([path, { hunks }]) => ({ path: tree.nameOf(path), hunks }))
        : undefined,
    reverts: record.reverts && revertedBy(record),
    reverts_in_part: record.revertsInPart && true,
  };
}

/** A file is read only if its lines or its symbols will be shown. */
async function differenceOf(
  histories: FileHistory[],
  tree: Tree,
  about: Pick<Comparison, "title" | "changes">,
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

/** The diff of a scope that `isNarrowed` is meant to lack the edits of others, so then only one that it holds is news. */
function editsByOthers({ paths, after, editedBefore }: FileHistory, tree: Tree, isNarrowed: boolean): Warning[] {
  const file = paths.at(-1) ?? "";
  const edited = `${tree.nameOf(file)} was edited by someone else`;
  const isEditedAfter = !isNarrowed && after && !stillHolds(tree, file, after);
  return [
    ...(editedBefore ? [`${edited} in between, before change ${editedBefore}. The diff holds that edit too.`] : []),
    ...(isEditedAfter ? [`${edited} after its last change. The diff lacks that edit.`] : []),
  ].map((message) => ({ kind: "history", message }));
}

function stillHolds(tree: Tree, file: string, version: FileHistory["after"]): boolean {
  // It is refused if it has become a link, a folder, or too large.
  const present = unlessRefused(() => tree.read(file));
  return areSameVersion(present && { hash: hashOf(present.bytes), mode: present.mode }, version);
}
