import fs from "node:fs";
import path from "node:path";
import type * as z from "zod";
import { errorCode, SurepatchError } from "../errors.js";
import type { Operation } from "../operations/operation.js";
import { decodePatch } from "../operations/read-patch.js";
import type { Failure, Result } from "../operations/results.js";
import { Session } from "../operations/session.js";
import { toPlainJson } from "../text/json.js";
import { tooLarge } from "../workspace/tree/tree.js";
import type { Invocation } from "./flags.js";
import { type ShownFile, showFailure, showWarnings } from "./show-result.js";
import { type Output, Progress } from "./terminal.js";

export const EXIT = { success: 0, refused: 1, trouble: 2 };

const TROUBLE = new Set(["invalid_argument", "io_error", "disk_space_error"]);

export const exitCodeOf = ({ error_type, cause }: Failure): number =>
  TROUBLE.has(error_type) || cause === "access_denied" ? EXIT.trouble : EXIT.refused;

/** One run of a command: its session, its input and its output. */
export class Shell {
  readonly session: Session;

  constructor(
    private readonly invocation: Invocation,
    readonly out: Output,
    readonly err: Output,
  ) {
    this.session = new Session(invocation.settings);
  }

  /** The text of a file, or of standard input. It is the person's own choice, so it may lie outside the root. */
  async read(name = "-"): Promise<string> {
    if (name === "-" && process.stdin.isTTY) {
      throw new SurepatchError("bad_argument", "No patch was given.", "Name a file, or pipe the patch in.");
    }
    const label = name === "-" ? "Standard input" : name;
    const { maxPatchSize } = this.session.settings;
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
    show: (result: z.output<Output> & { message: string }) => void,
    filesOf: (result: Partial<z.output<Output>>) => ShownFile[] | undefined = () => undefined,
  ): Promise<Result<z.output<Output>>> {
    const cancel = new AbortController();
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => cancel.abort());
    const progress = new Progress(this.err);
    const options = {
      signal: cancel.signal,
      onProgress: progress.update.bind(progress),
      carriesBytes: !this.invocation.json,
    };
    const result = await operation.perform(this.session, args, options);
    progress.clear();

    process.exitCode = result.success ? EXIT.success : exitCodeOf(result);
    if (this.invocation.json) this.out.lines([toPlainJson(result)]);
    else {
      if (result.success) show(result);
      else showFailure(this.err, result, filesOf(result));
      showWarnings(this.err, result.warnings);
    }
    return result;
  }

  get isJson(): boolean {
    return this.invocation.json;
  }
}
