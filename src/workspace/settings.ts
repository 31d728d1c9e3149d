import * as z from "zod";
import { SurepatchError } from "../errors.js";
import { PARSED_ONCE } from "../text/json.js";
import { isLegacyEncoding } from "../text/legacy.js";

const MiB = 2 ** 20;
export const DEFAULT_PATCH_SIZE = 16 * MiB;
const amount = z.number().nonnegative();

const settingsSchema = z.strictObject({
  /** The folders in which files may be read and written. Relative paths resolve against the first. */
  roots: z.array(z.string().min(1)),
  /** Where history, journals and locks are kept. */
  stateDir: z.string().min(1).optional(),
  readOnly: z.boolean().default(false),
  /** Globs of paths that may be neither read nor written. */
  protect: z.array(z.string().min(1)).default([]),
  deny: z.array(z.enum(["create", "delete", "rename"])).default([]),
  syntax: z.enum(["warn", "reject", "off"]).default("warn"),
  /** Whether a call that does not say accepts guesses in advance. */
  guess: z.boolean().default(false),
  /** The encoding of files that are neither UTF-8 nor UTF-16. */
  encoding: z.string().refine(isLegacyEncoding, "not a known ASCII-compatible encoding").optional(),
  maxFileSize: amount.default(10 * MiB),
  maxPatchSize: amount.default(DEFAULT_PATCH_SIZE),
  maxFiles: amount.default(5000),
  minFreeSpace: amount.default(100_000_000),
  historyDays: amount.default(30),
  historySize: amount.default(512 * MiB),
  /** A file that gets a JSON line for each call. */
  auditLog: z.string().min(1).optional(),
});

export type WorkspaceOptions = z.input<typeof settingsSchema>;
export type Settings = z.output<typeof settingsSchema>;

export function readSettings(options: unknown): Settings {
  const parsed = settingsSchema.safeParse(options, PARSED_ONCE);
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.map(({ path, message }) => `${path[0]?.toString() ?? "options"}: ${message}`);
  throw new SurepatchError("bad_argument", `Bad setting. ${problems.join("; ")}.`, "Correct it and start again.");
}
