/** What a tool is, and what happens around every call of one. */

import type * as z from "zod/mini";
import { asRefusal, type Face, type SurepatchError } from "../errors.js";
import type { Adjustments } from "../patch/read/options.js";
import type { ReviewedPlan } from "../plan/plan.js";
import { isRecord } from "../text/json.js";
import { clip } from "../text/phrases.js";
import { type AgentCall, callBehind, requestKey, THE_COMMAND } from "../workspace/baseline/calls.js";
import type { Call } from "../workspace/transaction/commit.js";
import { readArguments } from "./arguments.js";
import type { ComparisonOptions } from "./compare.js";
import { type CommonFields, FILE_ARGUMENTS, failure, type Result, type SharedFields } from "./results.js";
import type { Session } from "./session.js";

const LONGEST_DESCRIPTION = 500;
const LONGEST_CLIENT = 80;
const LONGEST_SESSION = 100;

/** What a face tells an operation about one call. */
export interface CallOptions extends Call, ComparisonOptions {
  /** The name of the program that asks, as it gives it. */
  client?: string;
  /** The session that the history credits with the call, where that is not the `Session`'s own. */
  sessionId?: string;
  /** The client's id for this call, by which a hook knows it too. */
  callId?: string;
  /** The face is the command, which an agent may be running in its shell. */
  isCommand?: boolean;
  /** Whose words hints are put in. Those of a tool, unless this says otherwise. */
  face?: Face;
  /** The face writes bytes, so a patch need not be Unicode. */
  carriesBytes?: boolean;
  /** What the command line asks to be done to the names and sections of a patch. */
  adjustments?: Adjustments;
  /** Several patch files that are one change, in place of the argument `patch`. */
  series?: { name: string; text: string }[];
  /** Told each plan that the call makes. The last one is the one that lands, or is offered. */
  onPlan?(plan: ReviewedPlan): void;
  /** A face that cuts a range of lines short is told how to word the message for the lines up to `last`. */
  onLines?(messageUpTo: (last: number) => string): void;
  /** The face already knows that the call cannot be made, and why. */
  refusal?: SurepatchError;
}

/** What a tool's steps are given beside their arguments. */
export interface Context extends CallOptions {
  session: Session;
  /** What a hook has noted of the agent's call that this one is, or is made by. */
  agentCall?: AgentCall;
  /** Why a write is made, in the caller's words. */
  description?: string;
}

/** One tool: how it is described, what it takes and gives, and its steps. */
interface OperationDefinition<Input extends z.ZodMiniObject, Output extends z.ZodMiniObject> {
  name: string;
  title: string;
  description: string;
  /** "creates" adds files but never changes one. */
  effect: "reads" | "creates" | "changes";
  input: Input;
  /** The fields of a success. */
  output(fields: SharedFields): Output;
  /** What every failure says beside its error. */
  onFailure?(error: SurepatchError): Partial<z.output<Output>>;
  run(args: z.output<Input>, context: Context): Promise<Result<z.output<Output>>>;
}

/** A tool as the server, the command and the library call it. */
export interface Operation<
  Input extends z.ZodMiniObject = z.ZodMiniObject,
  Output extends z.ZodMiniObject = z.ZodMiniObject,
> extends Omit<OperationDefinition<Input, Output>, "run" | "onFailure"> {
  /** Never throws: whatever goes wrong is a result. */
  perform(session: Session, args: unknown, options?: CallOptions): Promise<Result<z.output<Output>>>;
}

/** Makes a tool whose calls take turns, have their arguments checked, never throw, and go into the audit log. */
export function defineOperation<Input extends z.ZodMiniObject, Output extends z.ZodMiniObject>(
  definition: OperationDefinition<Input, Output>,
): Operation<Input, Output> {
  const { run, onFailure, ...description } = definition;
  const attempt = async (given: unknown, context: Context): Promise<Result<z.output<Output>>> => {
    try {
      if (context.refusal) throw context.refusal;
      const args = readArguments(definition.input, given);
      // A write recovers anyway, once it has the lock.
      if (definition.effect !== "changes" || args.dry_run) await context.session.store.recover(context);
      return await run(args, context);
    } catch (thrown) {
      const error = asRefusal(thrown);
      const known: Partial<z.output<Output>> = onFailure?.(error) ?? {};
      return { ...failure(error, context.face), ...known };
    }
  };
  return {
    ...description,
    perform: (session, given, options) =>
      session.inTurn(async () => {
        const started = performance.now();
        const agentCall = agentCallBehind(session, definition.name, given, options);
        const context = {
          ...options,
          session,
          agentCall,
          client: agentCall?.client ?? bounded(options?.client, LONGEST_CLIENT),
          sessionId:
            agentCall?.session ?? bounded(options?.sessionId, LONGEST_SESSION) ?? clip(session.id, LONGEST_SESSION),
          description: bounded(isRecord(given) && given.description, LONGEST_DESCRIPTION),
        };
        const result = await attempt(given, context);
        echoFiles(result, given);
        audit(context, definition.name, given, result, performance.now() - started);
        const warnings = [...session.store.takeNotices(), ...(result.warnings ?? [])];
        result.warnings = warnings.length > 0 ? warnings : undefined;
        return result;
      }),
  };
}

function agentCallBehind(
  { store }: Session,
  tool: string,
  args: unknown,
  options: CallOptions = {},
): AgentCall | undefined {
  const calls = store.agentCalls();
  if (calls.length === 0) return undefined;
  const key = options.isCommand ? THE_COMMAND : requestKey(tool, args);
  return callBehind({ id: options.callId, key, roots: store.guard.roots }, calls);
}

/** A label that is too long is cut, since it is no reason to refuse a write. */
function bounded(label: unknown, longest: number): string | undefined {
  return (typeof label === "string" && clip(label.trim(), longest).toWellFormed()) || undefined;
}

function echoFiles(result: CommonFields, given: unknown): void {
  for (const name of FILE_ARGUMENTS) {
    const value = isRecord(given) ? given[name] : undefined;
    if (typeof value === "string") result[name] ??= value;
  }
}

function audit(
  { session: { store }, client, description }: Context,
  tool: string,
  given: unknown,
  result: Result<Record<string, unknown>>,
  duration: number,
): void {
  if (!store.audit) return;
  const files: unknown[] = Array.isArray(result.files) ? result.files : [];
  const named = [
    ...FILE_ARGUMENTS.map((name) => (name === "base_dir" && isRecord(given) ? given[name] : result[name])),
    result.restored_to,
    ...files.filter(isRecord).flatMap(({ from, path }) => [from, path]),
  ];
  try {
    store.audit.record({
      tool,
      client,
      description,
      paths: [...new Set(named.filter((name) => typeof name === "string"))],
      outcome: result.success ? "success" : result.error_type,
      cause: result.success ? undefined : result.cause,
      change_id: typeof result.change_id === "string" ? result.change_id : undefined,
      dry_run: result.dry_run === true || undefined,
      duration_ms: Number(duration.toFixed(1)),
    });
  } catch (error) {
    store.notify("audit", `This call is missing from the audit log: ${asRefusal(error).message}`);
  }
}
