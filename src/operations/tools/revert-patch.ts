import * as z from "zod/mini";
import { SurepatchError, UNDO_BY_ID, type Warning, wordsOf } from "../../errors.js";
import { reversePatch } from "../../patch/reverse.js";
import { forRevert } from "../../place/hints.js";
import { asLanded } from "../../plan/past/as-landed.js";
import type { Plan } from "../../plan/plan.js";
import { authorsOf } from "../../plan/undo/authors.js";
import { planUndo, planUndoAll } from "../../plan/undo/choice.js";
import { quote, shortList } from "../../text/phrases.js";
import type { History } from "../../workspace/history/history.js";
import { type ChangeRecord, revertedBy } from "../../workspace/history/record.js";
import { hasGaps, type ScopeArguments, scopeOf } from "../../workspace/history/scope.js";
import type { Store } from "../../workspace/store.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { optional, refuseTogether, requireOne, shared } from "../arguments.js";
import { execute, type Outcome, summarise } from "../execute.js";
import { executePatch } from "../execute-patch.js";
import { type Context, defineOperation } from "../operation.js";
import { readPatch } from "../read-patch.js";
import { count } from "../results.js";
import { catchUpForUndo, checkpointsNamed, destinationsOf } from "../watching.js";

const NAMES_TOLD = 20;

export const revertPatch = defineOperation({
  name: "revert_patch",
  title: "Undo a change",
  description: `Undo a write by its change_id, keeping later edits; or with since, it and all later ones; or apply a patch backwards. Give one of change_id, since, session, turn, checkpoint, patch, patch_file. Revert a revert to redo.
Example: {"change_id":"0mjf3k2ab7xq"}`,
  effect: "changes",
  input: z.strictObject({
    change_id: z.optional(shared.id),
    since: optional(shared.id, "A change_id, a time ago (10m), or a date"),
    mine: optional(z.boolean(), "With since: only your own changes"),
    session: z.optional(shared.id),
    turn: z.optional(shared.id),
    checkpoint: z.optional(shared.id),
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
    // A session may stand alone, or narrow since or a turn.
    const standsAlone = args.session !== undefined && (args.since ?? args.turn) === undefined;
    requireOne(args, "patch", "patch_file", "change_id", standsAlone ? "session" : "since", "turn", "checkpoint");
    const isByPatch = (args.patch ?? args.patch_file) !== undefined;
    refuseStrayArguments(args, isByPatch);
    const { settings } = context.session;
    const outcome: UndoOutcome = await (isByPatch
      ? executePatch(context, "revert_patch", args, (guesses) => [
          {
            patch: reversePatch(readPatch(context, args, guesses)),
            filePath: args.file_path,
            isReversed: true,
            rework: (sections, draft, past) => asLanded(sections, draft, past, settings.encoding),
          },
        ])
      : undo(args, context));
    const { added, removed, hunks } = outcome.plan.tally;
    const summary = summarise(outcome, "Reverted");
    const { rejection } = outcome.plan;
    if (!summary.success && rejection) summary.hint = wordsOf(forRevert(rejection.error.advice), context.face);
    return {
      ...summary,
      message: summary.success && outcome.subject ? `${summary.message} ${outcome.subject}` : summary.message,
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
  checkpoint?: string;
  base_dir?: string;
  dry_run?: boolean;
}

/** `subject` is a sentence that says what was undone, where the caller may not know. */
type UndoOutcome = Outcome & { subject?: string };

/** An argument that was overlooked would make an undo take back more, or less, than was asked for. */
function refuseStrayArguments({ change_id, hunks, force, mine, checkpoint }: UndoArguments, isByPatch: boolean): void {
  refuseTogether({ checkpoint, mine: mine || undefined });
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

async function undo(args: UndoArguments, context: Context): Promise<UndoOutcome> {
  const { store } = context.session;
  const { history } = store;
  const { change_id = "", since, checkpoint, file_path: filePath, hunks, force, base_dir } = args;
  if (since !== undefined) refuseCheckpointAsSince(store, since, base_dir);
  if (!args.dry_run) await catchUpForUndo(store, context, base_dir);
  if (checkpoint !== undefined) {
    const destinations = await destinationsOf(store, context, checkpoint, base_dir);
    const { planGoingBack } = await import("../../plan/undo/go-back.js");
    return execute(context, "revert_patch", args, (draft) =>
      planGoingBack(draft, history, destinations, { filePath, force }),
    );
  }

  let subject: string | undefined;
  const outcome = await execute(context, "revert_patch", args, (draft, syntaxOf) => {
    const scope = scopeOf(history, args, context.sessionId ?? context.session.id);
    if (!scope) return planUndo(draft, history, change_id, { filePath, hunks, force, syntaxOf });
    // The command shows the turn above its changes, in local time.
    if (args.turn !== undefined && context.face !== "shell") subject = `Those were the changes ${scope.name}.`;
    const plan = planUndoAll(draft, history, scope, { filePath, force, syntaxOf });
    const records = recordsUndoneBy(plan, history);
    const others = hasGaps(scope) ? [] : warningOnOthers(plan, records, draft.tree, context);
    return { ...plan, warnings: [...others, ...warningOnShell(plan, records, draft.tree), ...(plan.warnings ?? [])] };
  });
  return { ...outcome, subject };
}

/** `since` leaves the edits of people and other programs, so with a checkpoint's name it would only seem to go back. */
function refuseCheckpointAsSince(store: Store, since: string, base_dir: string | undefined): void {
  if (checkpointsNamed(store, since, base_dir).length === 0) return;
  throw new SurepatchError("bad_argument", `${quote(since)} is a checkpoint, and an undo takes that in another way.`, {
    tool: "To make every file what it was then, pass it as checkpoint.",
    shell: "To make every file what it was then, give it to --to.",
  });
}

function recordsUndoneBy(plan: Plan, history: History): ChangeRecord[] {
  const ids = new Set(revertedBy(plan));
  const later = ids.size > 0 ? [...history.list([...ids].sort()[0])] : [];
  return later.map(({ record }) => record).filter(({ id }) => ids.has(id));
}

/** Names the other sessions whose changes an undo takes back, each with the files in which that shows. */
function warningOnOthers(plan: Plan, records: ChangeRecord[], tree: Tree, { sessionId, client }: Context): Warning[] {
  // A record from before there were sessions tells only its client.
  const others = records.filter((each) =>
    each.session === undefined ? each.client !== client : each.session !== sessionId,
  );
  const authors = authorsOf(
    plan.changes.map(({ path }) => path),
    others,
    tree,
  );
  const message = `This takes back the work of other sessions too: ${authors}. With mine, only your own would go.`;
  return authors === "" ? [] : [{ kind: "others", message }];
}

/** A person may have saved a file while an agent's shell command ran, and that cannot be told from the command's work. */
function warningOnShell(plan: Plan, records: ChangeRecord[], tree: Tree): Warning[] {
  const pathsOf = (some: ChangeRecord[]): Set<string> =>
    new Set(some.flatMap(({ files }) => files.map(({ path }) => path)));
  const named = pathsOf(records.filter(({ command }) => command === undefined));
  const found = pathsOf(records.filter(({ command }) => command !== undefined));
  const names = plan.changes.flatMap(({ path }) => (found.has(path) && !named.has(path) ? tree.nameOf(path) : []));
  const message = `Some files are known only from a shell command, so a save by a person during it is taken back too: ${shortList(names, NAMES_TOLD)}. Undoing this undo brings all back.`;
  return names.length === 0 ? [] : [{ kind: "shell", message }];
}
