import type * as z from "zod";
import { DEFAULT_CONTEXT, diffHunks } from "./diff/hunks.js";
import { asRefusal, SurepatchError } from "./errors.js";
import { Guesses } from "./guesses.js";
import type { Operation } from "./operations/operation.js";
import { type Failure, failure, type Result } from "./operations/results.js";
import { Session } from "./operations/session.js";
import { applyPatches } from "./operations/tools/apply-patches.js";
import { operations } from "./operations/tools/table.js";
import { namesOf, type Patch } from "./patch/model.js";
import { parsePatch } from "./patch/parse.js";
import { Applier } from "./place/apply.js";
import { mismatch } from "./place/explain/refusal.js";
import type { HunkReport } from "./place/explain/report.js";
import { fromString, textOf } from "./text/encoding.js";
import { readSettings, type WorkspaceOptions } from "./workspace/settings.js";

type Method<Input extends z.ZodObject, Output extends z.ZodObject> = (
  args: z.input<Input>,
  options?: { signal?: AbortSignal },
) => Promise<Result<z.output<Output>>>;

type Operations = typeof operations & { applyPatches: typeof applyPatches };

/** The tools as methods, with the tools' own arguments and results. None throws: a refusal is a result. */
export type Workspace = { [Name in keyof Operations]: Method<Operations[Name]["input"], Operations[Name]["output"]> };

/** Throws a `SurepatchError` for a bad option or a root that is not a folder. */
export function openWorkspace(options: WorkspaceOptions): Workspace {
  const settings = readSettings(options);
  if (settings.roots.length === 0) {
    throw new SurepatchError("bad_argument", "roots is empty.", "Name at least one folder.");
  }
  const session = new Session(settings);
  const method =
    <Input extends z.ZodObject, Output extends z.ZodObject>(
      operation: Operation<Input, Output>,
    ): Method<Input, Output> =>
    (args, call) =>
      operation.perform(session, args, { signal: call?.signal });
  return {
    applyPatch: method(operations.applyPatch),
    applyPatches: method(applyPatches),
    validatePatch: method(operations.validatePatch),
    revertPatch: method(operations.revertPatch),
    generatePatch: method(operations.generatePatch),
    inspectPatch: method(operations.inspectPatch),
    backupFile: method(operations.backupFile),
    restoreBackup: method(operations.restoreBackup),
    readLines: method(operations.readLines),
    replaceLines: method(operations.replaceLines),
    patchHistory: method(operations.patchHistory),
  };
}

/** `hunks` lists those that did not land verbatim, or on a failure those that did not land. */
export type TextResult = ({ success: true; text: string } | Failure) & { hunks: HunkReport[] };

/** Applies a one-file patch to a string, by the same rules as to a file. */
export function applyToText(text: string, patch: string | Patch, options: { strict?: boolean } = {}): TextResult {
  try {
    const { files } = typeof patch === "string" ? parsePatch(patch) : patch;
    const names = namesOf(files);
    if (names.size > 1) {
      throw new SurepatchError(
        "bad_argument",
        `The patch is for ${names.size} files.`,
        "Pass { files: [one] } from parsePatch.",
      );
    }
    const [name = "the text"] = names;
    const applier = new Applier(options, new Guesses());
    let file = fromString(text);
    let notes: HunkReport[] = [];
    let number = 1;
    for (const section of files) {
      const { operation, hunks, deletes } = section;
      if (operation === "create" && file.bytes.length > 0) {
        throw new SurepatchError(
          "file_exists",
          `The patch creates ${name}, but the text is not empty.`,
          'Apply it to "".',
        );
      }
      const applied = applier.apply(file, name, section, number);
      const error = mismatch([{ path: name, hunks: applied.failures }]);
      if (error) return { ...failure(error), hunks: applied.failures };
      if (operation === "delete" && applied.result.bytes.length > 0 && deletes !== "any content") {
        throw new SurepatchError(
          "not_found",
          `The patch deletes ${name}, but leaves some of its lines.`,
          'List every line with "-".',
        );
      }
      file = operation === "delete" ? fromString("") : applied.result;
      notes = notes.concat(applied.notes);
      number += hunks.length;
    }
    return { success: true, text: textOf(file), hunks: notes };
  } catch (error) {
    return { ...failure(asRefusal(error)), hunks: [] };
  }
}

/** The patch that turns one string into another. It has no files when they are the same. */
export function diffText(before: string, after: string, options: { name?: string; context?: number } = {}): Patch {
  const { name = "file", context = DEFAULT_CONTEXT } = options;
  if (!Number.isInteger(context) || context < 0) {
    throw new SurepatchError("bad_argument", `context is ${context}.`, "Give a whole number of lines, from 0.");
  }
  const hunks = diffHunks(fromString(before), fromString(after), context);
  return { files: hunks.length === 0 ? [] : [{ operation: "modify", source: name, target: name, hunks }] };
}
