import type { LineMap } from "../text/line-map.js";
import { type Hunk, oldSide, statedRange, tally } from "./model.js";

/** The hunks with the new numbers that follow from their old ones. Writers get the old ones right far more often. */
export function withNewNumbers(hunks: Hunk[]): Hunk[] {
  const numbered = hunks.flatMap((hunk) => {
    const range = statedRange(hunk);
    return range ? { hunk, range } : [];
  });
  const newStarts = new Map<Hunk, number>();
  let growth = 0;
  for (const { hunk, range } of numbered.sort((a, b) => a.range.start - b.range.start || a.range.end - b.range.end)) {
    const { added, removed } = tally([hunk]);
    newStarts.set(hunk, Math.max(0, range.start + growth) + Math.sign(hunk.lines.length - removed));
    growth += added - removed;
  }
  return hunks.map((hunk) => ({ ...hunk, newStart: newStarts.get(hunk) }));
}

/** The hunk with its numbers moved to where `map` says that its first line now is. */
export function moved(hunk: Hunk, map: LineMap): Hunk {
  const { oldStart, newStart } = hunk;
  const isForTheTop = oldStart === 1 && hunk.lines[0]?.kind === "add";
  if (oldStart === undefined || isForTheTop) return hunk;
  const start = Math.max(0, oldStart - Math.sign(oldSide(hunk).length));
  const by = map.shifted(start) - start;
  return { ...hunk, oldStart: oldStart + by, newStart: newStart === undefined ? undefined : newStart + by };
}
