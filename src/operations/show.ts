/** Performs a tool, and shows what it changed or would change to a person. Import this only when one asks. */

import type * as z from "zod";
import { appViewOf, pageOf } from "../page/document.js";
import type { Remark } from "../page/view.js";
import { sidesOf } from "../plan/plan.js";
import { revive } from "../plan/preview.js";
import { coursesThrough, pairsOf } from "../plan/span.js";
import type { Comparison, Pair } from "../review/comparison.js";
import { compare, type WantsComparison } from "./compare.js";
import type { CallOptions, Operation } from "./operation.js";
import type { Common, Offer, Result } from "./results.js";
import type { Session } from "./session.js";

export { appDocument } from "../page/document.js";

/** What any result may say of its change. */
interface Receipt extends Common {
  change_id?: unknown;
  preview_id?: unknown;
  offer?: Offer;
}

/** The page finds these for itself, with their lines. */
const FOUND_IN_CONTENT = new Set(["syntax", "placeholder", "secret"]);

type Performed<Output extends z.ZodObject, Shown> = Promise<{ result: Result<z.output<Output>> } & Partial<Shown>>;

/** There is no page for a result that shows no change, such as a refusal without an offer. */
export async function performWithPage<Input extends z.ZodObject, Output extends z.ZodObject>(
  operation: Operation<Input, Output>,
  session: Session,
  args: unknown,
  options?: CallOptions,
): Performed<Output, { page: string }> {
  const { result, show } = await perform(operation, session, args, options);
  return { result, page: await show(pageOf) };
}

/** `meta` is the `_meta` of the tool's result, which a client gives to the app and not to the model. */
export async function performForApp<Input extends z.ZodObject, Output extends z.ZodObject>(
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

type Render = (comparison: Comparison, remarks: Remark[]) => Promise<string>;

async function perform<Input extends z.ZodObject, Output extends z.ZodObject>(
  operation: Operation<Input, Output>,
  session: Session,
  args: unknown,
  options?: CallOptions,
): Promise<{ result: Result<z.output<Output>>; show(render: Render): Promise<string | undefined> }> {
  let made: Comparison | undefined;
  const watching: CallOptions & WantsComparison = {
    ...options,
    onComparison(comparison) {
      made = comparison;
    },
  };
  const result = await operation.perform(session, args, watching);
  const show = (render: Render): Promise<string | undefined> =>
    session.inTurn(async () => {
      const comparison = (result.success && made) || comparisonIn(result, session);
      return comparison && render(comparison, remarksIn(result, comparison));
    });
  return { result, show };
}

function comparisonIn(result: Receipt, session: Session): Comparison | undefined {
  const { store, memory } = session;
  const { message, offer, change_id, preview_id = offer?.preview_id } = result;
  const titled = (pairs: Pair[], subtitle: string): Comparison => compare(session, pairs, { title: message, subtitle });
  if (typeof change_id === "string") {
    const courses = coursesThrough(store.history, [store.history.get(change_id)]);
    return titled(pairsOf(courses, store.tree(result.base_dir)), `Change ${change_id}`);
  }
  const preview = typeof preview_id === "string" ? memory.previews.get(preview_id) : undefined;
  if (!preview) return undefined;
  const tree = store.tree(preview.plan.base);
  return titled(sidesOf(revive(preview, tree), tree), offer ? "Offered, if its guesses are right" : "Not yet applied");
}

function remarksIn({ warnings = [], offer }: Receipt, comparison: Comparison): Remark[] {
  const guesses = (offer?.guesses ?? []).map((message) => ({ kind: "guess", message }));
  return [...guesses, ...warnings]
    .filter(({ kind }) => !FOUND_IN_CONTENT.has(kind))
    .map((warning) => (warning.kind === "guess" ? { ...warning, at: placeOf(warning.message, comparison) } : warning));
}

/** A guess names its file, and a line of the old version. It is shown at the first change from that line on. */
function placeOf(guess: string, { files }: Comparison): Remark["at"] {
  const named = files.filter(({ path, before }) => guess.includes(path) || (before && guess.includes(before.name)));
  const file = named.reduce(
    (a, b) => (b.path.length > (a?.path.length ?? 0) ? b : a),
    named[0] ?? (files.length === 1 ? files[0] : undefined),
  );
  const line = Number(/\blines? (\d+)/i.exec(guess)?.[1] ?? 0);
  const differences = file?.edit?.differences ?? [];
  const difference = differences.find(({ oldEnd }) => oldEnd >= line) ?? differences.at(-1);
  return file && difference && { file, line: difference.newStart };
}
