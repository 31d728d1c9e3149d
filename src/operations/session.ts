import { randomUUID } from "node:crypto";
import type { ReviewedPlan } from "../plan/plan.js";
import { keep, type Preview } from "../plan/preview.js";
import { Parsers } from "../review/parsers.js";
import type { Settings } from "../workspace/settings.js";
import { Store } from "../workspace/store.js";
import { Recent } from "./recent.js";

const MiB = 2 ** 20;

/** A store, and what is remembered from one call to the next. */
export class Session {
  readonly store: Store;
  readonly parsers = new Parsers();
  readonly previews = new Recent<Preview>(256, 16 * MiB);
  /** The bytes that were read, by revision and path, so that line numbers can be followed from them. */
  readonly revisions = new Recent<Buffer>(256, 32 * MiB);
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(readonly settings: Settings) {
    this.store = new Store(settings);
  }

  /** Calls run one at a time and in order, so none sees another's work half done. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.lastTurn.then(work);
    this.lastTurn = turn.then(
      () => {},
      () => {},
    );
    return turn;
  }

  keepPreview(plan: ReviewedPlan): string {
    const id = randomUUID().slice(-12);
    const preview = keep(plan);
    this.previews.set(id, preview, preview.weight);
    return id;
  }
}
