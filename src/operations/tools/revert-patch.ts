import * as z from "zod/mini";
import { shortFileList } from "../../compare/history-entry.js";
import type { SyntaxOf } from "../../diff/layout/reformatting.js";
import { SurepatchError, UNDO_BY_ID, type Warning, wordsOf } from "../../errors.js";
import { reversePatch } from "../../patch/reverse.js";
import { forRevert } from "../../place/hints.js";
import { asLanded } from "../../plan/past/as-landed.js";
import type { Plan } from "../../plan/plan.js";
import { planUndo, planUndoAll } from "../../plan/undo/choice.js";
import { append } from "../../text/lists.js";
import { revertedBy } from "../../workspace/history/record.js";
import { hasGaps, type ScopeArguments, scopeOf } from "../../workspace/history/scope.js";
import type { Draft } from "../../workspace/tree/draft.js";
import { optional, requireOne, shared } from "../arguments.js";
import { execute, summarise } from "../execute.js";
import { executePatch } from "../execute-patch.js";
import { type Context, defineOperation } from "../operation.js";
import { readPatch } from "../read-patch.js";
import { count } from "../results.js";

export const revertPatch = defineOperation({
  name: "revert_patch",
  title: "Undo a change",
  description: `Undo a write by its change_id, keeping later edits; or with since, it and all later ones; or apply a patch backwards. Give one of change_id, since, session, patch, patch_file. Revert a revert to redo.
Example: {"change_id":"0mjf3k2ab7xq"}`,
  effect: "changes",
  input: z.strictObject({
    change_id: z.optional(shared.id),
    since: optional(shared.id, "A change_id, a time ago (10m), or a date"),
    mine: optional(z.boolean(), "With since: only your own changes"),
    session: z.optional(shared.id),
    patch: optional(z.string(), "The patch as it was applied"),
    patch_file: shared.patch_file,
    file_path: optional(shared.path, "Only this file or folder; or a one-file patch's real name"),
    hunks: optional(
      z.array(z.int().check(z.minimum(1))).check(z.minLength(1)),
      "Only these, as in patch_history's diff",
    ),
    force: optional(z.boolean(), "Overwrite later edits that conflict"),
    base_dir: shared.base_dir,
    dry_run: shared.dry_run,
    guess: shared.guess,
    description: shared.description,
  }),
  output: (fields) =>
    z.object({
      reverted: z.boolean(),
      changes: z.object({ lines_added: count, lines_removed: count, hunks_reverted: count }),
      files: fields.files,
      reverts: z.optional(z.array(z.string())),
      ...fields.receipt,
      skipped_files: fields.skipped_files,
      diff: fields.diff,
      offer: fields.offer,
    }),
  onFailure: () => ({ reverted: false }),

  async run(args, context) {
    // A session may stand alone, or narrow since.
    requireOne(
      args,
      "patch",
      "patch_file",
      "change_id",
      args.since === undefined && args.session ? "session" : "since",
    );
    const isByPatch = (args.patch ?? args.patch_file) !== undefined;
    refuseStrayArguments(args, isByPatch);
    const { settings } = context.session;
    const outcome = await (isByPatch
      ? executePatch(context, "revert_patch", args, (guesses) => [
          {
            patch: reversePatch(readPatch(context, args, guesses)),
            filePath: args.file_path,
            isReversed: true,
            rework: (sections, draft, past) => asLanded(sections, draft, past, settings.encoding),
          },
        ])
      : execute(context, "revert_patch", args, (draft, syntaxOf) => planFromHistory(draft, args, context, syntaxOf)));
    const { added, removed, hunks } = outcome.plan.tally;
    const summary = summarise(outcome, "Reverted");
    const { rejection } = outcome.plan;
    if (!summary.success && rejection) summary.hint = wordsOf(forRevert(rejection.error.advice), context.face);
    return {
      ...summary,
      reverted: summary.success,
      reverts: outcome.plan.reverts && revertedBy(outcome.plan).sort().reverse(),
      changes: { lines_added: added, lines_removed: removed, hunks_reverted: hunks },
    };
  },
});

interface UndoArguments extends ScopeArguments {
  change_id?: string;
  file_path?: string;
  hunks?: number[];
  force?: boolean;
}

/** An argument that was overlooked would make an undo take back more, or less, than was asked for. */
function refuseStrayArguments({ change_id, hunks, force, mine }: UndoArguments, isByPatch: boolean): void {
  if (hunks && change_id === undefined) {
    throw new SurepatchError("bad_argument", "Hunks are numbered in one change.", {
      tool: "Pass hunks with change_id, or leave them out.",
      shell: "Give that change's id, or leave out --hunk.",
    });
  }
  if (isByPatch && (force || mine)) {
    const name = force ? "force" : "mine";
    throw new SurepatchError("bad_argument", `${name} does not go with a patch.`, [
      `Leave out ${name}. Or:`,
      UNDO_BY_ID,
    ]);
  }
}

function planFromHistory(draft: Draft, args: UndoArguments, context: Context, syntaxOf: SyntaxOf): Plan {
  const { history } = context.session.store;
  const { change_id = "", file_path: filePath, hunks, force } = args;
  const scope = scopeOf(history, args, context.sessionId ?? context.session.id);
  if (!scope) return planUndo(draft, history, change_id, { filePath, hunks, force, syntaxOf });
  const plan = planUndoAll(draft, history, scope, { filePath, force, syntaxOf });
  const others = hasGaps(scope) ? [] : warningOnOthers(plan, draft, context);
  return { ...plan, warnings: [...others, ...(plan.warnings ?? [])] };
}

/** Names the other sessions whose changes an undo takes back, each with the files in which that shows. */
function warningOnOthers(plan: Plan, { tree }: Draft, { session, sessionId, client }: Context): Warning[] {
  const ids = new Set(revertedBy(plan));
  const changed = new Set(plan.changes.map(({ path }) => path));
  const filesByAuthor = new Map<string, string[]>();
  for (const { record } of ids.size > 0 ? session.store.history.list([...ids].sort()[0]) : []) {
    // A record from before there were sessions tells only its client.
    const isOwn = record.session === undefined ? record.client === client : record.session === sessionId;
    const names = record.files.flatMap(({ path }) => (changed.has(path) ? tree.nameOf(path) : []));
    if (isOwn || !ids.has(record.id) || names.length === 0) continue;
    const author = `${record.client ?? "a program"}${record.session === undefined ? "" : ` (session ${record.session})`}`;
    append(filesByAuthor, author, names);
  }
  if (filesByAuthor.size === 0) return [];
  const list = [...filesByAuthor].map(([author, names]) => `${author} in ${shortFileList([...new Set(names)])}`);
  const message = `This takes back the work of other sessions too: ${list.join("; ")}. The option mine leaves that alone.`;
  return [{ kind: "others", message }];
}
