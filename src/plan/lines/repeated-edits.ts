/** Line edits with no revision prove only their first lines, so only the history shows that they are being sent again. */

import { unlessRefused } from "../../errors.js";
import { type Hunk, statedRange } from "../../patch/model.js";
import { linesOf, tryDecode } from "../../text/encoding.js";
import type { Lines } from "../../text/lines.js";
import type { History } from "../../workspace/history/history.js";
import { RecentChanges } from "../past/recent-changes.js";
import { contentOf, haveMade, hunksFor, type LineEdit, type LineSource } from "./line-edits.js";

const EDITS_LOOKED_AT = 10;

/** Whether the first edit's content stands where it would have put it: a cheap sign that the call may be a repeat. */
export function seemMade(edits: LineEdit[], present: Lines): boolean {
  const startOf = ({ start_line = 1, insert_after }: LineEdit): number =>
    insert_after === -1 ? Infinity : (insert_after ?? start_line - 1);
  const first = edits.reduce((earliest, edit) => (startOf(edit) < startOf(earliest) ? edit : earliest));
  return startOf(first) === Infinity || contentOf(first).every((text, i) => present.is(startOf(first) + i, text));
}

/** Whether just these edits were one of the latest line edits to a file, and have not been taken back. */
export function wereMadeLately(
  edits: LineEdit[],
  file: string,
  source: Omit<LineSource, "numbered">,
  history: History,
): boolean {
  const { name, present } = source;
  const recent = new RecentChanges(history);
  const touches = recent.to(file).filter(({ record, reverted }) => record.tool === "replace_lines" && !reverted);
  return touches.slice(0, EDITS_LOOKED_AT).some((touch) => {
    const { before, after } = recent.contents(touch);
    const [old, fresh] = [before, after].map((content) => content && tryDecode(content.bytes, name));
    if (!old || !fresh) return false;
    const [numbered, result] = [linesOf(old), linesOf(fresh)];
    if (!haveMade(edits, numbered, result)) return false;
    // The same numbers with another `expect` are another call.
    const hunks = unlessRefused(() => hunksFor(edits, { ...source, numbered, present: numbered }));
    if (!hunks) return false;
    return present.bytes.equals(result.bytes) || !hunks.every((hunk) => isAsBefore(hunk, numbered, present));
  });
}

/** Whether a hunk's old lines and the next one are there again, as after `git checkout`. */
function isAsBefore(hunk: Hunk, before: Lines, present: Lines): boolean {
  const { start = 0, end = 0 } = statedRange(hunk) ?? {};
  return before.slice(start, end + 1).equals(present.slice(start, end + 1));
}
