import { type Cause, type ErrorType, SurepatchError } from "../errors.js";
import { afterDeclining } from "../place/explain/hints.js";
import type { Warning } from "../plan/plan.js";

/** The arguments that name files. A result echoes those that were given. */
export const FILE_ARGUMENTS = [
  "file_path",
  "patch_file",
  "base_dir",
  "original_file",
  "modified_file",
  "output_file",
  "backup_file",
  "target_file",
] as const;

export interface Common extends Partial<Record<(typeof FILE_ARGUMENTS)[number], string>> {
  /** One line for a person. */
  message: string;
  warnings?: Warning[];
}

export interface Failure extends Common {
  success: false;
  error_type: ErrorType;
  cause: Cause;
  /** What went wrong, and where. */
  error: string;
  /** The next step. */
  hint: string;
  offer?: Offer;
}

/** What would land if some guesses are right. */
export interface Offer {
  preview_id: string;
  guesses: string[];
  diff: string;
}

/** A refusal that holds an offer. */
export class Offered extends SurepatchError {
  constructor(
    { cause, message, hint }: SurepatchError,
    readonly offer: Offer,
    readonly warnings: Warning[],
  ) {
    super(
      cause,
      message,
      `Read offer.guesses and the offer's diff. If they are just what you meant, call apply_patch with offer.preview_id. If not: ${afterDeclining(hint)}`,
    );
  }
}

/** A failure holds as many of a success's fields as are known. */
export type Result<Fields> = ({ success: true } & Common & Fields) | (Failure & Partial<Fields>);

export function failure(error: SurepatchError): Failure {
  const { type, cause, message, hint } = error;
  const [sentence = ""] = message.split(/(?<=\.) (?=[A-Z])|\n/, 1);
  return {
    success: false,
    message: sentence,
    error_type: type,
    cause,
    error: message,
    hint,
    ...(error instanceof Offered && { offer: error.offer, warnings: error.warnings }),
  };
}
