import * as z from "zod/mini";
import { SurepatchError } from "../../errors.js";
import type { Guesses } from "../../guesses.js";
import type { FilePatch, Hunk } from "../../patch/model.js";
import { isBlank } from "../../text/lines.js";
import { shared } from "../arguments.js";
import { executePatch } from "../execute-patch.js";
import { type Context, defineOperation } from "../operation.js";
import { readPatch } from "../read-patch.js";
import { appliedFields, appliedResult } from "./apply-patch.js";

const input = z.strictObject({
  type: z.enum(["create_file", "update_file", "delete_file"]),
  path: shared.path,
  diff: z.optional(z.string()),
  moveTo: z.optional(shared.path),
});

/** One call of the `apply_patch` tool of OpenAI's API. `diff` is the body of an envelope's section. */
export type EditorOperation = z.output<typeof input>;

/** For the library alone. The names are the operation's own, so no diff and no guess can lead it to another file. */
export const applyOperation = defineOperation({
  name: "apply_operation",
  title: "Apply an editor's operation",
  description: "Create, update, move or delete the one file that an operation names.",
  effect: "changes",
  input,
  output: appliedFields,
  onFailure: () => ({ applied: false }),

  async run(operation, context) {
    const outcome = await executePatch(context, "apply_operation", {}, (guesses) => [
      { patch: { files: [sectionFor(operation, context, guesses)] }, filePath: operation.path },
    ]);
    return appliedResult(outcome);
  },
});

function sectionFor(operation: EditorOperation, context: Context, guesses: Guesses): FilePatch {
  const { type, path, diff = "", moveTo = path } = operation;
  if (type !== "update_file" && moveTo !== path) {
    throw new SurepatchError("bad_argument", `${type} cannot move a file.`, "Leave out moveTo.");
  }
  const hunksUnder = (verb: "Add" | "Update"): Hunk[] =>
    isBlank(diff) ? [] : readHunks(verb, path, diff, context, guesses);
  if (type === "delete_file") return { operation: "delete", source: path, deletes: "any content", hunks: [] };
  if (type === "create_file") return { operation: "create", target: path, hunks: withOneNewline(hunksUnder("Add")) };
  if (moveTo === path && isBlank(diff)) throw new SurepatchError("no_changes", "The diff is empty.", "Send a hunk.");
  return {
    operation: moveTo === path ? "modify" : "rename",
    source: path,
    target: moveTo,
    hunks: hunksUnder("Update"),
  };
}

/** Reads a diff as the one section of an envelope, and keeps nothing but its hunks. */
function readHunks(verb: "Add" | "Update", path: string, diff: string, context: Context, guesses: Guesses): Hunk[] {
  const header = `*** Begin Patch\n*** ${verb} File: ${path.replace(/\s/g, "_")}\n`;
  const patch = `${header}${diff.replace(/\n$/, "")}\n*** End Patch\n`;
  const [section, ...others] = readPatch(context, { patch }, guesses).files;
  if (section && others.length === 0 && section.operation !== "rename") return section.hunks;
  throw new SurepatchError(
    "unsupported",
    `The diff has a line that names a file, but the operation may change only ${path}.`,
    "Send one operation for each file, with no file headers in its diff.",
  );
}

/** OpenAI's applier ends a file with a newline only after a last, empty line, so some models write one and some do not. */
function withOneNewline(hunks: Hunk[]): Hunk[] {
  const last = hunks.at(-1);
  if (!last) return hunks;
  const lines = last.lines.slice(0, last.lines.findLastIndex(({ text }) => text !== "") + 1);
  return lines.length > 0 ? hunks.with(-1, { ...last, lines }) : withOneNewline(hunks.slice(0, -1));
}
