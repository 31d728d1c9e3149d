/** An offer is the same call made again with guesses allowed, and kept as a preview. */

import { SurepatchError } from "../errors.js";
import { Guesses } from "../guesses.js";
import type { Outcome } from "./execute.js";
import type { Context } from "./operation.js";
import { Offered } from "./results.js";

export interface GuessArguments {
  guess?: boolean;
  strict?: boolean;
  partial?: boolean;
  dry_run?: boolean;
}

type Attempt = (guesses: Guesses, dryRun: boolean | undefined) => Promise<Outcome>;

/** Makes the attempt. If nothing but a guess stands in its way, the refusal holds an offer. */
export async function withOffer({ session }: Context, args: GuessArguments, attempt: Attempt): Promise<Outcome> {
  const guesses = new Guesses(!args.strict && (args.guess ?? session.settings.guess));
  const offering = async (refusal: SurepatchError): Promise<SurepatchError> =>
    (guesses.wanted && !args.strict && !args.partial && (await offer(refusal, attempt))) || refusal;

  const outcome = await attempt(guesses, args.dry_run).catch(async (error: unknown) => {
    throw error instanceof SurepatchError ? await offering(error) : error;
  });
  const { rejection } = outcome.plan;
  if (rejection) rejection.error = await offering(rejection.error);
  return outcome;
}

async function offer(refusal: SurepatchError, attempt: Attempt): Promise<Offered | undefined> {
  const guesses = new Guesses(true);
  try {
    const { plan, receipt } = await attempt(guesses, true);
    const { preview_id } = receipt;
    if (preview_id === undefined || plan.changes.length === 0) return undefined;
    // That the result would not parse is often what shows a guess to be wrong.
    const warnings = plan.warnings
      .filter(({ kind }) => kind !== "guess")
      .map(({ kind, message }) => ({ kind, message: `If the offer is accepted: ${message}` }));
    const sentences = guesses.made.map(({ message }) => message);
    return new Offered(refusal, { preview_id, guesses: sentences, diff: plan.diff ?? "" }, warnings);
  } catch (error) {
    if (error instanceof SurepatchError) return undefined;
    throw error;
  }
}
