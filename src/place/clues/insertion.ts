/** Where a hunk could go that only adds lines, and has no context to look for. */

import { isDecorator } from "../../structure/openers.js";
import { hasWord, indentOf } from "../../text/lines.js";
import { type Fit, fitAt } from "../match/fit.js";
import type { Pattern } from "../match/pattern.js";
import type { Target } from "../match/target.js";
import type { Findings } from "./findings.js";
import type { Region } from "./headings.js";

export function insertionPoints(findings: Findings): Fit[] {
  const { pattern } = findings;
  const { count } = pattern.target.lines;
  const at = (line: number): Fit[] => [fitAt(pattern, line) ?? []].flat();
  if (count === 0) return at(0);
  const numbered = findings.numberedLines.at(-1);
  if (numbered !== undefined) return at(numbered);
  const heading = pattern.hunk.atEnd ? undefined : findings.heading;
  if (!heading) return at(count);
  return heading.missing ? [] : heading.regions.flatMap((region) => under(pattern, heading.text, region) ?? []);
}

function under(pattern: Pattern, anchor: string, region: Region): Fit | undefined {
  const { hunk, target } = pattern;
  const { lines, blocks } = target;
  const worded = hunk.lines.map(({ text }) => text).filter(hasWord);
  const { start, decorated } = region;
  // Lines that are deeper than a decorator, and no arguments of it, belong in its function.
  const isDeeper = indentOf(worded[0] ?? "").length > indentOf(lines.at(start)).length;
  if (decorated !== undefined && isDeeper && !blocks.opens(start) && !isDecorator(worded[0] ?? "")) {
    return under(pattern, "", {
      start: decorated,
      end: region.end,
      opensBlock: region.opensBlock,
      next: decorated + 1,
    });
  }
  const next = region.opensBlock && !/[(,]$/.test(anchor) ? bodyOf(target, region) : region.next;
  // Models drop indentation, so only a definition shows that lines are no part of the body, unless indentation is syntax.
  const isSyntax = /:\s*$|^\s*- /.test(lines.at(next - 1));
  const telling = isSyntax ? worded[0] : worded.find((text) => blocks.nameOf(text) !== undefined);
  const isInside = telling === undefined || blocks.aroundNew(next, telling).some((opener) => opener >= region.start);
  if (!region.opensBlock || isInside) return fitAt(pattern, next);

  // A new function right under another's first line would cut that one off from its body.
  let end = region.end;
  while (end > next && lines.at(end - 1).trim() === "" && hunk.lines[0]?.text === "") end--;
  const fit = fitAt(pattern, end);
  fit?.faults.push({ kind: "after_block", at: end, lines: 0 });
  return fit;
}

/** The first line of a block's body: after a signature that is wrapped, and a brace on a line of its own. */
function bodyOf({ lines }: Target, { start, next, end }: Region): number {
  const count = (line: number, mark: string): number => lines.at(line).split(mark).length;
  const opensBody = (line: number): boolean => /[{:]$|=>$/.test(lines.at(line).trimEnd());
  let line = next;
  let open = next === start + 1 && !opensBody(start) ? count(start, "(") - count(start, ")") : 0;
  for (; open > 0 && line < end; line++) open += count(line, "(") - count(line, ")");
  // A call's arguments are no signature: they are the block.
  if (line > next && !opensBody(line - 1) && lines.at(line).trim() !== "{") return next;
  return line + Number(lines.at(line).trim() === "{");
}
