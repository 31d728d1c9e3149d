import fs from "node:fs";
import path from "node:path";
import type * as z from "zod";
import { errorCode, SurepatchError } from "../errors.js";
import type { CallOptions, Operation } from "../operations/operation.js";
import { decodePatch } from "../operations/read-patch.js";
import type { Failure, Result } from "../operations/results.js";
import { Session } from "../operations/session.js";
import { toPlainJson } from "../text/json.js";
import { tooLarge } from "../workspace/tree/tree.js";
import type { Invocation } from "./flags.js";
import { savePage } from "./page-file.js";
import { showWarnings } from "./show-result.js";
import { type Output, Progress } from "./terminal.js";

export const EXIT = { success: 0, refused: 1, trouble: 2 };

const TROUBLE = new Set(["invalid_argument", "io_error", "disk_space_error"]);

export const exitCodeOf = ({ error_type, cause }: Failure): number =>
  TROUBLE.has(error_type) || cause === "access_denied" ? EXIT.trouble : EXIT.refused;

/** One run of a command: its session, its input and its output. */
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

  /** The text of a file, or of standard input. It is the person's own choice, so it may lie outside the root. */
  async read(name = "-"): Promise<string> {
    if (name === "-" && process.stdin.isTTY) {
      throw new SurepatchError("bad_argument", "No patch was given.", "Name a file, or pipe the patch in.");
    }
    const label = name === "-" ? "Standard input" : name;
    const { maxPatchSize } = this.invocation.settings;
    const chunks: Buffer[] = [];
    let size = 0;
    try {
      for await (const chunk of name === "-"
        ? process.stdin
        : fs.createReadStream(path.resolve(this.invocation.folder, name))) {
        chunks.push(chunk);
        size += chunk.length;
        if (size > maxPatchSize) throw tooLarge(label, size, maxPatchSize, "--max-patch-size");
      }
    } catch (error) {
      if (errorCode(error) !== "ENOENT") throw error;
      throw new SurepatchError(
        "missing_file",
        `${name} does not exist.`,
        `Check the path, which is taken from ${this.invocation.folder}.`,
      );
    }
    return decodePatch(Buffer.concat(chunks), label);
  }

  /** Performs an operation and prints its result, with `show` for a success. Ctrl-C undoes a write in progress. */
  async call<Input extends z.ZodObject, Output extends z.ZodObject>(
    operation: Operation<Input, Output>,
    args: z.input<Input>,
    { html, ...options }: CallOptions & { html?: string },
    show: (result: z.output<Output> & { message: string }) => void | Promise<void>,
  ): Promise<Result<z.output<Output>>> {
    const { session, out, err } = this;
    const { json, pager } = this.invocation;
    const cancel = new AbortController();
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => cancel.abort());
    const progress = new Progress(err);
    const all = { ...options, signal: cancel.signal, onProgress: progress.update.bind(progress), carriesBytes: !json };
    const { result, page } =
      html === undefined
        ? { result: await operation.perform(session, args, all), page: undefined }
        : await (await import("../operations/show.js")).performWithPage(operation, session, args, all);
    progress.clear();
    if (html !== undefined && page !== undefined) savePage(page, html, this.invocation);

    process.exitCode = result.success ? EXIT.success : exitCodeOf(result);
    if (json) out.lines([toPlainJson(result)]);
    else {
      if (!result.success) await showRefusal(err, result);
      else if (pager && !("change_id" in result && result.change_id)) await out.paged(() => show(result));
      else await show(result);
      showWarnings(err, result.warnings);
    }
    if (page !== undefined) this.note(`The page is in ${html}.`);
    return result;
  }
}

export const showRefusal = async (err: Output, failure: Failure): Promise<void> =>
  (await import("./show-refusal.js")).showFailure(err, failure);
