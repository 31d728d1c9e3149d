/** What the reader knows by sight and does not read. Each is refused by its name. */

import { SurepatchError } from "../../errors.js";
import { MOVE_MARK, READING_MARK } from "../format.js";
import type { Cursor } from "./cursor.js";

const UNIFIED = 'a unified diff: "--- a/PATH", "+++ b/PATH", "@@", then lines that start with " ", "-" or "+"';

const BINARY = {
  name: "a binary patch",
  hint: "Leave the binary file's section out, and copy that file by other means.",
};
const SYMLINK = {
  name: "a change to a symlink",
  hint: "Leave that section out, and change the symlink by other means.",
};
const SUBMODULE = {
  name: "a change to a submodule",
  hint: "Leave that section out, and change the submodule with git.",
};
const BZR = {
  name: "a change that bzr names but does not show",
  hint: "Leave that line out, and make its change by other means.",
};
const KINDS = { binary: BINARY, symlink: SYMLINK, submodule: SUBMODULE };

const FORMATS: { marker: RegExp; next?: RegExp; name: string; hint: string }[] = [
  {
    marker:
      /^(?:GIT binary patch|Binary files .* differ|Files .* and .* differ|Binary file .* has changed|Cannot display: file marked as a binary|svn:mime-type = )/,
    ...BINARY,
  },
  { marker: /^(?:(?:Added|Deleted|Modified): svn:special|Symbolic links .* and .* differ)/, ...SYMLINK },
  // With --submodule=diff the changes inside it follow, and those are read.
  { marker: /^Submodule \S+ [0-9a-f]{7,}\.{2,3}[0-9a-f]{7,}/, next: /^(?!diff --git )/, ...SUBMODULE },
  {
    marker: /^(?:File .* is an? .* while file .* is an? |Index: .* \((?:added|deleted)\)$)/,
    name: "a change whose content the diff left out",
    hint: "Make a diff that holds the file's lines, as `git diff` does, or leave that line out.",
  },
  { marker: /^=== \w+(?: changed)? symlink '/, ...SYMLINK },
  {
    marker: /^=== renamed file '/,
    name: `bzr's "=== renamed file"`,
    hint: 'In its place write three lines, as git does: "diff --git a/OLD b/NEW", "rename from OLD", "rename to NEW".',
  },
  { marker: /^=== (?:renamed directory|copied|kind changed|modified file '.*' \(properties changed:) /, ...BZR },
  { marker: /^=== (?:added|removed) file '/, next: /^(?!--- |Binary )/, ...BZR },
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
    marker: new RegExp(`^${READING_MARK}`),
    name: "a diff that hides changes of whitespace",
    hint: "Make the diff again without -w.",
  },
  {
    marker: new RegExp(`^${MOVE_MARK}`),
    name: "the short diff of a move",
    hint: "Use the move's change_id or preview_id.",
  },
];

/** Refuses by name a format that starts at the cursor and that is not read. */
export function refuseUnsupported(cursor: Cursor): void {
  const line = cursor.line.slice(0, 1000).trimEnd();
  const format = FORMATS.find(
    ({ marker, next }) => marker.test(line) && (next?.test(cursor.lineAt(cursor.at + 1)) ?? true),
  );
  if (format) throw refusal(cursor.at, format);
}

/** The refusal of a section, starting at line `at`, for a file that is no plain text. */
export const unsupportedFile = (kind: keyof typeof KINDS, at: number): SurepatchError => refusal(at, KINDS[kind]);

const refusal = (at: number, { name, hint }: { name: string; hint: string }): SurepatchError =>
  new SurepatchError("unsupported", `Line ${at + 1} of the patch starts ${name}, which is not supported.`, hint);

/** The refusal of a text in which no section starts. */
export class NoDiff extends SurepatchError {
  constructor() {
    super("malformed", "The text holds no diff.", `Send ${UNIFIED}.`);
  }
}
