import * as z from "zod/mini";
import { SurepatchError } from "../errors.js";
import { IN_ENGLISH } from "../text/json.js";
import { isLegacyEncoding } from "../text/legacy.js";
import { quote } from "../text/phrases.js";

const MiB = 2 ** 20;
/** The limit on a patch, in bytes, unless the user sets another. */
export const DEFAULT_PATCH_SIZE = 16 * MiB;
const name = z.string().check(z.minLength(1));
const amount = z.number().check(z.nonnegative());

/** A program's own check of a file that is to be written. A string that it returns, or an error that it throws, refuses. */
export type Validate = (path: string, content: string) => unknown;

const settingsSchema = z.strictObject({
  /** The folders in which files may be read and written. Relative paths resolve against the first. */
  roots: z.array(name),
  /** Where history, journals and locks are kept. */
  stateDir: z.optional(name),
  readOnly: z._default(z.boolean(), false),
  /** Globs of paths that may be neither read nor written. */
  protect: z._default(z.array(name), []),
  deny: z._default(z.array(z.enum(["create", "delete", "rename"])), []),
  syntax: z._default(z.enum(["warn", "reject", "off"]), "warn"),
  /** Whether a call that does not say accepts guesses in advance. */
  guess: z._default(z.boolean(), false),
  /** Whether git may be asked for the version of a file that a patch names. */
  git: z._default(z.boolean(), true),
  /** The encoding of files that are neither UTF-8 nor UTF-16. */
  encoding: z.optional(z.string().check(z.refine(isLegacyEncoding, "not a known ASCII-compatible encoding"))),
  maxFileSize: z._default(amount, 10 * MiB),
  maxPatchSize: z._default(amount, DEFAULT_PATCH_SIZE),
  maxFiles: z._default(amount, 5000),
  minFreeSpace: z._default(amount, 100_000_000),
  historyDays: z._default(amount, 30),
  historySize: z._default(amount, 512 * MiB),
  /** A file that gets a JSON line for each call. */
  auditLog: z.optional(name),
  /** The session that the history credits with the changes. A new one is made up if none is given. */
  session: z.optional(name),
  /** Is asked about each text file that a write or a dry run would leave changed, by its path from the first root. */
  validate: z.optional(z.custom<Validate>((value) => typeof value === "function", "expected a function")),
});

/** The settings as a caller gives them. */
export type WorkspaceOptions = z.input<typeof settingsSchema>;
/** The settings, checked and with their defaults. */
export type Settings = z.output<typeof settingsSchema>;

export function readSettings(options: unknown): Settings {
  const parsed = settingsSchema.safeParse(options, { ...IN_ENGLISH, reportInput: true });
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.map(({ path, message, input }) => {
    const given = typeof input === "string" ? ` ${quote(input)}` : "";
    return `${path[0]?.toString() ?? "options"}${given}: ${message}`;
  });
  throw new SurepatchError("bad_argument", `Bad setting. ${problems.join("; ")}.`, "Correct it and start again.");
}
