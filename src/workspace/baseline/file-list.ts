/**
 * What a project held at one moment: the stored form of a baseline, and of a checkpoint.
 *
 * It lists the files that are watched, and also the names that were there and are not. That is how it can tell a new
 * file from one that has only come into view, as `.env` does when its ignore rule is dropped.
 */

import fs from "node:fs";
import path from "node:path";
import * as z from "zod/mini";
import { SurepatchError } from "../../errors.js";
import { once } from "../../once.js";
import { parseJson } from "../../text/json.js";
import { hashOf, unlessMissing } from "../disk.js";
import { readFirstLine, refuseNewerFormat } from "../history/record.js";
import { FORMAT_VERSION } from "../history/state.js";
import type { Access } from "../tree/tree.js";

const REASONS = ["ignored", "protected", "link", "too_large", "no_room", "project", "unreadable", "bad_name"] as const;
const ORIGINS = ["created", "moved", "found"] as const;

/** Why a file or a folder is not watched. */
export type Unwatched = (typeof REASONS)[number];

export interface ListedFile extends Access {
  hash: string;
  size: number;
  /**
   * How it came into the list. One that was `found` was there before it was watched. One that may have been `moved`
   * appeared just as an unwatched one vanished.
   */
  origin: (typeof ORIGINS)[number];
  /** What the system said of it when it was read, which any later edit changes. Empty if that is not to be trusted. */
  stamp: string;
}

/** What a name stands for. */
export type Entry = ListedFile | "folder" | Unwatched;

const headerSchema = once(() =>
  z.object({
    version: z.literal(FORMAT_VERSION),
    /** The project's folder, for a person who looks into the state folder. */
    top: z.string(),
    /** The folders that have been listed whole. Of any other name the list knows nothing. */
    covered: z.array(z.string()),
    /** The list holds the effect of every change up to this id. */
    lastChange: z.string(),
    /** The `--protect` of earlier calls, each with the roots that its globs are relative to. */
    protect: z.array(z.object({ roots: z.array(z.string()), globs: z.array(z.string()) })),
    /** The last line of git's log of `HEAD`. */
    headLog: z.optional(z.string()),
    /** What has been added to the copies since those that nothing needs were last removed. */
    added: z.object({ packs: z.number(), bytes: z.number() }),
    checkpoint: z.optional(
      z.object({
        name: z.string(),
        time: z.iso.datetime(),
        /** Tells the project's folder from another that later takes its path. */
        folderId: z.string(),
        branch: z.optional(z.string()),
        commit: z.optional(z.string()),
      }),
    ),
    /** The hash of all that follows the header. */
    checksum: z.optional(z.string()),
  }),
);

export type ListHeader = z.output<ReturnType<typeof headerSchema>>;

/** Names are relative to the project's top, which is ".", and have forward slashes. */
export class FileList {
  /** Whether it differs from what is stored. */
  isChanged = false;

  /** A row is parsed only when it is asked for, since most catching up finds that most files are as they were. */
  constructor(
    public header: ListHeader,
    private readonly rows = new Map<string, string>(),
  ) {}

  /** Undefined if there is no such file. Throws `newer_format` or `damaged_record`. */
  static read(file: string): FileList | undefined {
    const bytes = unlessMissing(() => fs.readFileSync(file));
    if (!bytes) return undefined;
    const start = bytes.indexOf("\n") + 1;
    const header = parseHeader(bytes.toString("utf8", 0, start), file);
    if (header.checksum !== hashOf(bytes.subarray(start))) throw damagedList(file);
    const parts = bytes.toString("utf8", start).split("\0");
    const rows = new Map<string, string>();
    for (let i = 0; i + 1 < parts.length; i += 2) rows.set(parts[i] ?? "", parts[i + 1] ?? "");
    return new FileList(header, rows);
  }

  /** The stored form: a line of JSON, then each name and its row, each ended by a NUL, which no name holds. */
  encode(header = this.header): Buffer {
    let text = "";
    for (const [name, row] of this.rows) text += `${name}\0${row}\0`;
    const body = Buffer.from(text);
    return Buffer.concat([Buffer.from(`${JSON.stringify({ ...header, checksum: hashOf(body) })}\n`), body]);
  }

  names(): Iterable<string> {
    return this.rows.keys();
  }

  get(name: string): Entry | undefined {
    const row = this.rows.get(name);
    return row === undefined ? undefined : parseRow(row);
  }

  file(name: string): ListedFile | undefined {
    const entry = this.get(name);
    return typeof entry === "object" ? entry : undefined;
  }

  *files(): Generator<[name: string, file: ListedFile]> {
    for (const [name, row] of this.rows) {
      const entry = parseRow(row);
      if (typeof entry === "object") yield [name, entry];
    }
  }

  /** Whether `name` is a file that was last read with this stamp. */
  hasStamp(name: string, stamp: string): boolean {
    return this.rows.get(name)?.endsWith(` ${stamp}`) === true;
  }

  /** Undefined takes the name out. */
  set(name: string, entry: Entry | undefined): void {
    const row = entry && formatRow(entry);
    if (row === this.rows.get(name)) return;
    if (row === undefined) this.rows.delete(name);
    else this.rows.set(name, row);
    this.isChanged = true;
  }

  update(fields: Partial<ListHeader>): void {
    const header = { ...this.header, ...fields };
    this.isChanged ||= JSON.stringify(header) !== JSON.stringify(this.header);
    this.header = header;
  }

  covers(name: string): boolean {
    return this.header.covered.some((folder) => isAtOrBelow(folder, name));
  }

  /** Whether a file of this name would be in the list if there had been one. If it is not, it did not exist. */
  wouldHave(name: string): boolean {
    return this.covers(name) && !this.isHidden(name);
  }

  /** Whether the name is that of something unwatched, or lies below such a folder. */
  isHidden(name: string): boolean {
    return withFolders(name).some((each) => isUnwatched(this.get(each)));
  }

  /** The innermost of the folders above a name that existed. */
  folderAbove(name: string): string {
    return withFolders(path.posix.dirname(name)).find((each) => this.get(each) === "folder") ?? ".";
  }
}

/** Reads the header alone. Undefined if there is no such file. It throws as `FileList.read` does. */
export function readListHeader(file: string): ListHeader | undefined {
  const line = readFirstLine(file);
  return line === undefined ? undefined : parseHeader(line, file);
}

export const isUnwatched = (entry: unknown): entry is Unwatched => typeof entry === "string" && entry !== "folder";

export const isAtOrBelow = (folder: string, name: string): boolean =>
  folder === "." || name === folder || name.startsWith(`${folder}/`);

/** A name and the folders above it, innermost first, without the top. */
export function withFolders(name: string): string[] {
  return name === "." ? [] : [name, ...withFolders(path.posix.dirname(name))];
}

function parseHeader(line: string, file: string): ListHeader {
  const json = parseJson(line);
  refuseNewerFormat(json, file);
  const header = headerSchema().safeParse(json).data;
  if (header) return header;
  throw damagedList(file);
}

const damagedList = (file: string): SurepatchError =>
  new SurepatchError("damaged_record", `${file} is damaged.`, "Undo changes by their ids, or use another checkpoint.");

function formatRow(entry: Entry): string {
  if (typeof entry === "string") return entry;
  const { hash, size, mode, owner, origin, stamp } = entry;
  return `${hash} ${size} ${mode} ${owner ? `${owner.uid}:${owner.gid}` : ""} ${origin} ${stamp}`;
}

function parseRow(row: string): Entry {
  if (row === "folder") return row;
  const [hash = "", size, mode, ids, origin, stamp] = row.split(" ");
  // Whatever a later release may have to say of a name, it is safe not to watch it.
  if (stamp === undefined) return REASONS.find((reason) => reason === row) ?? "ignored";
  const [uid, gid] = ids ? ids.split(":").map(Number) : [];
  return {
    hash,
    size: Number(size),
    mode: Number(mode),
    owner: uid === undefined || gid === undefined ? undefined : { uid, gid },
    origin: ORIGINS.find((each) => each === origin) ?? "found",
    stamp,
  };
}
