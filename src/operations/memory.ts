import { randomUUID } from "node:crypto";
import type { ReviewedPlan } from "../plan/plan.js";
import { keep, type Preview } from "../plan/preview.js";
import { Parsers } from "../review/parsers.js";
import { Recent } from "./recent.js";

const MiB = 2 ** 20;

/** What is remembered from one call to the next. It is all keyed by absolute paths, so it can outlive a set of roots. */
export class Memory {
  readonly parsers = new Parsers();
  readonly previews = new Recent<Preview>(256, 16 * MiB);
  /** The bytes that were read, by revision and path, so that line numbers can be followed from them. */
  readonly revisions = new Recent<Buffer>(256, 32 * MiB);

  keepPreview(plan: ReviewedPlan): string {
    const id = randomUUID().slice(-12);
    const preview = keep(plan);
    this.previews.set(id, preview, preview.weight);
    return id;
  }
}
