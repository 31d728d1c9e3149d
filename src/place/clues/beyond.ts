/**
 * A hunk that begins or ends with a change shows nothing beyond it. Its author may have thought that a block ended there.
 * These find the line beyond that would then pass to another block.
 */

import type { HunkLine } from "../../patch/model.js";
import { MARKDOWN_FENCE } from "../../structure/depths.js";
import { isDecorator, nameOf } from "../../structure/openers.js";
import { hasWord, indentOf, isBlank } from "../../text/lines.js";
import type { Edit, Fit } from "../match/fit.js";
import type { Pattern } from "../match/pattern.js";
import type { Target } from "../match/target.js";

const mayOpen = ({ kind, text }: HunkLine): boolean =>
  kind !== "context" && (indentOf(text) === "" || nameOf(text) !== undefined);

export function strandedLine(pattern: Pattern, fit: Fit): number | undefined {
  const { hunk, target, hasContext, old, stated } = pattern;
  // `diff -U0` never shows context, so there its lack says nothing.
  if (old.length === 0 || (!hasContext && stated !== undefined)) return undefined;
  const above = hunk.lines[0]?.kind === "context" ? undefined : decoratorAbove(target, fit);
  return above ?? (hunk.lines.at(-1)?.kind === "context" ? undefined : restBelow(pattern, fit));
}

/** The decorator of a definition that the hunk removes, or puts another one in front of. */
function decoratorAbove(target: Target, { start, edits: [edit] }: Fit): number | undefined {
  if (!edit || start === 0 || !isDecorator(target.lines.at(start - 1))) return undefined;
  const decorated = target.blocks.decoratedBy(start - 1);
  if (decorated === undefined || decorated < edit.start || target.removes(start - 1)) return undefined;
  const definesOne = edit.added.some(({ text }) => target.blocks.nameOf(text) !== undefined);
  const isRemoved = decorated < edit.end;
  return (isRemoved ? !definesOne : definesOne) ? start - 1 : undefined;
}

/** The next line of a block that the hunk removes the top of, or starts another block in the midst of. */
function restBelow({ target, hunk }: Pattern, { end, edits }: Fit): number | undefined {
  const { lines } = target;
  let next = end;
  while (next < lines.count && isBlank(lines.at(next))) next++;
  const last = edits.at(-1);
  // Most hunks change no opener, and need not have the file's blocks worked out.
  if (!last || next === lines.count || !hunk.lines.some(mayOpen)) return undefined;
  const { blocks } = target;
  const owner = blocks.aroundNew(next, lines.at(next)).findLast((line) => blocks.nameAt(line) !== undefined);
  if (owner === undefined || target.removes(next)) return undefined;

  const endsOwner = (text: string): boolean => hasWord(text) && !blocks.aroundNew(next, text).includes(owner);
  const addedBy = ({ added }: Edit): string[] => added.map(({ text }) => text);
  const remover = edits.find((edit) => edit.start <= owner && owner < edit.end);
  if (remover) return remover.end > owner + 1 && !addedBy(remover).some(endsOwner) ? next : undefined;
  const added = addedBy(last);
  // In a code sample, a comment looks like a heading.
  if (added.some((text) => MARKDOWN_FENCE.test(text))) return undefined;
  // An opener with no lines of its own is meant for those below it.
  const opensAnother = (text: string): boolean => endsOwner(text) && blocks.nameOf(text) !== undefined;
  return added.filter(hasWord).slice(0, -1).some(opensAnother) ? next : undefined;
}
