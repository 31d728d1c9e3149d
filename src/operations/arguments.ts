import * as z from "zod";
import { SurepatchError } from "../errors.js";
import { isRecord, PARSED_ONCE, parseJson } from "../text/json.js";
import { closest } from "../text/similarity.js";

/** The arguments that several tools share. */
export const shared = {
  path: z.string().min(1).max(4096),
  id: z.string().min(1).max(100),
  patch: z.string().optional().describe("Unified diff, or a *** Begin Patch envelope"),
  patch_file: z.string().min(1).max(4096).optional().describe("File that holds the patch"),
  file_path: z
    .string()
    .min(1)
    .max(4096)
    .optional()
    .describe("Overrides a one-file patch's name; selects one file of several"),
  base_dir: z.string().min(1).max(4096).optional().describe("Folder that paths are relative to"),
  dry_run: z.boolean().optional().describe("Write nothing; answer with a preview_id"),
  guess: z.boolean().optional().describe("Accept guesses unseen"),
  strict: z.boolean().optional().describe("Exact text and counts only"),
};

export function readArguments<Schema extends z.ZodObject>(schema: Schema, given: unknown): z.output<Schema> {
  const parsed = schema.safeParse(unspell(schema, given ?? {}), PARSED_ONCE);
  if (parsed.success) return parsed.data;
  const known = Object.keys(schema.shape);
  const problems = parsed.error.issues.slice(0, 5).map((issue) => describe(issue, known));
  throw new SurepatchError(
    "bad_argument",
    problems.join(" "),
    `Correct the call. The arguments are: ${known.join(", ")}.`,
  );
}

/** Throws unless exactly one of the named arguments is given. */
export function requireOne<Args>(args: Args, ...names: (keyof Args & string)[]): void {
  const given = names.filter((name) => args[name] !== undefined);
  if (given.length === 1) return;
  const problem =
    given.length === 0 ? `None of ${names.join(", ")} was given.` : `${given.join(" and ")} exclude each other.`;
  throw new SurepatchError("bad_argument", problem, `Pass exactly one of ${names.join(", ")}.`);
}

/** Clients send booleans, numbers and arrays inside strings, and null for an argument that they leave out. */
function unspell(schema: unknown, value: unknown): unknown {
  if (schema instanceof z.ZodOptional) return value === null ? undefined : unspell(schema.unwrap(), value);
  if (schema instanceof z.ZodString || schema === undefined) return value;
  const spelt =
    typeof value === "string" ? (/^-?\d+$/.test(value) ? Number(value) : (parseJson(value) ?? value)) : value;
  if (schema instanceof z.ZodArray && Array.isArray(spelt)) return spelt.map((item) => unspell(schema.element, item));
  if (!(schema instanceof z.ZodObject) || !isRecord(spelt)) return spelt;
  const fields = new Map(Object.entries(schema.shape));
  return Object.fromEntries(Object.entries(spelt).map(([name, field]) => [name, unspell(fields.get(name), field)]));
}

function describe(issue: z.core.$ZodIssue, known: string[]): string {
  const where = issue.path.join(".");
  if (issue.code !== "unrecognized_keys") return `${where || "arguments"}: ${issue.message}.`;
  const unknown = issue.keys.slice(0, 5).map((key) => {
    const near = where === "" ? closest(key, known) : undefined;
    return `Unknown argument ${where && `${where}.`}${key.slice(0, 80)}${near ? ` (did you mean ${near}?)` : ""}.`;
  });
  return unknown.join(" ");
}
