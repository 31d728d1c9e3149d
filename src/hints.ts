/** A hint is the next step after a refusal. It is kept as data, and put into words for whoever reads it. */

/** Who reads a hint: a tool's caller, or a person who runs the command. */
export type Face = "tool" | "shell";

/** A string suits every face. Advice that names an argument or a tool has words for each, or none where it is of no use. */
export type Advice = string | Partial<Record<Face, string>>;

/** Advice, or several pieces in the order in which they are read. */
export type Hint = Advice | Hint[];

export const adviceIn = (hint: Hint): Advice[] => (Array.isArray(hint) ? hint.flatMap(adviceIn) : [hint]);

/** A hint in the words of one face. */
export const wordsOf = (hint: Hint, face: Face = "tool"): string =>
  adviceIn(hint)
    .flatMap((advice) => (typeof advice === "string" ? advice : (advice[face] ?? [])))
    .join(" ");

/** What the reader can do, or else what only the user can. In a shell the reader is the user. */
export const orAskTheUser = (ownStep: string, usersStep: string): Advice => ({
  tool: `${ownStep}, or ask the user to ${usersStep}.`,
  shell: `${ownStep}, or ${usersStep}.`,
});

export const LIST_CHANGES: Advice = {
  tool: "List the changes with patch_history.",
  shell: 'List the changes with "surepatch history".',
};

export const UNDO_BY_ID: Advice = {
  tool: "Revert the change by its change_id, which patch_history lists.",
  shell: 'Use "surepatch undo" with the id that "surepatch history" lists.',
};

export const NAME_THE_FILE: Advice = { tool: "Or name the file in file_path.", shell: "Or name the file with --file." };
