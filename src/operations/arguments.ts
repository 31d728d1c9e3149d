/** The arguments that tools share, and the checking of a call's arguments. */

import * as z from "zod/mini";
import { SurepatchError } from "../errors.js";
import { IN_ENGLISH, isRecord, parseJson } from "../text/json.js";
import { closest } from "../text/similarity.js";

/** An argument that may be left out, with what a model is told of it. */
export const optional = <Schema extends z.ZodMiniType>(
  schema: Schema,
  description: string,
): z.ZodMiniOptional<Schema> => z.optional(schema).check(z.describe(description));

const path = z.string().check(z.minLength(1), z.maxLength(4096));

/** The arguments that several tools share. */
export const shared = {
  path,
  id: z.string().check(z.minLength(1), z.maxLength(100)),
  patch: optional(z.string(), "Unified diff, or a *** Begin Patch envelope"),
  patch_file: optional(path, "File that holds the patch"),
  file_path: optional(path, "Overrides a one-file patch's name; selects one file of several"),
  base_dir: optional(path, "Folder that paths are relative to"),
  dry_run: optional(z.boolean(), "Write nothing; answer with a preview_id"),
  guess: optional(z.boolean(), "Accept guesses unseen"),
  strict: optional(z.boolean(), "Exact text and counts only"),
  /** `defineOperation` hands it on in the call's context, so a tool need only list it. */
  description: optional(z.string(), "Why, for the history"),
};

/** Checks a call's arguments. Its refusal names each problem, and lists the arguments that there are. */
export function readArguments<Schema extends z.ZodMiniObject>(schema: Schema, given: unknown): z.output<Schema> {
  const parsed = schema.safeParse(coerce(schema, given ?? {}), IN_ENGLISH);
  if (parsed.success) return parsed.data;
  const known = Object.keys(schema.shape);
  const problems = parsed.error.issues.slice(0, 5).map((issue) => describe(issue, known));
  throw new SurepatchError(
    "bad_argument",
    problems,
    `Correct the call. The arguments are: ${Object.entries(schema.shape).map(withFields).join(", ")}.`,
  );
}

/** An argument's name, and for a list of objects their fields: `edits[] {start_line, content}`. */
function withFields([name, schema]: [string, unknown]): string {
  const item = schema instanceof z.ZodMiniArray ? schema.def.element : undefined;
  return item instanceof z.ZodMiniObject ? `${name}[] {${Object.keys(item.shape).join(", ")}}` : name;
}

/** Throws unless exactly one of the named arguments is given. */
export function requireOne<Args>(args: Args, ...names: (keyof Args & string)[]): void {
  const hint = `Pass exactly one of ${names.join(", ")}.`;
  refuseTogether(Object.fromEntries(names.map((name) => [name, args[name]])), hint);
  if (names.every((name) => args[name] === undefined))
    throw new SurepatchError("bad_argument", `None of ${names.join(", ")} was given.`, hint);
}

/** Throws if more than one of these has a value. Their keys are what the message calls them. */
export function refuseTogether(values: Record<string, unknown>, hint = "Give only one of them."): void {
  const given = Object.keys(values).filter((name) => values[name] !== undefined);
  if (given.length > 1) throw new SurepatchError("bad_argument", `${given.join(" and ")} exclude each other.`, hint);
}

/** Undoes what clients do to arguments: booleans, numbers and arrays inside strings, and null for one left out. */
function coerce(schema: unknown, value: unknown): unknown {
  if (schema instanceof z.ZodMiniOptional) return value === null ? undefined : coerce(schema.def.innerType, value);
  if (schema instanceof z.ZodMiniString || schema === undefined) return value;
  const parsed =
    typeof value === "string" ? (/^-?\d+$/.test(value) ? Number(value) : (parseJson(value) ?? value)) : value;
  if (schema instanceof z.ZodMiniArray && Array.isArray(parsed))
    return parsed.map((item) => coerce(schema.def.element, item));
  if (!(schema instanceof z.ZodMiniObject) || !isRecord(parsed)) return parsed;
  const fields = new Map(Object.entries(schema.shape));
  return Object.fromEntries(Object.entries(parsed).map(([name, field]) => [name, coerce(fields.get(name), field)]));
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
