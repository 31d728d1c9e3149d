/**
 * The fields that results share, their schemas, and a refusal as a result. Only a list of tools needs the schemas, so a
 * command never builds them.
 */

import * as z from "zod/mini";
import {
  type Advice,
  type Cause,
  type ErrorType,
  type Face,
  SurepatchError,
  type Warning,
  wordsOf,
} from "../errors.js";
import { once } from "../once.js";
import { afterDeclining } from "../place/hints.js";
import { fileReportSchema } from "../plan/plan.js";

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

export const count = z.number();
const text = z.string();

/** The fields that several results share. */
export const sharedFields = once(() => ({
  files: z.array(fileReportSchema()),
  /** `change_id` for a write, or `dry_run` and `preview_id`. */
  receipt: {
    base_dir: z.optional(text),
    change_id: z.optional(text),
    dry_run: z.optional(z.boolean()),
    preview_id: z.optional(text),
  },
  skipped_files: z.optional(z.array(text)),
  diff: z.optional(text),
  amend_id: z.optional(text),
  offer: z.optional(z.object({ preview_id: text, guesses: z.array(text), diff: text })),
}));

export type SharedFields = ReturnType<typeof sharedFields>;

const commonSchema = once(() =>
  z.object({
    success: z.boolean(),
    message: z.string(),
    error_type: z.optional(z.string()),
    cause: z.optional(z.string()),
    error: z.optional(z.string()),
    hint: z.optional(z.string()),
    warnings: z.optional(z.array(z.object({ kind: z.string(), message: z.string() }))),
  }),
);

/** One schema for a tool's successes and failures, since clients check both against it. */
export function resultSchemaOf(own: z.ZodMiniObject): z.ZodMiniObject {
  // Under --brief, a server may give an excerpt in the place of any diff.
  const excerpt = { diff: z.optional(text), diff_excerpt: z.optional(text) };
  return z.extend(commonSchema(), {
    ...z.partial(own).shape,
    ...("diff" in own.shape && excerpt),
    ...("offer" in own.shape && { offer: z.optional(z.extend(sharedFields().offer.def.innerType, excerpt)) }),
  });
}

/** JSON Schema as every client takes it: with no `$schema`, and no bounds that only say "a safe integer". */
export function jsonSchemaOf(schema: z.ZodMiniType, io: "input" | "output"): Record<string, unknown> {
  const { $schema: _, ...json } = z.toJSONSchema(schema, {
    io,
    override: ({ jsonSchema }) => {
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      delete jsonSchema.minLength;
      delete jsonSchema.maxLength;
      if (io === "output") delete jsonSchema.additionalProperties;
    },
  });
  return json;
}
