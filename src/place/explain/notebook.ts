/** A model thinks of a notebook as its cells. In the file, the line `plot(df)` of a cell is `"plot(df)\n",`. */

import { clip } from "../../text/phrases.js";
import { HINTS } from "../hints.js";
import { ABSENT } from "../match/line-index.js";
import type { Pattern } from "../match/target.js";
import type { Explanation } from "./miss.js";
import { LINE_LENGTH, LINES_AROUND, MOST_LINES } from "./nearest-lines.js";

const NOTEBOOK = /\.ipynb$/i;
/** A notebook's own lines are strings, keys and brackets. */
const LINE_OF_JSON = /^\s*(?:".*",?|"[^"]*":.*|[[\]{},]+)\s*$/;

/** The report on a hunk that quotes a notebook's cell as plain code. Undefined for any other hunk. */
export function explainNotebookMiss(pattern: Pattern): Explanation | undefined {
  const { solid, old, target } = pattern;
  if (!NOTEBOOK.test(target.name)) return undefined;
  if (!solid.some(({ id, line }) => id === ABSENT && !LINE_OF_JSON.test(line.text))) return undefined;
  const origin = originInCell(pattern);
  const start = Math.max(0, origin - LINES_AROUND);
  const end = Math.min(origin + old.length + LINES_AROUND, start + MOST_LINES);
  const shown = target.lines.range(start, end).map((line) => clip(line, LINE_LENGTH).toWellFormed());
  return {
    status: "not_found",
    reason: "The file is a notebook, in which each line of a cell is a JSON string.",
    nearest: { line: start + 1, text: shown.join("\n") },
    hint: [HINTS.notebook, HINTS.checkPlace],
  };
}

/** Where the hunk would start, going by its longest line that a cell has. If no cell has any, that is the first cell. */
function originInCell({ solid, target: { lines } }: Pattern): number {
  const longestFirst = solid.toSorted((a, b) => b.line.text.length - a.line.text.length);
  for (const { line, offset } of longestFirst.slice(0, MOST_LINES)) {
    const found = lines.bytes.indexOf(JSON.stringify(line.text.trim()).slice(1, -1));
    if (found >= 0) return lines.lineAt(found) - offset;
  }
  return lines.lineAt(Math.max(0, lines.bytes.indexOf('"source"')));
}
