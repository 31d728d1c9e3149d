import * as z from "zod/mini";
import { SurepatchError } from "../../errors.js";
import { planGenerated } from "../../plan/lines/generated-hunks.js";
import { withIndentsSpeltOut } from "../../plan/lines/indenting.js";
import { alreadyMade, haveMade, hunksFor } from "../../plan/lines/line-edits.js";
import { checkUnprovenRanges, type KnownLines, unseenRemovalWarnings } from "../../plan/lines/unproven-ranges.js";
import type { EarlierChange } from "../../plan/past/earlier-changes.js";
import { changeByCall, changeByHunks, fingerprintOfCall } from "../../plan/past/sent-again.js";
import { fromString, linesOf, tryDecode } from "../../text/encoding.js";
import { optional, shared } from "../arguments.js";
import { execute } from "../execute.js";
import { earlierChangesTo, indentSteps, lineSourceOf, refuseRepeat } from "../line-numbers.js";
import { defineOperation } from "../operation.js";
import type { Memory } from "../session.js";
import { appliedFields, appliedResult } from "./apply-patch.js";

const edit = z.strictObject({
  start_line: z.optional(z.int().check(z.minimum(1))),
  end_line: optional(z.int().check(z.minimum(-1)), "Inclusive; default start_line; -1 is the last line"),
  insert_after: optional(z.int().check(z.minimum(-1)), "In place of a range; 0 is the top, -1 the end"),
  content: optional(z.string(), 'New lines; "" deletes'),
  indent: optional(indentSteps, "In place of content: shift the range by this many levels; negative is left"),
  expect: optional(z.string(), "Present text of the start_line or insert_after line"),
});

export const replaceLines = defineOperation({
  name: "replace_lines",
  title: "Replace lines",
  description: `Replace, delete, insert or indent lines of one file by number, without repeating the old text. All numbers refer to the file as read. Give its revision, always for a range; for single lines, expect on every edit will do.
Example: {"file_path":"app.py","revision":"9f2c41d07b3e","edits":[{"insert_after":3,"content":"  try:"},{"start_line":4,"end_line":9,"indent":1},{"insert_after":9,"content":"  finally:\\n    stop()"}]}`,
  effect: "changes",
  input: z.strictObject({
    file_path: shared.path,
    edits: z.array(edit).check(z.minLength(1)),
    revision: z.optional(shared.id),
    base_dir: shared.base_dir,
    dry_run: shared.dry_run,
    description: shared.description,
  }),
  output: appliedFields,
  onFailure: () => ({ applied: false }),

  async run({ file_path, edits: asked, revision, base_dir, dry_run }, context) {
    const { session } = context;
    const outcome = await execute(context, "replace_lines", { base_dir, dry_run, file_path }, (draft, syntaxOf) => {
      const file = draft.tree.resolve(file_path);
      const source = lineSourceOf(session, draft, file_path, revision, syntaxOf);
      if (revision === undefined && asked.some(({ expect }) => expect === undefined)) throw unproven();

      const { present, numbered } = source;
      const call = fingerprintOfCall({ asked, revision });
      // A caller that knows the file as it is may mean to repeat itself.
      const isCurrent = revision !== undefined && numbered === present;
      const changes = isCurrent ? undefined : earlierChangesTo(session, draft, file_path);
      const { edits, warnings } = withIndentsSpeltOut(asked, source);
      const isTheSame = ({ touch, before, after }: EarlierChange): boolean =>
        touch.record.tool === "replace_lines" && haveMade(edits, before, after);
      refuseRepeat(changes && changeByCall(changes, call, isTheSame), file_path);
      if (numbered !== present && haveMade(edits, numbered, present)) {
        throw alreadyMade(`${file_path} already has these edits.`);
      }
      const hunks = hunksFor(edits, source);
      refuseRepeat(changes && changeByHunks(changes, hunks), file_path);
      if (revision === undefined) {
        warnings.push(...checkUnprovenRanges(edits, source, () => versionsSinceShown(session.memory, file)));
      }
      const shown = session.memory.versionsOf(file).flatMap(({ shownLines }) => (shownLines ? [shownLines] : []));
      warnings.push(...unseenRemovalWarnings(hunks, source, shown));
      const plan = planGenerated(draft, session.settings, [{ name: file_path, hunks, source }], warnings, call);
      return { ...plan, expected: asked.flatMap(({ expect }) => expect?.split("\n") ?? []) };
    });
    return appliedResult(outcome);
  },
});

function versionsSinceShown(memory: Memory, file: string): KnownLines[] {
  const versions = memory.versionsOf(file);
  return versions
    .slice(0, versions.findIndex(({ shown }) => shown) + 1)
    .map(({ bytes, written }) => ({ lines: linesOf(tryDecode(bytes, file) ?? fromString("")), written }));
}

const unproven = (): SurepatchError =>
  new SurepatchError(
    "bad_argument",
    "Line numbers alone are not trusted.",
    "Pass the revision that read_lines gave, or give every edit an expect with the present text of its line.",
  );
