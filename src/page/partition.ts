import type { Range } from "../text/lines.js";

/** Some lines of a file, or characters of a line. */
export interface Part extends Range {
  isWanted: boolean;
}

/**
 * Divides a range into the parts that are wanted and the gaps between them. The wanted ranges may overlap, or reach
 * beyond it. A gap under `shortestGap` counts as wanted, since to leave it out would save nothing.
 */
export function partition(whole: Range, wanted: Range[], shortestGap: number): Part[] {
  const parts: Part[] = [];
  const extendTo = (limit: number, isWanted: boolean): void => {
    const last = parts.at(-1);
    const [start, end] = [last?.end ?? whole.start, Math.min(limit, whole.end)];
    if (end <= start) return;
    const part = { start, end, isWanted: isWanted || end - start < shortestGap };
    if (last?.isWanted === part.isWanted) last.end = end;
    else parts.push(part);
  };
  for (const { start, end } of wanted.filter((each) => each.end > each.start).sort((a, b) => a.start - b.start)) {
    extendTo(start, false);
    extendTo(end, true);
  }
  extendTo(whole.end, false);
  return parts;
}
