/** Shows a person what a call changed or would change. This loads the page's code, so import it only on demand. */

import path from "node:path";
import type { Comparison } from "../compare/comparison.js";
import type { Guess } from "../guesses.js";
import type { CommandPlace } from "../page/changes.js";
import { appViewOf, pageOf } from "../page/document.js";
import type { RefusedPart } from "../page/refusal.js";
import type { CallNotes, CallWarning } from "../page/view.js";
import type { TriedSection } from "../plan/plan.js";
import { unlessFailing } from "../workspace/disk.js";
import { comparisonOf, pairsBehind } from "./compare.js";
import type { CallOptions } from "./operation.js";
import type { CommonFields, Failure, Offer } from "./results.js";
import type { Session } from "./session.js";

export { appDocument } from "../page/document.js";

/** What any result may say of its change. */
interface ChangeResult extends CommonFields {
  success: boolean;
  change_id?: unknown;
  preview_id?: unknown;
  offer?: Offer;
  error?: string;
  hint?: string;
}

/** The page finds these for itself, with their lines. */
const FOUND_IN_CONTENT = new Set(["syntax", "placeholder", "conflict", "secret"]);

const REFUSED: Comparison = { title: "Refused", subtitle: "Nothing was changed", files: [] };

/** The page of a command that was refused before it could make its call. */
export const refusalPageOf = ({ error, hint }: Failure): Promise<string> =>
  pageOf(REFUSED, { refusal: { error, hint, parts: [] } });

/** Watches one call, which must be performed with these `options`, and then renders its result. */
export class CallView {
  readonly options: CallOptions;
  private comparison: Comparison | undefined;
  private guesses: Guess[] = [];
  private failed: TriedSection[] | undefined;

  constructor(
    private readonly session: Session,
    options: CallOptions = {},
  ) {
    this.options = {
      ...options,
      onPlan: (plan) => {
        this.guesses = plan.guesses ?? [];
        // The first plan is the one that was refused. A second is its offer.
        this.failed ??= plan.rejection?.failed;
        options.onPlan?.(plan);
      },
      onComparison: (comparison) => {
        this.comparison = comparison;
      },
    };
  }

  /** Every result has a page, so that an earlier one never stands for it. */
  page(result: ChangeResult): Promise<string> {
    const { success, message, error = message, hint = "" } = result;
    const refusal = success ? undefined : { error, hint, parts: (this.failed ?? []).flatMap(refusedPartsOf) };
    return this.session.inTurn(() => {
      const comparison = this.comparisonOf(result) ?? (success ? { title: message, files: [] } : REFUSED);
      return pageOf(comparison, { ...this.notesOn(result, comparison), refusal });
    });
  }

  /** The `_meta` of the tool's result, which a client gives to the app and not to the model. */
  appMeta(result: ChangeResult): Promise<Record<string, string> | undefined> {
    const render = async (): Promise<Record<string, string> | undefined> => {
      const comparison = this.comparisonOf(result);
      return comparison && { "surepatch/view": await appViewOf(comparison, this.notesOn(result, comparison)) };
    };
    // The call is done, so its result must be told even if its change can no longer be read. The app then shows that.
    return this.session.inTurn(render).catch(() => undefined);
  }

  private notesOn({ warnings = [], base_dir }: ChangeResult, comparison: Comparison): CallNotes {
    const guesses = this.guesses.map((guess) => ({
      kind: "guess",
      message: guess.message,
      at: placeOf(guess, comparison),
    }));
    const findsItself = (kind: string): boolean => kind === "guess" || FOUND_IN_CONTENT.has(kind);
    const others = warnings.filter(({ kind }) => !findsItself(kind));
    return { warnings: [...guesses, ...others], commandPlace: comparison.changes && this.commandPlace(base_dir) };
  }

  /** A command from the page works where this process runs, so it needs the flags that led this one to its history. */
  private commandPlace(base_dir: string | undefined): CommandPlace {
    const { base } = this.session.store.tree(base_dir);
    const { stateDir } = this.session.settings;
    const flags = stateDir === undefined ? [] : ["--state-dir", stateDir];
    const isHere = base === unlessFailing(() => process.cwd());
    return isHere ? { folder: path.basename(base), flags } : { flags: ["-C", base, ...flags] };
  }

  /** Undefined for a result that shows no change, such as a refusal without an offer. */
  private comparisonOf(result: ChangeResult): Comparison | undefined {
    if (result.success && this.comparison) return this.comparison;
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

function refusedPartsOf({ name, section: { hunks }, error, failures }: TriedSection): RefusedPart[] {
  if (error) return [{ path: name, hunks, reason: error.message }];
  return failures.map(({ index, report }) => ({
    path: name,
    hunks: hunks.slice(index, index + 1),
    report,
    reason: report.reason,
  }));
}

/** A guess is shown at its file's first change from its line on. */
function placeOf({ path: name, line = 0 }: Guess, { files }: Comparison): CallWarning["at"] {
  const file = files.length === 1 ? files[0] : files.find((each) => each.path === name);
  const edit = file?.edit();
  const difference =
    edit?.differences.find(({ oldStart, oldEnd }) => Math.max(oldEnd, oldStart + 1) >= line) ??
    edit?.differences.at(-1);
  if (!file || !difference || !edit?.after.count) return undefined;
  return { file, line: Math.min(difference.newStart, edit.after.count - 1) };
}
