/** The schemas of results. Only a list of tools needs them, so a command never builds them. */

import * as z from "zod/mini";
import { once } from "../once.js";
import { fileReportSchema } from "../plan/plan.js";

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
