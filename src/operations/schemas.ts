/** The schemas of results. Only a list of tools needs them, so a command never builds them. */

import * as z from "zod";
import { once } from "../once.js";
import { OPERATIONS } from "../patch/model.js";
import { FAILURES, LANDINGS } from "../place/explain/hunk-report.js";

export const count = z.number();
const text = z.string();

/** The fields that several results share. */
export const sharedFields = once(() => {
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

  return {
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
});

export type SharedFields = ReturnType<typeof sharedFields>;

const commonSchema = once(() =>
  z.object({
    success: z.boolean(),
    message: z.string(),
    error_type: z.string().optional(),
    cause: z.string().optional(),
    error: z.string().optional(),
    hint: z.string().optional(),
    warnings: z.array(z.object({ kind: z.string(), message: z.string() })).optional(),
  }),
);

/** One schema for a tool's successes and failures, since clients check both against it. */
export const resultSchemaOf = (own: z.ZodObject): z.ZodObject => commonSchema().extend(own.partial().shape);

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
