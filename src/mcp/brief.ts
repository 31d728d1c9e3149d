/** Under `--brief`, a model is not sent its own edits back: only the hunks that did not land as it wrote them. */

import type { Guess } from "../guesses.js";
import { formatPatch } from "../patch/format.js";
import { type FilePatch, fileNameOf, statedRange } from "../patch/model.js";
import { parsePatchWith } from "../patch/read/parse.js";
import type { ReviewedPlan } from "../plan/plan.js";
import { isRecord } from "../text/json.js";
import { EVERYWHERE, overlapOrTouch } from "../text/lines.js";
import { append } from "../text/lists.js";
import type { AnyResult, DiffOwner } from "./cut/types.js";

/** Something to be shown: a hunk, or with no `hunk` a file, or with no `path` the whole change. */
type Mark = Pick<Guess, "path" | "hunk">;

/** The result without the hunks that its caller already knows. `plan` is the call's last: for an offer, the offer's. */
export function briefResult(result: AnyResult, plan: ReviewedPlan, args: unknown): AnyResult {
  const notes = plan.files.flatMap(({ path, hunks = [] }) => hunks.map((note) => ({ ...note, path })));
  // A hunk that is left out on a guess changes nothing that could be shown.
  const skipped = new Set(notes.flatMap(({ status, hunk, path }) => (status === "skipped" ? `${hunk} ${path}` : [])));
  const guesses = (plan.guesses ?? []).filter(({ hunk, path }) => !skipped.has(`${hunk} ${path}`));
  if (result.offer) return { ...result, offer: showingOnly(guesses, result.offer, plan) };
  if (result.dry_run) return result;
  const isPreview = isRecord(args) && typeof args.preview_id === "string";
  const tolerated = notes.filter(({ status, tolerance }) => tolerance || status === "merged");
  const marks = isPreview ? [] : [...guesses, ...tolerated];
  return marks.length > 0 ? showingOnly(marks, result, plan) : { ...result, diff: undefined };
}

/** Cuts the owner's diff down to what is marked. A part of a diff would apply, so it is called `diff_excerpt`. */
function showingOnly<Owner extends DiffOwner>(marks: Mark[], owner: Owner, { spans }: ReviewedPlan): Owner {
  const { diff } = owner;
  if (diff === undefined || marks.some(({ path }) => path === undefined)) return owner;
  const byPath = new Map<string | undefined, Mark[]>();
  for (const mark of marks) append(byPath, mark.path, [mark]);
  const excerpt = parsePatchWith(diff, { isOurs: true }).files.flatMap((section): FilePatch[] => {
    const own = byPath.get(fileNameOf(section)) ?? byPath.get(section.source) ?? [];
    const ranges = own.map(({ path = "", hunk = 0 }) => spans?.get(path)?.get(hunk));
    if (!ranges.every((range) => range !== undefined)) return [section];
    const hunks = section.hunks.filter((hunk) =>
      ranges.some((range) => overlapOrTouch(range, statedRange(hunk) ?? EVERYWHERE)),
    );
    return hunks.length > 0 ? [{ ...section, hunks }] : [];
  });
  const diff_excerpt = formatPatch({ files: excerpt });
  return diff_excerpt === diff ? owner : { ...owner, diff: undefined, diff_excerpt };
}
