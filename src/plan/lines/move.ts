/** A move is two line edits: one takes the lines out, and one puts them in. */

import { SurepatchError, type Warning } from "../../errors.js";
import { Blocks } from "../../structure/blocks.js";
import { isMarkdown } from "../../structure/markdown.js";
import { isComment } from "../../structure/openers.js";
import { readable } from "../../text/legacy.js";
import type { Range } from "../../text/lines.js";
import type { GeneratedHunks } from "./generated-hunks.js";
import { Indenter } from "./indenting.js";
import { hunkReplacing, hunksFor, type LineSource, rangeOf } from "./line-edits.js";

interface LineMove {
  start_line: number;
  end_line: number;
  insert_after: number;
  copy?: boolean;
  indent?: number;
}

/** For a move within one file, `from` and `to` have the same name. */
export function hunksForMove(
  { start_line, end_line, insert_after, copy, indent = 0 }: LineMove,
  from: LineSource,
  to: LineSource,
): { files: GeneratedHunks[]; warnings: Warning[] } {
  const isWithinFile = from.name === to.name;
  const removal = { start_line, end_line, content: [], label: `The range in ${from.name}` };
  const range = rangeOf(removal, from.numbered.count, removal.label);
  const indenter = new Indenter(from.name, from.numbered);
  const content = indenter.shift(range, indent, isWithinFile ? indenter : new Indenter(to.name, to.numbered));

  const insertion = { insert_after, content, label: `The insertion into ${to.name}` };
  // An empty file has no line ends for the lines to take, so they keep their own.
  const inserted = hunksFor([insertion], to).map((hunk) =>
    to.present.count === 0 ? hunkReplacing(0, [], content, from.numbered.endNear(range.start)) : hunk,
  );
  // A copy's lines are followed too, so that it never brings back lines that have changed since.
  const removed = hunksFor([removal], from);

  if (copy) return { files: [{ name: to.name, hunks: inserted, source: to }], warnings: indenter.warnings };
  const warnings = [...indenter.warnings, ...commentLeftBehind(from, range)];
  if (!isWithinFile) {
    const files = [
      { name: from.name, hunks: removed, source: from },
      { name: to.name, hunks: inserted, source: to },
    ];
    return { files, warnings };
  }
  if (insert_after > range.start && insert_after < range.end) {
    throw new SurepatchError(
      "bad_argument",
      `insert_after ${insert_after} is inside the lines that are moved.`,
      "Give a line outside the range, numbered as the file is before the move. For another file, give to_file.",
    );
  }
  return { files: [{ name: from.name, hunks: [...removed, ...inserted], source: from }], warnings };
}

/** `#include`, `#!/bin/sh` and `#[test]` only look like comments. */
const isRemark = (text: string): boolean => isComment(text) && !/^\s*#[\w![]/.test(text);

/** Warns if a range starts with a definition, and leaves out the comment that stands right above that. */
function commentLeftBehind({ name, numbered, encoding }: LineSource, { start, end }: Range): Warning[] {
  let [top, first] = [start, start];
  while (top > 0 && isRemark(numbered.at(top - 1))) top--;
  while (first < end && isRemark(numbered.at(first))) first++;
  if (top === start || first === end || isMarkdown(name)) return [];

  const blocks = new Blocks(numbered, name);
  const definition = blocks.decoratedBy(first) ?? first;
  const defined = blocks.nameAt(definition) ?? blocks.nameOfLine(definition);
  if (defined === undefined) return [];
  const message = `${name}: ${readable(defined, encoding)} moves without its comment, which started at line ${top + 1}.`;
  return [{ kind: "structure", message }];
}
