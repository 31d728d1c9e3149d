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
}

const NAMES_SHOWN = 3;

/** A list of files that is short enough for a row. */
export function namesIn(files: string[]): string {
  const shown = files.length > NAMES_SHOWN + 1 ? files.slice(0, NAMES_SHOWN) : files;
  return shown.join(", ") + (shown === files ? "" : `, and ${files.length - shown.length} more`);
}

/** A page is passed on, so its times are in UTC. */
export const minuteOf = (time: string): string => time.slice(0, 16).replace("T", " ");

/** What a person who reviews the change should not miss, each in a word or two. */
export function remarksOn({ guessed, reverted, reverted_files, reverts = [] }: LabelledChange): string[] {
  return [
    reverts.length > 0 && `undoes ${reverts.length > 1 ? `${reverts.length} changes` : reverts[0]}`,
    guessed && "guessed",
    reverted && "undone",
    reverted_files && "partly undone",
  ].filter((remark) => typeof remark === "string");
}
