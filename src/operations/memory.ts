import { randomUUID } from "node:crypto";
import { type HeldSection, weightOf } from "../plan/patch/amend.js";
import type { ReviewedPlan } from "../plan/plan.js";
import { keep, type Preview } from "../plan/preview.js";
import { Parsers } from "../review/parsers.js";
import { hashOf, revisionOf } from "../workspace/disk.js";
import { Recent } from "./recent-cache.js";

const MiB = 2 ** 20;

const newId = (): string => randomUUID().slice(-12);

export interface RefusedPatch {
  sections: HeldSection[];
  /** The folder that its names are relative to. */
  base: string;
  strict?: boolean;
}

/** What is remembered from one call to the next. It is all keyed by absolute paths, so it can outlive a set of roots. */
export class Memory {
  readonly parsers = new Parsers();
  readonly previews = new Recent<Preview>(256, 16 * MiB);
  /** The bytes that were read, by revision and path, so that line numbers can be followed from them. */
  private readonly revisions = new Recent<Buffer>(256, 32 * MiB);
  /** Refused patches, each until its failed hunks are sent again. */
  readonly refused = new Recent<RefusedPatch>(256, 32 * MiB);

  /** Answers with the revision of what was read. */
  keepRevision(file: string, bytes: Buffer): string {
    const revision = revisionOf(hashOf(bytes));
    this.revisions.set(revision + file, bytes, bytes.length);
    return revision;
  }

  bytesAt(file: string, revision: string): Buffer | undefined {
    return this.revisions.get(revision + file);
  }

  keepRefused(patch: RefusedPatch): string {
    const id = newId();
    this.refused.set(id, patch, weightOf(patch.sections));
    return id;
  }

  keepPreview(plan: ReviewedPlan): string {
    const id = newId();
    const preview = keep(plan);
    this.previews.set(id, preview, preview.weight);
    return id;
  }
}
