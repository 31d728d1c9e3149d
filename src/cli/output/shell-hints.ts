/**
 * Hints are written for a tool's caller. This gives a person in a shell the same advice in the command's own words.
 * Only whole sentences are swapped, so a file's name or text in a hint is never touched.
 */

/** An empty replacement drops advice that a shell cannot follow. */
export const IN_A_SHELL: ReadonlyMap<string, string> = new Map([
  ["Read offer.guesses and the offer's diff.", ""],
  [
    "If they are just what you meant, call apply_patch with offer.preview_id.",
    "If the guesses and the diff above are just what you meant, run this again with --guess.",
  ],
  [
    "Correct the hunk's old lines from `nearest`, which is what the file really has.",
    "Correct the hunk's old lines from the file's lines above.",
  ],
  ["Send only the mended hunks, with amend_id: they replace all that failed, and the rest is kept.", ""],
  [
    "To add a true duplicate, give its exact line and set strict.",
    "To add a true duplicate, give its exact line and pass --strict.",
  ],
  ["Correct the counts, or leave out strict.", "Correct the counts, or leave out --strict."],
  ["Or name the file in file_path.", "Or name the file with --file."],
  [
    "Pass one of those as file_path, or leave it out to apply them all.",
    "Give --file one of those, or leave it out to apply them all.",
  ],
  [
    "Read the change's diff in the history, and patch by hand.",
    'Read the diff with "surepatch history ID", and patch by hand.',
  ],
  [
    "Or, if later changes made the edits, undo them too, with since.",
    "Or, if later changes made the edits, undo them too, with --since.",
  ],
  [
    "Move away what has been put there since, or undo the later changes too, with since.",
    "Move away what has been put there since, or undo the later changes too, with --since.",
  ],
  ["List the changes with patch_history.", 'List the changes with "surepatch history".'],
  [
    "Revert the change by its change_id, which patch_history lists.",
    'Use "surepatch undo" with the id that "surepatch history" lists.',
  ],
  [
    "Pass output_file to get the exact bytes, or name the encoding with --encoding.",
    "Pass --output to get the exact bytes, or name the encoding with --encoding.",
  ],
  ["Choose a new name for output_file.", "Give --output a new name."],
  ["Pass target_file to say where it goes.", "Name the target after the backup."],
  ["Ask the user to make it writable.", "Make it writable."],
]);

const OTHERWISE = "If not: ";
/** In a shell the reader is the user. */
const ASKS_THE_USER = /^([A-Z][a-z ,]+, or) ask the user to ([a-z -]+\.)$/;

export function hintForShell(hint: string): string {
  const swap = (sentence: string): string =>
    sentence.startsWith(OTHERWISE)
      ? OTHERWISE + swap(sentence.slice(OTHERWISE.length))
      : (IN_A_SHELL.get(sentence) ?? sentence.replace(ASKS_THE_USER, "$1 $2"));
  return hint
    .split(/(?<=[.?]) (?=[A-Z])/)
    .map(swap)
    .filter((sentence) => sentence !== "")
    .join(" ");
}
