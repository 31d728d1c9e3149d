/** What a hunk's added lines themselves say of a place. */

import { isFunction } from "../../text/block-names.js";
import { indentOf, isBlank } from "../../text/lines.js";
import type { Findings } from "./findings.js";
import type { Fit } from "./fit.js";
import type { Pattern } from "./pattern.js";

const IMPORT = /^(?:import [\w{*"'(]|from [\w.]+ import |#include [<"]|use \w+::)/;
const CLOSES_ALL = /^(?:[)\]}]|end$)/;
/** A decorator or a directive may tell two definitions of one name apart, as `@overload` and `#[cfg(unix)]` do. */
const TELLS_APART = /^\s*(?:@|#\[|#if|#else)/;
/** Go's `init`, a clause in Elixir, and what may be the first line of an overload in TypeScript. */
const MAY_REPEAT = /^func init\(| do$|function .*\($/;

/** The line that already defines a function which the hunk adds, in the same block, and which the patch leaves there. */
export function definedAlready(findings: Findings, { edits }: Fit): number | undefined {
  // A line that is further out may open another block, and part the two.
  const outermost = edits
    .flatMap(({ added }) => added)
    .reduce((least, { text }) => (isBlank(text) ? least : Math.min(least, indentOf(text).length)), Infinity);
  for (const { start, added } of edits) {
    let above = start > 0 ? findings.pattern.target.lines.at(start - 1) : "";
    for (const { text } of added) {
      const isPlain = indentOf(text).length === outermost && isFunction(text) && !TELLS_APART.test(above);
      const found = isPlain && !MAY_REPEAT.test(text) ? namesakeOf(findings, text, start) : undefined;
      if (found !== undefined) return found;
      above = text;
    }
  }
  return undefined;
}

function namesakeOf({ pattern, headings }: Findings, opener: string, at: number): number | undefined {
  const { blocks, index, lines, effort } = pattern.target;
  const name = blocks.nameOf(opener);
  if (name === undefined) return undefined;
  // Without context, the hunk may be meant to replace the function, and so have another signature.
  const alike = pattern.hasContext ? index.linesWith(index.idOf(opener)) : headings.lines.defining(name);
  effort.spend(10 * alike.length);
  const holder = blocks.aroundNew(at, opener).at(-1);
  return alike.find(
    (line) =>
      blocks.around(line).at(-1) === holder && blocks.nameOf(lines.at(line)) === name && isPlainlyKept(pattern, line),
  );
}

const isPlainlyKept = ({ target }: Pattern, line: number): boolean =>
  !target.removes(line) && !(line > 0 && TELLS_APART.test(target.lines.at(line - 1)));

/** Why lines that an envelope adds with no anchor can hardly be meant for the end of the file. */
export function suitsNoEnd({ hunk, target }: Pattern): "repeats_file" | "not_for_the_end" | false {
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
