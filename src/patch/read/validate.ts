/** Refuses a patch that could be read, but makes no sense as it is written. */

import { SurepatchError } from "../../errors.js";
import { isBlank } from "../../text/lines.js";
import { quote } from "../../text/phrases.js";
import {
  asAdded,
  changesNothing,
  countsAreRight,
  type FilePatch,
  fileNameOf,
  type HunkLine,
  hunksOf,
  isChange,
} from "../model.js";

const WORD_DIFF = /\[-.+?-\]|\{\+.+?\+\}/;

/** Settles what a section does, and makes every line of a new file an added one, now that its hunks and names are known. */
export function normalise(section: FilePatch): void {
  if (section.operation === "mode" && section.hunks.length > 0) section.operation = "modify";
  if (section.operation === "rename" && section.source === section.target) section.operation = "modify";
  if (section.target?.endsWith("/")) {
    const hint = "Name a file: its folders are made with it.";
    throw new SurepatchError("malformed", `${section.target} names a folder.`, hint);
  }
  if (section.operation !== "create") return;
  for (const hunk of section.hunks) {
    const lines = hunk.lines.slice(0, hunk.lines.findLastIndex((line) => isChange(line) || !isBlank(line.text)) + 1);
    // A blank line that lost its `+` can only be added. Any other may as well be a remark.
    const stray = lines.find((line) => line.kind === "remove" || (line.kind === "context" && !isBlank(line.text)));
    if (stray) {
      throw new SurepatchError(
        "malformed",
        `The new file ${section.target} has a line that is not added: ${quote(stray.text)}.`,
        'Start every line of a new file with "+". If that line is only a remark, leave it out.',
      );
    }
    hunk.lines = lines.map(asAdded);
  }
}

/** Refuses a patch that would change nothing, with the likely reason. */
export function requireChange(files: FilePatch[]): void {
  const changes = ({ operation, newMode, hunks }: FilePatch): boolean =>
    operation !== "modify" || newMode !== undefined || !hunks.every(changesNothing);
  if (files.some(changes)) return;
  const hasLine = (test: (line: HunkLine) => boolean): boolean =>
    hunksOf({ files }).some(({ lines }) => lines.some(test));
  if (hasLine(({ bare = false, text }) => bare && WORD_DIFF.test(text.slice(0, 1000)))) {
    const hint = "Make the diff again without --word-diff.";
    throw new SurepatchError("unsupported", "The patch is a word diff, which is not supported.", hint);
  }
  if (hasLine(isChange)) {
    const problem = "The patch changes nothing: it adds the very lines that it removes.";
    throw new SurepatchError("no_changes", problem, 'Write the "+" lines as they should become.');
  }
  const hunks = hunksOf({ files });
  const isAllContext = hunks.length > 0 && hunks.every(countsAreRight);
  throw new SurepatchError(
    "no_changes",
    "The patch changes nothing: no hunk adds or removes a line.",
    isAllContext
      ? "Its counts show that every line is context. Write the hunks again, with the change that you mean."
      : 'Start each removed line with "-" and each added line with "+", in the first column.',
  );
}

/**
 * Refuses commits in reverse order. `git log -p` lists the newest commit first. Then a section ends with the file that
 * an earlier one starts from, as `index 1111..2222` does below `index 2222..3333`. A rename has no hashes, but it shows
 * the same by coming after an edit to its new name.
 */
export function requireOldestFirst(files: FilePatch[]): void {
  // Two hashes may be shortened to different lengths.
  const agree = (a: string, b: string): boolean => a.startsWith(b) || b.startsWith(a);
  const isSame = (a: string | undefined, b: string | undefined): boolean =>
    a !== undefined && b !== undefined && agree(a, b);
  // Once a file has moved away, another may take its name with any content.
  const vacated = new Set(files.flatMap(({ operation, source }) => (operation === "rename" ? source : [])));
  const latest = new Map<string | undefined, FilePatch>();
  for (const section of files) {
    const name = fileNameOf(section);
    const above = latest.get(name);
    latest.set(name, section);
    if (!above || vacated.has(name) || isSame(above.newHash, section.oldHash)) continue;
    const movesOntoEdited =
      section.operation === "rename" && above.operation === "modify" && above.commit !== section.commit;
    if (!movesOntoEdited && !isSame(above.oldHash, section.newHash)) continue;
    throw new SurepatchError(
      "malformed",
      `The commits are in reverse order: the patch has a newer change to ${name} before an older one.`,
      "Put the oldest first, as `git log -p --reverse` and `git format-patch` do.",
    );
  }
}

/**
 * Refuses the move of a submodule.
 * git shows the move of a submodule like that of a file. Only `.gitmodules` tells them apart.
 */
export function refuseMovedSubmodule(files: FilePatch[]): void {
  const lines = files
    .filter(({ source }) => source === ".gitmodules")
    .flatMap(({ hunks }) => hunks.flatMap((hunk) => hunk.lines));
  const paths = new Set(
    lines.flatMap(({ kind, text }) => (kind === "remove" && /^\s*path ?= ?(.+)/.exec(text)?.[1]) || []),
  );
  const moved = files.find(({ operation, source = "" }) => operation === "rename" && paths.has(source));
  if (!moved) return;
  throw new SurepatchError(
    "unsupported",
    `The patch moves the submodule ${moved.source}, which is not supported.`,
    "Leave that section out, and move the submodule with git.",
  );
}
