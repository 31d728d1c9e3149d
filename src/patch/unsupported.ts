import { SurepatchError } from "../errors.js";
import type { Cursor } from "./cursor.js";

const UNIFIED = 'a unified diff: "--- a/PATH", "+++ b/PATH", "@@", then lines that start with " ", "-" or "+"';

const FORMATS = [
  {
    marker:
      /^(?:GIT binary patch|Binary files .* differ|Files .* and .* differ|Cannot display: file marked as a binary)/,
    name: "a binary patch",
    hint: "Leave the binary file's section out, and copy that file by other means.",
  },
  {
    marker: /^(?:diff --(?:cc|combined) |@@@+ -\d)/,
    name: "a combined (merge) diff",
    hint: "Send a diff against one parent, as `git diff HEAD^ HEAD` writes it.",
  },
  {
    marker: /^\*{15}(?: .*)?$/,
    next: /^\*\*\* \d+(?:,\d+)? \*{4}/,
    name: "a context diff (diff -c)",
    hint: "Send a unified diff, as `diff -u` writes it.",
  },
  { marker: /^\d+(?:,\d+)?[acd]\d+(?:,\d+)?\r?$/, next: /^[<>]/, name: "a normal diff", hint: "Use `diff -u`." },
  { marker: /^\s*(?:<{5,}|-{5,}) SEARCH/, name: "a SEARCH/REPLACE block", hint: `Rewrite it as ${UNIFIED}.` },
  {
    marker: /^(?:Added|Deleted|Modified): svn:special/,
    name: "a symlink change",
    hint: "Leave that section out, and change the symlink with svn.",
  },
];

/** Refuses by name a format that starts at the cursor and that is not read. */
export function refuseUnsupported(cursor: Cursor): void {
  const line = cursor.line.slice(0, 1000).trimEnd();
  const format = FORMATS.find(
    ({ marker, next }) => marker.test(line) && (next?.test(cursor.lineAt(cursor.at + 1)) ?? true),
  );
  if (!format) return;
  const message = `Line ${cursor.at + 1} of the patch starts ${format.name}, which is not supported.`;
  throw new SurepatchError("unsupported", message, format.hint);
}

export const noDiff = (): SurepatchError =>
  new SurepatchError("malformed", "The text holds no diff.", `Send ${UNIFIED}.`);
