/**
 * What V8 compiled of one bundle in earlier runs. Compiling is most of the time that a short command takes.
 *
 * V8 runs cached code unchecked: it compares only the length of the source, and damaged code can crash it. So a cache
 * is named by a hash of its source and of the engine, and begins with a hash of its own content. One that is stale,
 * damaged or missing is simply not used.
 */

import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import type { Script } from "node:vm";

/** A file holds a checksum of the rest, the time at which it was first made, the time of this version, and the code. */
const [MADE_AT, SAVED_AT, CODE_AT] = [20, 28, 36];
/** One release needs about twenty files. Those of other releases go, the oldest first. */
const MOST_FILES = 100;

const sha1 = (...parts: (string | Buffer)[]): Buffer =>
  parts.reduce((hash, part) => hash.update(part), createHash("sha1")).digest();

export class CodeCache {
  private readonly file: string;
  private readonly stored: Buffer | undefined;

  constructor(
    private readonly folder: string,
    source: Buffer,
  ) {
    // V8 turns down code that was compiled under other flags.
    const engine = [process.version, process.arch, process.execArgv, process.env.NODE_OPTIONS].join("\n");
    this.file = path.join(folder, `${sha1(engine, source).toString("hex")}.v8`);
    this.stored = readIfSound(this.file);
  }

  get code(): Buffer | undefined {
    return this.stored?.subarray(CODE_AT);
  }

  /**
   * A cache holds only the functions that have run, and the first run may have been `--help`. So a run saves it again,
   * with its own functions added, each time that the cache's age has tripled: after 1 s, 3 s, 9 s and so on. It soon
   * holds what this person uses, and is then all but never written.
   */
  isDue(): boolean {
    if (!this.stored) return true;
    const [made, saved] = [this.stored.readDoubleLE(MADE_AT), this.stored.readDoubleLE(SAVED_AT)];
    return Date.now() - made >= 3 * (saved - made);
  }

  /** It never fails. Runs that save at once need no lock, since each puts a whole file in place. */
  save(script: Script): void {
    const now = Date.now();
    const temporary = `${this.file}.${process.pid}`;
    try {
      const bytes = Buffer.concat([Buffer.alloc(CODE_AT), script.createCachedData()]);
      bytes.writeDoubleLE(this.stored?.readDoubleLE(MADE_AT) ?? now, MADE_AT);
      bytes.writeDoubleLE(now, SAVED_AT);
      sha1(bytes.subarray(MADE_AT)).copy(bytes);
      fs.writeFileSync(temporary, bytes, { flag: "wx", mode: 0o600 });
      fs.renameSync(temporary, this.file);
      if (!this.stored) this.prune();
    } catch {
      // The next run compiles for itself. What is left of the temporary file is pruned in its turn.
    }
  }

  private prune(): void {
    const files = fs.readdirSync(this.folder).map((name) => path.join(this.folder, name));
    if (files.length <= MOST_FILES) return;
    const newestFirst = files
      .map((file) => ({ file, time: fs.statSync(file).mtimeMs }))
      .sort((a, b) => b.time - a.time);
    for (const { file } of newestFirst.slice(MOST_FILES)) fs.rmSync(file, { force: true });
  }
}

function readIfSound(file: string): Buffer | undefined {
  try {
    const bytes = fs.readFileSync(file);
    return sha1(bytes.subarray(MADE_AT)).equals(bytes.subarray(0, MADE_AT)) ? bytes : undefined;
  } catch {
    return undefined;
  }
}
