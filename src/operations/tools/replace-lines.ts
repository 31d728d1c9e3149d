import * as z from "zod/mini";
import { SurepatchError } from "../../errors.js";
import { Guesses } from "../../guesses.js";
import { changesNothing } from "../../patch/model.js";
import { alreadyMade, haveMade, hunksFor, staleRevision } from "../../plan/lines/line-edits.js";
import { seemMade, wereMadeLately } from "../../plan/lines/repeated-edits.js";
import { PatchPlanner } from "../../plan/patch/planner.js";
import { decode, linesOf } from "../../text/encoding.js";
import { hashOf, revisionOf } from "../../workspace/disk.js";
import { optional, shared } from "../arguments.js";
import { execute } from "../execute.js";
import { defineOperation } from "../operation.js";
import { appliedFields, appliedResult } from "./apply-patch.js";

const edit = z.strictObject({
  start_line: z.optional(z.int().check(z.minimum(1))),
  end_line: optional(z.int().check(z.minimum(-1)), "Inclusive; default start_line; -1 is the last line"),
  insert_after: optional(z.int().check(z.minimum(-1)), "In place of a range; 0 is the top, -1 the end"),
  content: z.string().check(z.describe('New lines; "" deletes')),
  expect: optional(z.string(), "Present text of the start_line or insert_after line"),
});

export const replaceLines = defineOperation({
  name: "replace_lines",
  title: "Replace lines",
  description: `Edit one file by line number, without repeating the old text. All numbers refer to the file as read. Give the revision from read_lines, or expect on every edit.
Example: {"file_path":"app.py","revision":"9f2c41d07b3e","edits":[{"start_line":4,"end_line":6,"content":"    pass"}]}`,
  effect: "changes",
  input: z.strictObject({
    file_path: shared.path,
    edits: z.array(edit).check(z.minLength(1)),
    revision: z.optional(shared.id),
    base_dir: shared.base_dir,
    dry_run: shared.dry_run,
  }),
  output: appliedFields,
  onFailure: () => ({ applied: false }),

  async run({ file_path, edits, revision, base_dir, dry_run }, context) {
    const { store, memory, settings } = context.session;
    const outcome = await execute(context, { tool: "replace_lines", baseDir: base_dir, dryRun: dry_run }, (draft) => {
      const file = draft.tree.resolve(file_path);
      const bytes = draft.read(file)?.bytes;
      if (!bytes) throw draft.tree.missing(file);
      if (revision === undefined && edits.some(({ expect }) => expect === undefined)) throw unproven();

      const present = linesOf(decode(bytes, file_path));
      const isCurrent = revision === undefined || revision === revisionOf(hashOf(bytes));
      const earlier = isCurrent ? undefined : (memory.bytesAt(file, revision) ?? store.history.bytesAt(file, revision));
      if (!isCurrent && !earlier) {
        throw staleRevision(`${file_path} is not at revision ${revision}, and no such revision is known.`);
      }

      const source = { name: file_path, present, encoding: settings.encoding };
      if (revision === undefined && seemMade(edits, present) && wereMadeLately(edits, file, source, store.history)) {
        throw alreadyMade(`These edits have already been made to ${file_path}.`);
      }

      const numbered = earlier ? linesOf(decode(earlier, file_path)) : present;
      if (earlier && haveMade(edits, numbered, present)) throw alreadyMade(`${file_path} already has these edits.`);
      const hunks = hunksFor(edits, { ...source, numbered });
      if (hunks.every(changesNothing)) {
        throw new SurepatchError(
          "no_changes",
          `The edits change nothing in ${file_path}.`,
          "Check the line numbers and the content.",
        );
      }
      // The hunks are the file's own lines, so strict placing puts each just where it says.
      const planner = new PatchPlanner(draft, settings, { strict: true }, new Guesses());
      const plan = planner.add({ files: [{ operation: "modify", hunks }] }, file_path).finish();
      return { ...plan, showsDiff: !plan.rejection };
    });
    return appliedResult(outcome);
  },
});

const unproven = (): SurepatchError =>
  new SurepatchError(
    "bad_argument",
    "Line numbers alone are not trusted.",
    "Pass the revision that read_lines gave, or give every edit an expect with the present text of its line.",
  );
