/** A program's own check of what is to be written: the option `validate` of the library. */

import { SurepatchError } from "../errors.js";
import type { ReviewedPlan } from "../plan/plan.js";
import { asShown, textOf, tryDecode } from "../text/encoding.js";
import { withoutBom } from "../text/lines.js";
import type { Validate } from "../workspace/settings.js";
import { relativeName } from "../workspace/tree/paths.js";
import type { Session } from "./session.js";

/** Throws if `validate` objects to any text file that a plan leaves changed. An undo is not its to refuse. */
export async function validatePlan(plan: ReviewedPlan, { settings, store }: Session): Promise<void> {
  const { validate, encoding } = settings;
  if (!validate || plan.reverts) return;
  for (const { path: file, after } of plan.changes) {
    const decoded = after && tryDecode(after.bytes, file);
    if (!decoded) continue;
    // The name is from the first root, so that no `base_dir` takes a file past a rule about its folder.
    const name = relativeName(store.guard.base, file);
    const objection = await objectionOf(validate, name, withoutBom(textOf(asShown(decoded, name, encoding))));
    if (objection === undefined) continue;
    throw new SurepatchError(
      "not_allowed",
      `${name} does not pass this program's check: ${objection}`,
      "Change the edit so that the file passes, and send it again.",
    );
  }
}

async function objectionOf(validate: Validate, name: string, content: string): Promise<string | undefined> {
  try {
    const answer = await validate(name, content);
    return typeof answer === "string" ? answer : undefined;
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}
