import type { Guesses } from "../guesses.js";
import type { FilePatch, Patch } from "../patch/model.js";
import { PatchPlanner } from "../plan/patch/planner.js";
import type { Draft } from "../workspace/tree/draft.js";
import { execute, type Outcome } from "./execute.js";
import { type GuessArguments, withOffer } from "./offer.js";
import type { Context } from "./operation.js";

/** A patch, and the file that its caller named for it. */
export interface Addressed {
  patch: Patch;
  filePath?: string;
  isReversed?: boolean;
  /** Changes the sections once they have the names of their files. */
  rework?: (sections: FilePatch[], draft: Draft) => FilePatch[];
}

/** Lands patches as one change, or refuses them, with an offer where there is one. `read` runs once for each attempt. */
export function executePatch(
  context: Context,
  tool: string,
  args: GuessArguments & { base_dir?: string },
  read: (guesses: Guesses) => Iterable<Addressed>,
): Promise<Outcome> {
  return withOffer(context, args, async (guesses, dryRun) => {
    const patches = read(guesses);
    return execute(context, { tool, baseDir: args.base_dir, dryRun }, (draft) => {
      const planner = new PatchPlanner(draft, context.session.settings, args, guesses);
      for (const { patch, filePath, isReversed, rework } of patches) {
        const sections = planner.select(patch, filePath, isReversed);
        if (planner.addSections(rework?.(sections, draft) ?? sections).failed && !args.partial) break;
      }
      return planner.finish();
    });
  });
}
