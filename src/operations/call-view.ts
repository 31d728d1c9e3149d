/** Performs a tool, and shows what it changed or would change to a person. Import this only when one asks. */

import type * as z from "zod/mini";
import type { Comparison } from "../compare/comparison.js";
import { fileHistoriesOf, pairsOf } from "../compare/file-history.js";
import type { Guess } from "../guesses.js";
import { appViewOf, pageOf } from "../page/document.js";
import type { CallWarning } from "../page/view.js";
import { sidesOf } from "../plan/plan.js";
import { revive } from "../plan/preview.js";
import { compare } from "./compare.js";
import type { CallOptions, Operation } from "./operation.js";
import type { CommonFields, Offer, Result } from "./results.js";
import type { Session } from "./session.js";

export { appDocument } from "../page/document.js";

/** What any result may say of its change. */
interface ChangeResult extends CommonFields {
  change_id?: unknown;
  preview_id?: unknown;
  offer?: Offer;
}

/** The page finds these for itself, with their lines. */
const FOUND_IN_CONTENT = new Set(["syntax", "placeholder", "secret"]);

type Performed<Output extends z.ZodMiniObject, Shown> = Promise<{ result: Result<z.output<Output>> } & Partial<Shown>>;

/** There is no page for a result that shows no change, such as a refusal without an offer. */
export async function performWithPage<Input extends z.ZodMiniObject, Output extends z.ZodMiniObject>(
  operation: Operation<Input, Output>,
  session: Session,
  args: unknown,
  options?: CallOptions,
): Performed<Output, { page: string }> {
  const { result, show } = await perform(operation, session, args, options);
  return { result, page: await show(pageOf) };
}

/** `meta` is the `_meta` of the tool's result, which a client gives to the app and not to the model. */
export async function performForApp<Input extends z.ZodMiniObject, Output extends z.ZodMiniObject>(
  operation: Operation<Input, Output>,
  session: Session,
  args: unknown,
  options?: CallOptions,
): Performed<Output, { meta: Record<string, string> }> {
  const { result, show } = await perform(operation, session, args, options);
  // The call is done, so its result must be told even if its change can no longer be read. The app then shows that.
  const view = await show(appViewOf).catch(() => undefined);
  return { result, meta: view === undefined ? undefined : { "surepatch/view": view } };
}

type Render = (comparison: Comparison, callWarnings: CallWarning[]) => Promise<string>;

async function perform<Input extends z.ZodMiniObject, Output extends z.ZodMiniObject>(
  operation: Operation<Input, Output>,
  session: Session,
  args: unknown,
  options?: CallOptions,
): Promise<{ result: Result<z.output<Output>>; show(render: Render): Promise<string | undefined> }> {
  let made: Comparison | undefined;
  let guesses: Guess[] = [];
  const watching: CallOptions = {
    ...options,
    onPlan(plan) {
      guesses = plan.guesses ?? [];
      options?.onPlan?.(plan);
    },
    onComparison(comparison) {
      made = comparison;
    },
  };
  const result = await operation.perform(session, args, watching);
  const show = (render: Render): Promise<string | undefined> =>
    session.inTurn(async () => {
      const comparison = (result.success && made) || comparisonIn(result, session, options?.ignoresWhitespace);
      return comparison && render(comparison, callWarningsOf(result, guesses, comparison));
    });
  return { result, show };
}

function comparisonIn(result: ChangeResult, session: Session, ignoresWhitespace?: boolean): Comparison | undefined {
  const { store, memory } = session;
  const { message, offer, change_id, preview_id = offer?.preview_id } = result;
  if (typeof change_id === "string") {
    const courses = fileHistoriesOf(store.history, [store.history.get(change_id)]);
    return compare(session, pairsOf(courses, store.tree(result.base_dir)), {
      title: message,
      subtitle: `Change ${change_id}`,
    });
  }
  const preview = typeof preview_id === "string" ? memory.previews.get(preview_id) : undefined;
  if (!preview) return undefined;
  const tree = store.tree(preview.plan.base);
  const title = offer ? "An offer: what would land if its guesses are right" : message;
  return compare(session, sidesOf(revive(preview, tree), tree), {
    title,
    subtitle: "Not yet applied",
    ignoresWhitespace,
  });
}

function callWarningsOf({ warnings = [] }: ChangeResult, guesses: Guess[], comparison: Comparison): CallWarning[] {
  return [
    ...guesses.map((guess) => ({ kind: "guess", message: guess.message, at: placeOf(guess, comparison) })),
    ...warnings.filter(({ kind }) => kind !== "guess" && !FOUND_IN_CONTENT.has(kind)),
  ];
}

/** A guess is shown at its file's first change from its line on. */
function placeOf({ path, line = 0 }: Guess, { files }: Comparison): CallWarning["at"] {
  const file = files.length === 1 ? files[0] : files.find((each) => each.path === path);
  const edit = file?.edit();
  const difference =
    edit?.differences.find(({ oldStart, oldEnd }) => Math.max(oldEnd, oldStart + 1) >= line) ??
    edit?.differences.at(-1);
  if (!file || !difference || !edit?.after.count) return undefined;
  return { file, line: Math.min(difference.newStart, edit.after.count - 1) };
}
