/** What the cutting knows of a result. Each field is taken from the tool that gives it, so a renamed one does not compile. */

import type * as z from "zod/mini";
import type { CommonFields, Offer } from "../../operations/results.js";
import type { operations } from "../../operations/tools/table.js";

type FieldsOf<Tool extends keyof typeof operations> = z.output<ReturnType<(typeof operations)[Tool]["output"]>>;
type FileOf<Tool extends "applyPatch" | "inspectPatch" | "findFiles"> = FieldsOf<Tool>["files"][number];

/** Under `--brief`, an excerpt may stand in the place of any diff. */
export interface DiffOwner extends Pick<FieldsOf<"applyPatch">, "diff"> {
  diff_excerpt?: string;
}

interface ShownOffer extends DiffOwner, Pick<Offer, "guesses"> {}

/** An entry of `files`. Its `hunks` are reports, but for `inspect_patch`, which only counts them. */
export interface ListedFile extends Partial<Pick<FileOf<"applyPatch">, "path">>, Pick<FileOf<"findFiles">, "text"> {
  hunks?: FileOf<"applyPatch" | "inspectPatch">["hunks"];
}

type OwnFields = Pick<FieldsOf<"applyPatch">, "dry_run" | "rejected_patch"> &
  Pick<FieldsOf<"generatePatch">, "patch" | "patch_excerpt" | "symbols"> &
  Pick<FieldsOf<"readLines">, "text" | "total_lines"> &
  Pick<FieldsOf<"findFiles">, "truncated"> &
  Pick<FieldsOf<"patchHistory">, "history">;

/** The result of any tool. Its other fields are small, or are lists, and are handled without knowing their names. */
export interface AnyResult extends CommonFields, DiffOwner, Partial<OwnFields> {
  success: boolean;
  offer?: ShownOffer;
  files?: ListedFile[];
}
