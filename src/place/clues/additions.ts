/** What a hunk's added lines themselves say of a place. */

import { isFunction } from "../../structure/openers.js";
import { indentOf, isBlank } from "../../text/lines.js";
import type { Pattern } from "../match/pattern.js";

const IMPORT = /^(?:import [\w{*"'(]|from [\w.]+ import |#include [<"]|use \w+::)/;
const CLOSES_ALL = /^(?:[)\]}]|end$)/;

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
