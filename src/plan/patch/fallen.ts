/** A draft cannot take a step back, so a partial patch whose steps depend on each other is tried on a spare one first. */

import { type FilePatch, nameOf } from "../../patch/model.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { isAlreadyDone } from "./rejection.js";
import type { SectionPlanner, SectionResult } from "./section.js";
import { heldBack, Ties } from "./section-dependencies.js";

/** The tied sections that fail as a whole, and all that fall with them. `spare` gives a planner on a fresh draft. */
export function fallenTogether(
  sections: FilePatch[],
  tree: Tree,
  spare: () => SectionPlanner,
): Map<FilePatch, SectionResult> {
  const fallen = new Map<FilePatch, SectionResult>();
  const ties = new Ties(sections, tree);
  // Holding a section back may make another fail.
  for (let goesOn = ties.areAny; goesOn; ) {
    const known = fallen.size;
    const failures = [...spare().planAll(sections, fallen)].filter(
      ([section, result]) => !fallen.has(section) && failsWhole(section, result),
    );
    const falling = failures.filter(([section]) => ties.fallingWith(section).length > 0);
    for (const [section, result] of falling) fallen.set(section, result);
    for (const [section] of falling) {
      for (const tied of ties.fallingWith(section).filter((each) => !fallen.has(each))) {
        const result = { file: tree.resolve(nameOf(tied) ?? ""), error: heldBack(tied, section), isHeldBack: true };
        fallen.set(tied, result);
        falling.push([tied, result]);
      }
    }
    goesOn = fallen.size > known;
  }
  return fallen;
}

const failsWhole = (section: FilePatch, result: SectionResult): boolean =>
  "error" in result ? !isAlreadyDone({ section, error: result.error }) : !result.lands;
