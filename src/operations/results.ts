/** The fields that every result has, and a refusal as a result. */

import type * as z from "zod/mini";
import { type Cause, type ErrorType, SurepatchError } from "../errors.js";
import { type Advice, type Face, wordsOf } from "../hints.js";
import { afterDeclining } from "../place/explain/hints.js";
import type { Warning } from "../warning.js";
import type { SharedFields } from "./schemas.js";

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

/** The fields of a success and of a failure alike. */
export interface CommonFields extends Partial<Record<(typeof FILE_ARGUMENTS)[number], string>> {
  /** One line for a person. */
  message: string;
  warnings?: Warning[];
}

/** The result of a call that was refused, or that failed. */
export interface Failure extends CommonFields {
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
export type Offer = NonNullable<z.output<SharedFields["offer"]>>;

const ACCEPT: Advice = {
  tool: "Read offer.guesses and the offer's diff. If they are just what you meant, call apply_patch with offer.preview_id.",
  shell: "If the guesses and the diff above are just what you meant, run this again with --guess.",
};

/** A refusal that holds an offer. */
export class Offered extends SurepatchError {
  constructor(
    { cause, sentences, advice }: SurepatchError,
    readonly offer: Offer,
    readonly warnings: Warning[],
  ) {
    super(cause, sentences, [ACCEPT, "If not:", afterDeclining(advice)]);
  }
}

/** A failure holds as many of a success's fields as are known. */
export type Result<Fields> = ({ success: true } & CommonFields & Fields) | (Failure & Partial<Fields>);

/** A refusal as a result, with its hint in the words of `face`. */
export function failure(error: SurepatchError, face?: Face): Failure {
  const { type, cause, message, advice } = error;
  const [summary = message] = error.sentences;
  return {
    success: false,
    message: summary.replaceAll("\n", " "),
    error_type: type,
    cause,
    error: message,
    hint: wordsOf(advice, face),
    ...(error instanceof Offered && { offer: error.offer, warnings: error.warnings }),
  };
}
