import * as z from "zod";
import { type Cause, type ErrorType, SurepatchError } from "../errors.js";
import { OPERATIONS } from "../patch/model.js";
import { FAILURES, LANDINGS } from "../place/explain/hunk-report.js";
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
  ) {
    super(
      cause,
      message,
      `Read offer.guesses and offer.diff. If they are just what you meant, call apply_patch with offer.preview_id. If not: ${hint}`,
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
    ...(error instanceof Offered && { offer: error.offer }),
  };
}

const count = z.number();

const text = z.string();

const hunkReport = z.object({
  hunk: count,
  status: z.enum([...LANDINGS, ...FAILURES]),
  line: count.optional(),
  offset: count.optional(),
  tolerance: text.optional(),
  reason: text.optional(),
  candidates: z.array(count).optional(),
  places: z.array(z.object({ line: count, within: text })).optional(),
  nearest: z.object({ line: count, within: text.optional(), text }).optional(),
  difference: z.object({ line: count, expected: text.optional(), found: text.optional(), marked: text }).optional(),
});

const fileReport = z.object({
  path: text,
  operation: z.enum(OPERATIONS),
  from: text.optional(),
  revision: text.optional(),
  syntax: z.enum(["ok", "error", "skipped"]).optional(),
  status: text.optional(),
  error: text.optional(),
  hunks: z.array(hunkReport).optional(),
});

/** The fields that several results share. */
export const fields = {
  count,
  files: z.array(fileReport),
  /** `change_id` for a write, or `dry_run` and `preview_id`. */
  receipt: {
    base_dir: z.string().optional(),
    change_id: z.string().optional(),
    dry_run: z.boolean().optional(),
    preview_id: z.string().optional(),
  },
  skipped_files: z.array(z.string()).optional(),
  diff: z.string().optional(),
  amend_id: z.string().optional(),
  offer: z.object({ preview_id: text, guesses: z.array(text), diff: text }).optional(),
};

const commonSchema = z.object({
  success: z.boolean(),
  message: z.string(),
  error_type: z.string().optional(),
  cause: z.string().optional(),
  error: z.string().optional(),
  hint: z.string().optional(),
  warnings: z.array(z.object({ kind: z.string(), message: z.string() })).optional(),
});

/** One schema for a tool's successes and failures, since clients check both against it. */
export const resultSchemaOf = (own: z.ZodObject): z.ZodObject => commonSchema.extend(own.partial().shape);

/** JSON Schema as every client takes it: with no `$schema`, and no bounds that only say "a safe integer". */
export function jsonSchemaOf(schema: z.ZodType, io: "input" | "output"): Record<string, unknown> {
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
