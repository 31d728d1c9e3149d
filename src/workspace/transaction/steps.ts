/** How each file of a plan gets its new content: by a new file, by a new name for the old one, or in place. */

import path from "node:path";
import { type FileChange, renamesIn } from "../tree/footprint.js";
import type { Rights } from "../tree/rights.js";
import { type Content, sameContent } from "../tree/tree.js";

export interface Step extends FileChange {
  /** The step whose `after` is written into this one's present file: itself, or the file's new name. */
  rewrittenAs?: number;
  /** The file that moves here, with its links and its ACL. `times` are for a copy, where it cannot be linked. */
  keeps?: { path: string; times?: Content["times"] };
}

/** Removals go first. A new name may be an old one respelt, or need the old one's place for a folder. */
export function stepsOf(changes: FileChange[], rights: Rights): Step[] {
  const steps: Step[] = changes.map((change) => ({ ...change })).sort((a, b) => Number(!!a.after) - Number(!!b.after));
  const indexOf = new Map(steps.map((step, index) => [step.path, index]));
  const renames = renamesIn(steps);
  for (const step of steps) {
    const { path: file, before, origin } = step;
    const next: Step | undefined = renames.get(file) ?? (origin?.by === "rename" ? undefined : step);
    if (!before || !next?.after) continue;
    const moves = next !== step;
    // A link that we could not remove again would be litter.
    if (moves && !rights.mayUnlinkFrom(path.dirname(next.path), before.stats)) continue;
    const isUnchanged = moves && sameContent(before, next.after);
    if (!isUnchanged && rights.mustKeepFile(file, before.stats) && rights.mayRewrite(before.stats, next.after.mode)) {
      step.rewrittenAs = indexOf.get(next.path);
    }
    if (moves && (isUnchanged || step.rewrittenAs !== undefined))
      next.keeps = { path: file, times: isUnchanged ? before.stats : undefined };
  }
  return steps;
}
