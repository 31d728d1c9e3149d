import fs from "node:fs";
import path from "node:path";
import type * as z from "zod/mini";
import { type SurepatchError, unlessRefused } from "../errors.js";
import type { CallOptions, Operation } from "../operations/operation.js";
import { type Failure, failure, type Result } from "../operations/results.js";
import { Session } from "../operations/session.js";
import type { FilePatch } from "../patch/model.js";
import { toPlainJson } from "../text/json.js";
import type { Flags, Invocation } from "./arguments/flags.js";
import { savePage } from "./output/files.js";
import { showWarnings } from "./output/result.js";
import { type Output, Progress } from "./output/terminal.js";

export const EXIT = { success: 0, refused: 1, trouble: 2 };

/** A command cannot tell who runs it, so all share this session unless SUREPATCH_SESSION names another. */
const SHARED_SESSION = "cli";
const SIGNALS = ["SIGINT", "SIGTERM"];
const TROUBLE = new Set(["invalid_argument", "io_error", "disk_space_error"]);

export const exitCodeOf = ({ error_type, cause }: Failure): number =>
  TROUBLE.has(error_type) || cause === "access_denied" ? EXIT.trouble : EXIT.refused;

type Success<Output extends z.ZodMiniObject> = z.output<Output> & { message: string };

/** One run of a command: its flags, its session and its output. */
export class Shell {
  /** The session that the history credits with this command's changes. */
  readonly sessionId = process.env.SUREPATCH_SESSION?.trim() || SHARED_SESSION;
  private opened: Session | undefined;

  constructor(
    readonly invocation: Invocation,
    readonly flags: Flags,
    readonly out: Output,
    readonly err: Output,
  ) {}

  get session(): Session {
    this.opened ??= new Session(this.invocation.settings);
    return this.opened;
  }

  /** A shell in other roots. Relative names in a tool's arguments start at the first. */
  withRoots(roots: string[]): Shell {
    const settings = { ...this.invocation.settings, roots };
    return new Shell({ ...this.invocation, settings }, this.flags, this.out, this.err);
  }

  /** Prints a line on standard error, so that it stays out of what is piped on. */
  note(text: string): void {
    this.err.lines([this.err.show(text)]);
  }

  /**
   * Ends the process once its output has left. Even so, Node waits for whatever V8 is compiling on another thread,
   * which is why `review/engine.ts` has it start no such work.
   */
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
    options: CallOptions,
    show: (result: Success<Output>, sections?: Iterable<FilePatch>) => Promise<void>,
  ): Promise<Result<z.output<Output>>> {
    if (this.invocation.json) return this.call(operation, args, options, show);
    let sections: Iterable<FilePatch> | undefined;
    const onDiff = (given: Iterable<FilePatch>): void => {
      sections = given;
    };
    const skipsSymbols = !this.flags.stat;
    return this.call(operation, args, { ...options, skipsSymbols, onDiff }, (result) => show(result, sections));
  }

  /** Performs an operation and prints its result, with `show` for a success. Ctrl-C undoes a write in progress. */
  async call<Input extends z.ZodMiniObject, Output extends z.ZodMiniObject>(
    operation: Operation<Input, Output>,
    args: z.input<Input>,
    options: CallOptions,
    show: (result: Success<Output>) => void | Promise<void>,
  ): Promise<Result<z.output<Output>>> {
    const { out, err, invocation } = this;
    const { html } = this.flags;
    const cancel = new AbortController();
    const abort = (): void => cancel.abort();
    for (const signal of SIGNALS) process.once(signal, abort);
    const { result, page } = await this.perform(operation, args, { ...options, signal: cancel.signal });
    const hasWritten = "change_id" in result && result.change_id !== undefined;
    // A write must still be reported, but a long diff may be broken off.
    for (const signal of hasWritten ? [] : SIGNALS) process.off(signal, abort);
    if (html !== undefined && page !== undefined) savePage(page, html, invocation);

    process.exitCode = result.success ? EXIT.success : exitCodeOf(result);
    if (invocation.json) out.lines([toPlainJson(result)]);
    else {
      if (!result.success) await showRefusal(err, result);
      else if (invocation.pager && !hasWritten) await out.paged(() => show(result));
      else await show(result);
      showWarnings(err, result.warnings);
    }
    if (page !== undefined) this.note(`The page is in ${html}.`);
    return result;
  }

  /** For a command that stops before its call, as when its patch is missing. An earlier page would tell another story. */
  async replaceEarlierPage(error: SurepatchError): Promise<void> {
    const { html } = this.flags;
    if (html === undefined || !fs.existsSync(path.resolve(this.invocation.folder, html))) return;
    const page = await (await import("../operations/call-view.js")).refusalPageOf(failure(error, "shell"));
    // A file that is no page of ours stays, and the first error is the one to tell.
    unlessRefused(() => savePage(page, html, this.invocation));
  }

  /** Performs an operation under a line of progress, and makes the page that --html asks for. */
  private async perform<Input extends z.ZodMiniObject, Output extends z.ZodMiniObject>(
    operation: Operation<Input, Output>,
    args: z.input<Input>,
    own: CallOptions,
  ): Promise<{ result: Result<z.output<Output>>; page?: string }> {
    const { session, flags, invocation } = this;
    const progress = new Progress(this.err);
    const options: CallOptions = {
      ...own,
      client: "cli",
      isCommand: true,
      sessionId: this.sessionId,
      face: invocation.json ? "tool" : "shell",
      carriesBytes: !invocation.json,
      ignoresWhitespace: flags.ignoreAllSpace,
      onProgress: progress.update.bind(progress),
    };
    const views = flags.html === undefined ? undefined : await import("../operations/call-view.js");
    const view = views && new views.CallView(session, options);
    const result = await operation.perform(session, args, view?.options ?? options);
    const page = await view?.page(result);
    progress.clear();
    return { result, page };
  }
}

/** Prints a refusal. The code for that is loaded only when there is one. */
export const showRefusal = async (err: Output, failure: Failure): Promise<void> =>
  (await import("./output/refusal.js")).showFailure(err, failure);

/** What a command does. */
export type Action = (shell: Shell, operands: string[]) => Promise<unknown>;
