import type { Guesses } from "../guesses.js";
import type { FilePatch, Patch } from "../patch/model.js";
import type { Past } from "../plan/past/past.js";
import { PatchPlanner } from "../plan/patch/planner.js";
import type { Draft } from "../workspace/tree/draft.js";
import { execute, type Outcome } from "./execute.js";
import { type GuessArguments, withOffer } from "./offer.js";
import type { Context } from "./operation.js";

/** A patch, and the file that its caller named for it. */
export interface PatchRequest {
  patch: Patch;
  filePath?: string;
  isReversed?: boolean;
  /** Changes the sections once they have the names of their files. */
  rework?: (sections: FilePatch[], draft: Draft, past: Past) => FilePatch[];
}

/** Lands patches as one change, or refuses them, with an offer where there is one. `read` runs once for each attempt. */
export async function executePatch(
  context: Context,
  tool: string,
  args: GuessArguments & { base_dir?: string },
  read: (guesses: Guesses) => Iterable<PatchRequest>,
): Promise<Outcome> {
  const { session } = context;
  const past = session.past();
  const outcome = await withOffer(context, args, async (guesses, dryRun) => {
    const patches = read(guesses);
    return execute(context, { tool, baseDir: args.base_dir, dryRun }, (draft) => {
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
