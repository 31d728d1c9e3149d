/** Gathers the lines of a section's header: git's, a `---`/`+++` pair, or both. */

import { endsInName, isNullDevice, splitGitNames } from "../names.js";
import type { Cursor } from "./cursor.js";
import { asPair, type Label, readLabel, uncut } from "./labels.js";
import { isLabelPair } from "./markers.js";

const GIT_LINE = "diff --git ";
const GIT_FIELD =
  /^(old mode|new mode|deleted file mode|new file mode|(?:rename|copy) (?:from|to)|(?:dis)?similarity index|index) (.*)/s;

export interface HeaderLines {
  /** The index of the first line. */
  start: number;
  /** What follows `diff --git`, and the two names in it. */
  gitLine?: string;
  gitNames?: [string, string];
  /** git's other lines, such as "rename from", by their opening words. */
  fields: Map<string, string>;
  before?: Label;
  after?: Label;
}

export function readHeaderLines(cursor: Cursor): HeaderLines {
  const start = cursor.at;
  const gitLine = cursor.line.startsWith(GIT_LINE) ? cursor.lineAt(cursor.at++).slice(GIT_LINE.length) : undefined;
  const gitNames = gitLine === undefined ? undefined : splitGitNames(gitLine.trim());
  const fields = new Map<string, string>();
  for (let field = GIT_FIELD.exec(cursor.line); field; field = GIT_FIELD.exec(cursor.lineAt(++cursor.at))) {
    fields.set(field[1] ?? "", field[2] ?? "");
  }
  const afterFields = cursor.at;
  const { before, after } = readLabels(cursor, gitLine);
  const header = { start, gitLine, gitNames, fields, before, after };
  if (ownsLabels(header, cursor)) return header;
  cursor.at = afterFields;
  return { start, gitLine, gitNames, fields };
}

function readLabels(cursor: Cursor, gitLine: string | undefined): Pick<HeaderLines, "before" | "after"> {
  if (isLabelPair(cursor, cursor.skipEmpty(cursor.at))) cursor.at = cursor.skipEmpty(cursor.at);
  const take = (marker: string): Label | undefined => {
    const label = cursor.line.startsWith(marker) ? readLabel(cursor.lineAt(cursor.at++)) : undefined;
    return label?.note && gitLine?.includes(uncut(label).name) ? uncut(label) : label;
  };
  const [before, after] = [take("--- "), take("+++ ")];
  if (!before || !after) return { before, after };
  const pair = asPair(before, after);
  return { before: pair[0], after: pair[1] };
}

/**
 * git's header is whole without hunks if it moves a file, sets a mode, or makes or deletes an empty file.
 * A pair below it may then start the next section.
 */
function ownsLabels({ gitNames, fields, before, after }: HeaderLines, cursor: Cursor): boolean {
  const isMove = fields.has("copy from") || fields.has("rename from");
  if (!gitNames || (!isMove && after?.name === gitNames[1])) return true;
  const names = [before?.name, after?.name].filter((name) => name !== undefined).filter((name) => !isNullDevice(name));
  const newName = names.at(-1);
  if (newName === undefined) return true;
  const [creates, deletes] = [before, after].map((label) => isNullDevice(label?.name ?? ""));
  const agrees = names.some((name) => gitNames.some((known) => isOneFile(name, known)));
  if (fields.has("copy from")) return !creates && !deletes && isOneFile(newName, gitNames[1]);
  if (fields.has("rename from")) return !creates && !deletes && agrees;
  if (agrees) return true;

  const isWhole = [...fields.keys()].some((field) => field !== "index");
  const isContinued = (creates && fields.has("new file mode")) || (deletes && fields.has("deleted file mode"));
  if (isWhole && !isContinued) return false;
  const problem = `names ${newName}, but the "diff --git" line above it names ${gitNames[1]}`;
  throw cursor.malformed(problem, "Use the same name in every line of that file's header.", cursor.at - 1);
}

function isOneFile(...names: [string, string]): boolean {
  const [one = "", other = ""] = names.map((name) => name.trim().replace(/^(?:[ab]\/)?(?:\.\/)?/, ""));
  return endsInName(one, other) || endsInName(other, one);
}
