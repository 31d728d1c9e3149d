/** Where a hunk could go that only adds lines, and has no context to look for. */

import { isDecorator, isFunction } from "../../structure/openers.js";
import { hasWord, indentOf, isBlank } from "../../text/lines.js";
import { fitAt } from "../match/build-fit.js";
import type { Fit } from "../match/fit.js";
import type { Pattern, Target } from "../match/target.js";
import type { Findings } from "./findings.js";
import type { Region } from "./headings.js";

const IMPORT = /^(?:import [\w{*"'(]|from [\w.]+ import |#include [<"]|use \w+::)/;
const CLOSES_ALL = /^(?:[)\]}]|end$)/;

/** The places that its number, its anchor or the end of the file give it. */
export function insertionPoints(findings: Findings): Fit[] {
  const { pattern } = findings;
  const { count } = pattern.target.lines;
  const at = (line: number): Fit[] => [fitAt(pattern, line) ?? []].flat();
  if (count === 0) return at(0);
  const numbered = findings.numberedLines.at(-1);
  if (numbered !== undefined) return at(numbered);
  const heading = pattern.hunk.atEnd ? undefined : findings.heading;
  if (!heading) return at(count);
  return heading.missing ? [] : heading.regions.flatMap((region) => underAnchor(pattern, heading.text, region) ?? []);
}

/**
 * Lines go right below their anchor, or at the top of its body if it opens a block. But lines that cannot be part of
 * that body follow the whole block, which is a guess:
 *
 *     @@ def f():
 *     +def g():       after the last line of `f`
 *     +    pass
 */
function underAnchor(pattern: Pattern, anchor: string, region: Region): Fit | undefined {
  const { hunk, target } = pattern;
  const { lines, blocks } = target;
  const worded = hunk.lines.map(({ text }) => text).filter(hasWord);
  const { start, decorated } = region;
  // Lines that are deeper than a decorator, and no arguments of it, belong in its function.
  const isDeeper = indentOf(worded[0] ?? "").length > indentOf(lines.at(start)).length;
  const isStatement = isDeeper && !blocks.opens(start) && !isDecorator(worded[0] ?? "");
  if (decorated !== undefined && isStatement) {
    return underAnchor(pattern, "", {
      start: decorated,
      end: region.end,
      opensBlock: region.opensBlock,
      next: decorated + 1,
    });
  }
  // An anchor that ends in `(` or `,` points into the list that it starts.
  const next = region.opensBlock && !/[(,]$/.test(anchor) ? bodyOf(target, region) : region.next;
  // Models drop indentation, so only a definition shows that lines are no part of the body, unless indentation is syntax.
  const isSyntax = /:\s*$|^\s*- /.test(lines.at(next - 1));
  const telling = isSyntax ? worded[0] : worded.find((text) => blocks.nameOf(text) !== undefined);
  const isInside = telling === undefined || blocks.aroundNew(next, telling).some((opener) => opener >= region.start);
  if (!region.opensBlock || isInside) return fitAt(pattern, next);

  // A new function right under another's first line would cut that one off from its body.
  // If it brings its own blank line, it goes above those that end the block.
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
  const isLoneBrace = lines.at(line).trim() === "{";
  const isCall = line > next && !opensBody(line - 1) && !isLoneBrace;
  return isCall ? next : line + Number(isLoneBrace);
}

/**
 * Why lines that an envelope adds with no anchor can hardly be meant for the end of the file, or false if they can.
 * They may be the whole file again, if they start with its first import and go on to a function. They may be imports,
 * below the last block of code. Or they may be a method, below its class's closing brace or inside a plain function.
 */
export function whyNotAtEnd({ hunk, target }: Pattern): "repeats_file" | "not_for_the_end" | false {
  const added = hunk.lines.map(({ text }) => text).filter((text) => !isBlank(text));
  const [first = ""] = added;
  const startsWithImport = IMPORT.test(first);
  if (!startsWithImport && indentOf(first) === "") return false;

  const { lines, blocks, index } = target;
  const last = index.solid.at(-1) ?? 0;
  if (startsWithImport) {
    if (first === lines.at(index.solid[0] ?? 0) && added.some(isFunction)) return "repeats_file";
    const [outermost] = blocks.around(last);
    const endsInCode = outermost !== undefined && !IMPORT.test(lines.at(outermost));
    return endsInCode && added.every((text) => IMPORT.test(text)) && "not_for_the_end";
  }
  if (blocks.nameOf(first) === undefined) return false;
  const holder = blocks.aroundNew(lines.count, first).at(-1);
  const isOutsideClass =
    CLOSES_ALL.test(lines.at(last)) || (isFunction(first) && isFunction(lines.at(holder ?? lines.count)));
  return isOutsideClass && "not_for_the_end";
}
