import * as z from "zod/mini";
import type { SyntaxOf } from "../../diff/layout/reformatting.js";
import { SurepatchError } from "../../errors.js";
import { planGenerated } from "../../plan/lines/generated-hunks.js";
import { hunksForMove } from "../../plan/lines/move.js";
import { changeByCall, fingerprintOfCall } from "../../plan/past/sent-again.js";
import type { Plan } from "../../plan/plan.js";
import { bomLength, decode, encode } from "../../text/encoding.js";
import { type Draft, newFileMode } from "../../workspace/tree/draft.js";
import { optional, shared } from "../arguments.js";
import { execute } from "../execute.js";
import { earlierChangesTo, indentSteps, lineSourceOf, refuseRepeat } from "../line-numbers.js";
import { defineOperation } from "../operation.js";
import type { Session } from "../session.js";
import { appliedFields, appliedResult } from "./apply-patch.js";

const input = z.strictObject({
  file_path: shared.path,
  revision: shared.id,
  start_line: z.int().check(z.minimum(1)),
  end_line: z.int().check(z.minimum(-1)),
  insert_after: z.int().check(z.minimum(-1), z.describe("0 is the top, -1 the end")),
  to_file: z.optional(shared.path),
  to_revision: optional(shared.id, "Needed to insert mid-file in to_file"),
  copy: z.optional(z.boolean()),
  indent: optional(indentSteps, "Levels to shift by"),
  base_dir: shared.base_dir,
  dry_run: shared.dry_run,
  description: shared.description,
});

export const moveLines = defineOperation({
  name: "move_lines",
  title: "Move lines",
  description: `Move or copy lines within a file, or to another or a new one, without retyping them. Numbers are as read.
Example: {"file_path":"shop.py","revision":"9f2c41d07b3e","start_line":40,"end_line":95,"to_file":"cart.py","insert_after":0}`,
  effect: "changes",
  input,
  output: appliedFields,
  onFailure: () => ({ applied: false }),

  async run(args, context) {
    const plan = (draft: Draft, syntaxOf: SyntaxOf): Plan => planMove(context.session, draft, args, syntaxOf);
    return appliedResult(await execute(context, "move_lines", args, plan));
  },
});

function planMove(session: Session, draft: Draft, move: z.output<typeof input>, syntaxOf: SyntaxOf): Plan {
  const { file_path, revision, to_file = file_path, to_revision, start_line, end_line, insert_after } = move;
  const [file, target] = [draft.tree.resolve(file_path), draft.tree.resolve(to_file)];
  const from = lineSourceOf(session, draft, file_path, revision, syntaxOf);
  if (target !== file && to_revision === undefined) {
    if (!draft.read(target)) createLike(draft, file, target);
    else if (insert_after > 0) throw unprovenPlace(to_file, insert_after);
  }
  const to =
    target === file && to_revision === undefined
      ? from
      : lineSourceOf(session, draft, target === file ? file_path : to_file, to_revision, syntaxOf);

  const lines = [start_line, end_line, insert_after];
  const call = fingerprintOfCall([file, target, revision, to_revision, ...lines, move.copy, move.indent]);
  // A caller that knows the file as it is may mean to repeat itself.
  const isCurrent = to.numbered === to.present && (target === file || to_revision !== undefined);
  const changes = isCurrent ? undefined : earlierChangesTo(session, draft, to_file);
  refuseRepeat(changes && changeByCall(changes, call), to_file);
  const { files, warnings } = hunksForMove(move, from, to);
  return { ...planGenerated(draft, session.settings, files, warnings, call), isMove: !move.copy };
}

/** Adds an empty file to the draft, with the encoding and the byte-order mark of `model`. */
function createLike(draft: Draft, model: string, file: string): void {
  const text = decode(draft.read(model)?.bytes ?? Buffer.alloc(0), model);
  draft.write(file, {
    bytes: encode({ ...text, bytes: text.bytes.subarray(0, bomLength(text)) }),
    mode: newFileMode(),
  });
}

const unprovenPlace = (name: string, line: number): SurepatchError =>
  new SurepatchError(
    "bad_argument",
    `Line ${line} of ${name} is not trusted without that file's revision.`,
    `Pass the revision that read_lines gives for ${name} as to_revision. Or use an insert_after of 0 or -1.`,
  );
