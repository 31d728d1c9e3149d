/**
 * Small facts that one hook leaves for the next. Hooks run at the same time and must not wait for a lock, so a note is
 * only ever added to: it is a file of JSON lines, in which a later field takes the place of an earlier one.
 */

import fs from "node:fs";
import path from "node:path";
import type * as z from "zod/mini";
import { isRecord, parseJson } from "../../text/json.js";
import { exists, hashOf, namesIn, remove, unlessFailing } from "../disk.js";

export class Notes<Note extends object> {
  constructor(
    private readonly folder: string,
    private readonly schema: () => z.ZodMiniType<Note>,
  ) {}

  /** Takes the place of any note with this key. */
  write(key: string, note: Note): void {
    fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    fs.writeFileSync(this.fileOf(key), `${JSON.stringify(note)}\n`, { mode: 0o600 });
  }

  /** Does nothing to a note that has gone. If that goes just then, what is left is too little to be read as a note. */
  amend(key: string, fields: Partial<Note>): void {
    const file = this.fileOf(key);
    if (exists(file)) fs.appendFileSync(file, `${JSON.stringify(fields)}\n`, { mode: 0o600 });
  }

  remove(key: string): void {
    remove(this.fileOf(key));
  }

  read(key: string): Note | undefined {
    return this.readFile(this.fileOf(key));
  }

  all(): Note[] {
    const names = unlessFailing(() => (exists(this.folder) ? namesIn(this.folder) : [])) ?? [];
    return names.flatMap((name) => this.readFile(path.join(this.folder, name)) ?? []);
  }

  private fileOf(key: string): string {
    return path.join(this.folder, hashOf(key));
  }

  private readFile(file: string): Note | undefined {
    const lines = unlessFailing(() => fs.readFileSync(file, "utf8"))?.split("\n");
    return lines && this.schema().safeParse(Object.assign({}, ...lines.map(parseJson).filter(isRecord))).data;
  }
}
