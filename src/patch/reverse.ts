import { SurepatchError, UNDO_BY_ID } from "../errors.js";
import { append } from "../text/lists.js";
import {
  deletesByHash,
  type FilePatch,
  type Hunk,
  type HunkLine,
  oldSide,
  type Patch,
  withNewNumbers,
} from "./model.js";

/** The patch that undoes `patch`. */
export function reversePatch(patch: Patch): Patch {
  const commits = new Map<number | undefined, FilePatch[]>();
  for (const file of patch.files.toReversed()) append(commits, file.commit, [file]);
  // A copy is checked against its source, which must first be back as it was.
  const isCopy = (file: FilePatch): number => Number(file.operation === "copy");
  const ordered = [...commits.values()].flatMap((files) => files.toSorted((a, b) => isCopy(a) - isCopy(b)));
  return { files: ordered.flatMap(reverseFile) };
}

export function reverseHunk(hunk: Hunk): Hunk {
  const lines: HunkLine[] = [];
  let added: HunkLine[] = [];
  for (const line of hunk.lines) {
    if (line.kind === "add") lines.push({ kind: "remove", text: line.text, end: line.end });
    else if (line.kind === "remove") added.push({ kind: "add", text: line.text, end: line.end });
    else {
      for (const each of added) lines.push(each);
      lines.push(line);
      added = [];
    }
  }
  return { ...hunk, oldStart: hunk.newStart ?? hunk.oldStart, newStart: hunk.oldStart, lines: lines.concat(added) };
}

/** An envelope that only removed lines does not say where they stood. */
const withoutGuess = (hunk: Hunk): Hunk =>
  hunk.enveloped && oldSide(hunk).length === 0 ? { ...hunk, enveloped: false } : hunk;

function reverseFile(file: FilePatch): FilePatch[] {
  const { source, target, commit, deletes } = file;
  const reversed = {
    ...file,
    oldMode: file.newMode,
    newMode: file.oldMode,
    oldHash: file.newHash,
    newHash: file.oldHash,
    hunks: withNewNumbers(file.hunks).map(reverseHunk).map(withoutGuess),
  };
  const swapped = { ...reversed, source: target, target: source };
  switch (file.operation) {
    case "create":
      return [{ ...swapped, operation: "delete" }];
    case "delete":
      if (deletes === undefined && !deletesByHash(file)) return [{ ...swapped, operation: "create" }];
      if (typeof deletes === "object") {
        return [{ operation: "copy", source: deletes.copyOf, target: source, commit, hunks: [] }];
      }
      throw new SurepatchError(
        "unsupported",
        `The patch deletes ${file.binary ? "the binary file " : ""}${source} without holding its content, so it cannot be reversed.`,
        UNDO_BY_ID,
      );
    case "rename":
      return [swapped];
    case "copy":
      return [
        { ...reversed, operation: "modify", source: target },
        { operation: "delete", source: target, deletes: { copyOf: source ?? "" }, commit, hunks: [] },
      ];
    default:
      // The names stay, so that the file that was patched is the one that is reverted.
      return [reversed];
  }
}
