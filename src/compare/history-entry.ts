/** What the terminal's list and the page say of a change, beside its lines. */

/** Who made a change, when and why. */
export interface LabelledChange {
  change_id: string;
  time: string;
  tool: string;
  files: string[];
  description?: string;
  client?: string;
  branch?: string;
  guessed?: boolean;
  reverted: boolean;
  /** The files that have been taken back, where others have not. */
  reverted_files?: string[];
  reverts?: string[];
  /** It took back only some files of those changes. */
  reverts_in_part?: boolean;
}

const NAMES_SHOWN = 3;

/** A list of files that is short enough for a row. */
export function shortFileList(files: string[]): string {
  const shown = files.length > NAMES_SHOWN + 1 ? files.slice(0, NAMES_SHOWN) : files;
  return shown.join(", ") + (shown === files ? "" : `, and ${files.length - shown.length} more`);
}

export const undoVerb = (isInPart?: boolean): string => (isInPart ? "undoes part of" : "undoes");

/** What a person who reviews the change should not miss, each in a word or two. */
export function badgesOf({
  guessed,
  reverted,
  reverted_files,
  reverts = [],
  reverts_in_part,
}: LabelledChange): string[] {
  return [
    reverts.length > 0 &&
      `${undoVerb(reverts_in_part)} ${reverts.length > 1 ? `${reverts.length} changes` : reverts[0]}`,
    guessed && "guessed",
    reverted && "undone",
    reverted_files && "partly undone",
  ].filter((remark) => typeof remark === "string");
}
