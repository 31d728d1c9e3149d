/** Where a hunk could go that only adds lines, and has no context to look for. */

import { hasWord } from "../../text/lines.js";
import type { Findings } from "./findings.js";
import { type Fit, fitAt } from "./fit.js";
import type { Region } from "./headings.js";
import type { Pattern } from "./pattern.js";

export function insertionPoints(findings: Findings): Fit[] {
  const { pattern } = findings;
  const { count } = pattern.target.lines;
  const at = (line: number): Fit[] => [fitAt(pattern, line) ?? []].flat();
  if (count === 0) return at(0);
  const numbered = findings.numberedLines.at(-1);
  if (numbered !== undefined) return at(numbered);
  const heading = pattern.hunk.atEnd ? undefined : findings.heading;
  if (!heading) return at(count);
  return heading.missing ? [] : heading.regions.flatMap((region) => under(pattern, region) ?? []);
}

function under(pattern: Pattern, region: Region): Fit | undefined {
  const { hunk, target } = pattern;
  const { lines, blocks } = target;
  const next = region.next + Number(region.opensBlock && lines.at(region.next).trim() === "{");
  const worded = hunk.lines.map(({ text }) => text).filter(hasWord);
  const isInside = (text: string): boolean => blocks.aroundNew(next, text).some((opener) => opener >= region.start);
  const definition = worded.find((text) => blocks.nameOf(text) !== undefined);
  if (!region.opensBlock || definition === undefined || isInside(definition)) return fitAt(pattern, next);

  // A new function right under another's first line would cut that one off from its body.
  let end = region.end;
  while (end > next && lines.at(end - 1).trim() === "" && hunk.lines[0]?.text === "") end--;
  const fit = fitAt(pattern, end);
  fit?.faults.push({ kind: "after_block", at: end, lines: 0 });
  return fit;
}
