import type * as z from "zod/mini";
import type { CallOptions, Operation } from "../operations/operation.js";
import type { Failure, Result } from "../operations/results.js";
import { Session } from "../operations/session.js";
import type { FilePatch } from "../patch/model.js";
import { toPlainJson } from "../text/json.js";
import type { Flags, Invocation } from "./arguments/flags.js";
import { savePage } from "./output/files.js";
import { showWarnings } from "./output/result.js";
import { type Output, Progress } from "./output/terminal.js";

export const EXIT = { success: 0, refused: 1, trouble: 2 };

const SIGNALS = ["SIGINT", "SIGTERM"];
const TROUBLE = new Set(["invalid_argument", "io_error", "disk_space_error"]);

export const exitCodeOf = ({ error_type, cause }: Failure): number =>
  TROUBLE.has(error_type) || cause === "access_denied" ? EXIT.trouble : EXIT.refused;

/** One run of a command: its session and its output. */
export class Shell {
  private opened: Session | undefined;

  constructor(
    readonly invocation: Invocation,
    readonly out: Output,
    readonly err: Output,
  ) {}

  get session(): Session {
    this.opened ??= new Session(this.invocation.settings);
    return this.opened;
  }

  /** A shell in other roots. Relative names in a tool's arguments start at the first. */
  withRoots(roots: string[]): Shell {
    return new Shell({ ...this.invocation, settings: { ...this.invocation.settings, roots } }, this.out, this.err);
  }

  /** A word for the person, which stays out of what is piped on. */
  note(text: string): void {
    this.err.lines([this.err.show(text)]);
  }

  /** Left to itself, Node would first wait for V8 to finish optimising a parser that will never run again. */
  async exit(): Promise<never> {
    await Promise.all([this.out.flush(), this.err.flush()]);
    process.exit();
  }

  /**
   * As `call`, for a tool that shows a difference. `show` gets the sections, which are worked out as it reads them.
   * They are not printed with --json, where the result holds the diff.
   */
  compare<Input extends z.ZodMiniObject, Output extends z.ZodMiniObject>(
    operation: Operation<Input, Output>,
    args: z.input<Input>,
    { html, stat, ignoreAllSpace, refusal }: Flags & Pick<CallOptions, "refusal">,
    show: (result: z.output<Output> & { message: string }, sections?: Iterable<FilePatch>) => Promise<void>,
  ): Promise<Result<z.output<Output>>> {
    const { json } = this.invocation;
    let sections: Iterable<FilePatch> | undefined;
    const onDiff = (given: Iterable<FilePatch>): void => {
      sections = given;
    };
    const options = { html, refusal, ignoresWhitespace: ignoreAllSpace, ...(!json && { skipsSymbols: !stat, onDiff }) };
    return this.call(operation, args, options, (result) => show(result, sections));
  }

  /** Performs an operation and prints its result, with `show` for a success. Ctrl-C undoes a write in progress. */
  async call<Input extends z.ZodMiniObject, Output extends z.ZodMiniObject>(
    operation: Operation<Input, Output>,
    args: z.input<Input>,
    { html, ...options }: CallOptions & { html?: string },
    show: (result: z.output<Output> & { message: string }) => void | Promise<void>,
  ): Promise<Result<z.output<Output>>> {
    const { session, out, err } = this;
    const { json, pager } = this.invocation;
    const cancel = new AbortController();
    const abort = (): void => cancel.abort();
    for (const signal of SIGNALS) process.once(signal, abort);
    const progress = new Progress(err);
    const all: CallOptions = {
      ...options,
      client: "cli",
      face: json ? "tool" : "shell",
      signal: cancel.signal,
      onProgress: progress.update.bind(progress),
      carriesBytes: !json,
    };
    const { result, page } =
      html === undefined
        ? { result: await operation.perform(session, args, all), page: undefined }
        : await (await import("../operations/call-view.js")).performWithPage(operation, session, args, all);
    progress.clear();
    const hasWritten = "change_id" in result && result.change_id !== undefined;
    // A write must still be reported, but a long diff may be broken off.
    for (const signal of hasWritten ? [] : SIGNALS) process.off(signal, abort);
    if (html !== undefined && page !== undefined) savePage(page, html, this.invocation);

    process.exitCode = result.success ? EXIT.success : exitCodeOf(result);
    if (json) out.lines([toPlainJson(result)]);
    else {
      if (!result.success) await showRefusal(err, result);
      else if (pager && !hasWritten) await out.paged(() => show(result));
      else await show(result);
      showWarnings(err, result.warnings);
    }
    if (page !== undefined) this.note(`The page is in ${html}.`);
    return result;
  }
}

export const showRefusal = async (err: Output, failure: Failure): Promise<void> =>
  (await import("./output/refusal.js")).showFailure(err, failure);

/** What a command does. */
export type Action = (shell: Shell, operands: string[], flags: Flags) => Promise<unknown>;
