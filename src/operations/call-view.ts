/** Shows a person what a call changed or would change. This loads the page's code, so import it only on demand. */

import type { Comparison } from "../compare/comparison.js";
import type { Guess } from "../guesses.js";
import { appViewOf, type CallWarning, pageOf } from "../page/document.js";
import { comparisonOf, pairsBehind } from "./compare.js";
import type { CallOptions } from "./operation.js";
import type { CommonFields, Offer } from "./results.js";
import type { Session } from "./session.js";

export { appDocument } from "../page/document.js";

/** What any result may say of its change. */
interface ChangeResult extends CommonFields {
  success: boolean;
  change_id?: unknown;
  preview_id?: unknown;
  offer?: Offer;
}

/** The page finds these for itself, with their lines. */
const FOUND_IN_CONTENT = new Set(["syntax", "placeholder", "secret"]);

type Render = (comparison: Comparison, callWarnings: CallWarning[]) => Promise<string>;

/** Watches one call, which must be performed with these `options`, and then renders its result. */
export class CallView {
  readonly options: CallOptions;
  private comparison: Comparison | undefined;
  private guesses: Guess[] = [];

  constructor(
    private readonly session: Session,
    options: CallOptions = {},
  ) {
    this.options = {
      ...options,
      onPlan: (plan) => {
        this.guesses = plan.guesses ?? [];
        options.onPlan?.(plan);
      },
      onComparison: (comparison) => {
        this.comparison = comparison;
      },
    };
  }

  /** There is no page for a result that shows no change, such as a refusal without an offer. */
  page(result: ChangeResult): Promise<string | undefined> {
    return this.render(result, pageOf);
  }

  /** The `_meta` of the tool's result, which a client gives to the app and not to the model. */
  async appMeta(result: ChangeResult): Promise<Record<string, string> | undefined> {
    // The call is done, so its result must be told even if its change can no longer be read. The app then shows that.
    const view = await this.render(result, appViewOf).catch(() => undefined);
    return view === undefined ? undefined : { "surepatch/view": view };
  }

  private render(result: ChangeResult, render: Render): Promise<string | undefined> {
    return this.session.inTurn(async () => {
      const comparison = (result.success && this.comparison) || this.comparisonBehind(result);
      return comparison && render(comparison, callWarningsOf(result, this.guesses, comparison));
    });
  }

  private comparisonBehind(result: ChangeResult): Comparison | undefined {
    const { message, offer, change_id, preview_id = offer?.preview_id, base_dir } = result;
    const pairs = pairsBehind(this.session, { change_id, preview_id, base_dir });
    if (!pairs) return undefined;
    return comparisonOf(this.session, pairs, {
      title: offer ? "An offer: what would land if its guesses are right" : message,
      subtitle: change_id ? `Change ${change_id}` : "Not yet applied",
      ignoresWhitespace: this.options.ignoresWhitespace,
    });
  }
}

function callWarningsOf({ warnings = [] }: ChangeResult, guesses: Guess[], comparison: Comparison): CallWarning[] {
  return [
    ...guesses.map((guess) => ({ kind: "guess", message: guess.message, at: placeOf(guess, comparison) })),
    ...warnings.filter(({ kind }) => kind !== "guess" && !FOUND_IN_CONTENT.has(kind)),
  ];
}

/** A guess is shown at its file's first change from its line on. */
function placeOf({ path, line = 0 }: Guess, { files }: Comparison): CallWarning["at"] {
  const file = files.length === 1 ? files[0] : files.find((each) => each.path === path);
  const edit = file?.edit();
  const difference =
    edit?.differences.find(({ oldStart, oldEnd }) => Math.max(oldEnd, oldStart + 1) >= line) ??
    edit?.differences.at(-1);
  if (!file || !difference || !edit?.after.count) return undefined;
  return { file, line: Math.min(difference.newStart, edit.after.count - 1) };
}
