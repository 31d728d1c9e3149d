/** Plans and lands a patch. An offer is the same attempt made again with guesses allowed, and kept as a preview. */

import { SurepatchError } from "../errors.js";
import { Guesses } from "../guesses.js";
import type { FilePatch, Patch } from "../patch/model.js";
import type { Past } from "../plan/past/past.js";
import { PatchPlanner } from "../plan/patch/planner.js";
import { withSyntax } from "../review/layout.js";
import type { Draft } from "../workspace/tree/draft.js";
import { execute, type Outcome } from "./execute.js";
import type { Context } from "./operation.js";
import { Offered } from "./results.js";

/** A patch, and the file that its caller named for it. */
export interface PatchRequest {
  patch: Patch;
  filePath?: string;
  isReversed?: boolean;
  /** Changes the sections once they have the names of their files. */
  rework?: (sections: FilePatch[], draft: Draft, past: Past) => FilePatch[];
}

/** The arguments that decide whether a guess is taken, offered or neither. */
export interface GuessArguments {
  guess?: boolean;
  strict?: boolean;
  partial?: boolean;
  dry_run?: boolean;
}

/** Lands patches as one change, or refuses them, with an offer where there is one. `read` runs once for each attempt. */
export function executePatch(
  context: Context,
  tool: string,
  args: GuessArguments & { base_dir?: string },
  read: (guesses: Guesses) => Iterable<PatchRequest>,
): Promise<Outcome> {
  const { session } = context;
  return withSyntax(session.memory.parsers, (syntaxOf) =>
    attemptPatch(context, tool, args, read, session.past(syntaxOf)),
  );
}

async function attemptPatch(
  context: Context,
  tool: string,
  args: GuessArguments & { base_dir?: string },
  read: (guesses: Guesses) => Iterable<PatchRequest>,
  past: Past,
): Promise<Outcome> {
  const { session } = context;
  const outcome = await withOffer(context, args, async (guesses, dry_run) => {
    const patches = read(guesses);
    return execute(context, tool, { base_dir: args.base_dir, dry_run }, (draft) => {
      const planner = new PatchPlanner(draft, session.settings, args, guesses, past);
      for (const { patch, filePath, isReversed, rework } of patches) {
        const sections = planner.select(patch, filePath, isReversed);
        if (planner.addSections(rework?.(sections, draft, past) ?? sections).failed && !args.partial) break;
      }
      return planner.finish();
    });
  });
  // Only now, or the second attempt, which makes the offer, would take the file for one that its caller has seen.
  if (outcome.plan.changes.length === 0)
    for (const [file, bytes] of past.shown) session.memory.keepRevision(file, bytes);
  return outcome;
}

type Attempt = (guesses: Guesses, dryRun: boolean | undefined) => Promise<Outcome>;

/** Makes the attempt. If nothing but a guess stands in its way, the refusal holds an offer. */
async function withOffer({ session }: Context, args: GuessArguments, attempt: Attempt): Promise<Outcome> {
  const guesses = new Guesses(!args.strict && (args.guess ?? session.settings.guess));
  const offering = async (refusal: SurepatchError): Promise<SurepatchError> =>
    (guesses.wanted && !args.strict && !args.partial && (await offer(refusal, attempt))) || refusal;

  const outcome = await attempt(guesses, args.dry_run).catch(async (error: unknown) => {
    throw error instanceof SurepatchError ? await offering(error) : error;
  });
  const { rejection } = outcome.plan;
  if (rejection) rejection.error = await offering(rejection.error);
  return outcome;
}

async function offer(refusal: SurepatchError, attempt: Attempt): Promise<Offered | undefined> {
  const guesses = new Guesses(true);
  try {
    const { plan, receipt } = await attempt(guesses, true);
    const { preview_id } = receipt;
    if (preview_id === undefined || plan.changes.length === 0) return undefined;
    // That the result would not parse is often what shows a guess to be wrong. The refusal itself tells of git.
    const warnings = plan.warnings
      .filter(({ kind }) => kind !== "guess" && kind !== "git")
      .map(({ kind, message }) => ({ kind, message: `If the offer is accepted: ${message}` }));
    const sentences = guesses.made.map(({ message, asOffered }) => asOffered ?? message);
    return new Offered(refusal, { preview_id, guesses: sentences, diff: plan.diff ?? "" }, warnings);
  } catch (error) {
    if (error instanceof SurepatchError) return undefined;
    throw error;
  }
}
