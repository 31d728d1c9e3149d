/** How a call tells of trouble: a refusal, with its cause and its hint, or a warning. */

import { setImmediate as nextTurn } from "node:timers/promises";

/** Who reads a hint: a tool's caller, or a person who runs the command. */
export type Face = "tool" | "shell";

/** A string suits every face. Advice that names an argument or a tool has words for each, or none where it is of no use. */
export type Advice = string | Partial<Record<Face, string>>;

/** The next step after a refusal: advice, or several pieces in their order. It is put into words for whoever reads it. */
export type Hint = Advice | Hint[];

/** A hint's pieces as one flat list. */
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

const TYPE_OF_CAUSE = {
  not_found: "context_mismatch",
  ambiguous: "context_mismatch",
  already_applied: "context_mismatch",
  overlap: "context_mismatch",
  file_exists: "context_mismatch",
  stale_revision: "context_mismatch",
  conflict: "context_mismatch",
  malformed: "invalid_patch",
  truncated: "invalid_patch",
  no_changes: "invalid_patch",
  unsupported: "invalid_patch",
  outside_roots: "permission_denied",
  protected_path: "permission_denied",
  read_only: "permission_denied",
  not_allowed: "permission_denied",
  access_denied: "permission_denied",
  missing_file: "file_not_found",
  unknown_encoding: "encoding_error",
  unencodable: "encoding_error",
  not_a_file: "io_error",
  system_error: "io_error",
  locked: "io_error",
  cancelled: "io_error",
  damaged_record: "io_error",
  newer_format: "io_error",
  internal_error: "io_error",
  symlink: "symlink_error",
  binary: "binary_file",
  disk_full: "disk_space_error",
  too_large: "resource_limit",
  too_costly: "resource_limit",
  bad_argument: "invalid_argument",
  unknown_id: "invalid_argument",
  new_syntax_error: "syntax_error",
} as const;

export type Cause = keyof typeof TYPE_OF_CAUSE;
export type ErrorType = (typeof TYPE_OF_CAUSE)[Cause];

/** A refusal: `message` says what went wrong and where, `hint` what to do next. */
export class SurepatchError extends Error {
  override readonly name = "SurepatchError";
  readonly type: ErrorType;
  readonly hint: string;
  /** The hint as data, which each face puts into its own words. */
  readonly advice: Advice[];
  /** The parts of the message. The first can stand alone, and is a result's one-line `message`. */
  readonly sentences: string[];

  constructor(
    override readonly cause: Cause,
    problem: string | string[],
    hint: Hint,
  ) {
    const sentences = [problem].flat().filter((sentence) => sentence !== "");
    super(sentences.join(" "));
    this.sentences = sentences;
    this.type = TYPE_OF_CAUSE[cause];
    this.hint = wordsOf(hint);
    this.advice = adviceIn(hint);
  }
}

/** What `attempt` answers, or undefined if it throws a refusal. Any other error is passed on. */
export function unlessRefused<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof SurepatchError) return undefined;
    throw error;
  }
}

/** The `errno` name of a failed system call. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

/** Gives any thrown value a type and a next step. */
export function asRefusal(error: unknown): SurepatchError {
  if (error instanceof SurepatchError) return error;
  const message = error instanceof Error ? error.message : String(error);
  switch (errorCode(error)) {
    case "ENOSPC":
    case "EDQUOT":
    case "EFBIG":
      return new SurepatchError("disk_full", message, "Free some space in the tree or the state folder, then retry.");
    case "EACCES":
    case "EPERM":
    case "EROFS":
      return new SurepatchError("access_denied", message, "Check the permissions of that path and its folder.");
    case "EBUSY":
      return new SurepatchError("locked", message, "Another program has that file open. Close it there, then retry.");
    case "ENAMETOOLONG":
      return new SurepatchError("system_error", message, "Use a shorter name.");
    case undefined:
      return new SurepatchError("internal_error", message, "This is a fault in surepatch. Please report it.");
    default:
      return new SurepatchError("system_error", message, "Check that path and its disk, then retry.");
  }
}

export function throwIfCancelled(signal: AbortSignal | undefined): void {
  if (!signal?.aborted) return;
  throw new SurepatchError(
    "cancelled",
    "The call was cancelled, and nothing was changed.",
    "Send it again if it is still wanted.",
  );
}

/** As `throwIfCancelled`, after the two turns of the event loop in which Ctrl-C or a message is surely heard. */
export async function listenForCancellation(signal: AbortSignal | undefined): Promise<void> {
  await nextTurn();
  await nextTurn();
  throwIfCancelled(signal);
}

/** Something that a caller should hear of, though it does not stop the call. */
export interface Warning {
  kind: string;
  message: string;
}

/** Passes on a warning about something that happened beside a call's own work, whether or not the call succeeds. */
export type Notify = (kind: "recovery" | "history" | "dropped" | "owner" | "audit", message: string) => void;
