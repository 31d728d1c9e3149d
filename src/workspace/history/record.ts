/** The stored form of a change: one line of JSON, then the contents that it points into. */

import path from "node:path";
import * as z from "zod/mini";
import { SurepatchError } from "../../errors.js";
import { once } from "../../once.js";
import { parseJson } from "../../text/json.js";
import { readPart, unlessFailing, unlessMissing } from "../disk.js";
import { CHANGE_ID, FORMAT_VERSION, type StateFolder } from "./state.js";

const versioned = once(() => z.object({ version: z.int() }));

/** A write reads no record, so the schema is built on first use. */
const recordSchema = once(() => {
  const absolutePath = z.string().check(z.refine((name) => path.isAbsolute(name)));
  const count = z.int().check(z.nonnegative());
  const accessSchema = z.object({ mode: count, owner: z.optional(z.object({ uid: count, gid: count })) });
  const versionSchema = z.extend(accessSchema, {
    hash: z.string(),
    size: count,
    /** Where its stored bytes are, counted from the end of the JSON line. */
    at: count,
    length: count,
    base: z.optional(z.string().check(z.regex(/^[0-9a-f]+\/[0-9a-f]+$/))),
  });

  return z.object({
    version: z.literal(FORMAT_VERSION),
    id: z.string().check(z.regex(CHANGE_ID)),
    time: z.iso.datetime(),
    tool: z.string(),
    /** Why it was made, in the caller's words. */
    description: z.optional(z.string()),
    client: z.optional(z.string()),
    /** Which run of that client made it. Edits by people and other programs have none. */
    session: z.optional(z.string()),
    /** The agent's turn, which runs from one prompt of the person's to the next. */
    turn: z.optional(z.string()),
    /** The start of that prompt, with secrets masked. */
    prompt: z.optional(z.string()),
    /** The start of the shell command, or the tool's name, where the change is known only from comparing all files. */
    command: z.optional(z.string()),
    /** The git branch that was checked out. */
    branch: z.optional(z.string()),
    /** A guess was accepted. */
    guessed: z.optional(z.boolean()),
    /** The words of its first few guesses. */
    guesses: z.optional(z.array(z.string())),
    /** The changes that this one undid. */
    reverts: z.optional(z.array(z.string())),
    /** The changes of which it undid only some files, each with the indexes of those files. */
    revertsInPart: z.optional(z.record(z.string(), z.array(count))),
    /** The files of which it undid only some hunks, each by its change and its index there. */
    revertsHunks: z.optional(
      z.array(z.object({ id: z.string(), file: count, hunks: z.array(count), of: z.optional(count) })),
    ),
    /** What its writer counted, where it did. */
    lines: z.optional(z.object({ added: count, removed: count })),
    /** What its writer had locked. */
    roots: z.array(absolutePath),
    /** For each root, what tells it under another name. */
    rootIds: z.optional(z.array(z.string())),
    /** The git work tree that it changed, where that lies below a root, and what tells it under another name. */
    workTree: z.optional(z.object({ path: absolutePath, id: z.string() })),
    /** The folders that it removes if they are left empty. */
    folders: z.optional(z.array(z.extend(accessSchema, { path: absolutePath }))),
    /** In the order of their renames. */
    files: z.array(
      z.object({
        path: absolutePath,
        /** Stored whole, or as a delta against `base`. */
        before: z.optional(versionSchema),
        /** Stored as a delta against `before`, which for a rename is that of `renamedFrom`. */
        after: z.optional(versionSchema),
        renamedFrom: z.optional(absolutePath),
        /** As `renamedFrom`, where either path has a file on both sides. It has no bearing on how `after` is stored. */
        movedFrom: z.optional(absolutePath),
        /** The index of the entry whose `after` is written into this one's file in place. */
        rewrittenAs: z.optional(count),
        /** In a journal that had to stay: this file has been put back. */
        restored: z.optional(z.boolean()),
        /** `after` is another file than `before`, so later edits to it cannot be merged. */
        replaced: z.optional(z.boolean()),
        /** A patch created the file though it existed. */
        overwritten: z.optional(z.boolean()),
        /** It appeared while a file that is not watched vanished, so it may be that file's only copy. */
        mayBeMoved: z.optional(z.boolean()),
        /** The nearest folder above that the change neither made nor may remove. */
        folder: absolutePath,
      }),
    ),
  });
});

/** One change, as the first line of its journal and of its file in the history describes it. */
export type ChangeRecord = z.infer<ReturnType<typeof recordSchema>> & {
  /** It was made in another folder that once had this path. The history finds that out, and it is never stored. */
  inFormerFolder?: boolean;
};
/** What a change did at one path. */
export type RecordedFile = ChangeRecord["files"][number];
/** What the history says of a change, beside its files. */
export type ChangeLabel = Pick<
  ChangeRecord,
  | "tool"
  | "description"
  | "client"
  | "session"
  | "turn"
  | "prompt"
  | "command"
  | "branch"
  | "guessed"
  | "guesses"
  | "lines"
  | "workTree"
> &
  Undoing;
/** What a change takes back. */
export type Undoing = Pick<ChangeRecord, "reverts" | "revertsInPart" | "revertsHunks">;
/** Some hunks of one file of a change, by their numbers from 1. */
export interface SomeHunks {
  hunks: number[];
  /** How many the file has. Absent if undoing them all would still leave a new name or mode. */
  of?: number;
}
/** One content of a file, and where the record keeps its bytes. */
export type StoredVersion = NonNullable<RecordedFile["before"]>;

const HEADER_CHUNK = 4096;
const SHORTEST_ID = 3;

/** An id starts with its time in base 36, so ids sort in order. */
export const timeOf = (id: string): number => Number.parseInt(id.slice(0, 9), 36);

/** Whether an id may be shortened to `given`: three or more characters of its start or its end. */
export const fitsId = (id: string, given: string): boolean =>
  given.length >= SHORTEST_ID && (id.startsWith(given) || id.endsWith(given));

/** The `tool` of an edit that no agent is known to have made. */
export const OUTSIDE = "outside";

/** Whether a change is an edit by a person or another program, which an undo takes back only if it is named. */
export const isOutside = ({ tool }: ChangeRecord): boolean => tool === OUTSIDE;

/** What sorts after `id`, and before that of any change which was made after it. */
export const idAfter = (id: string): string => (timeOf(id || "0") + 1).toString(36).padStart(9, "0");

/** Whether a change is an undo, or a revert by patch. */
export const isRevert = ({ reverts, tool }: ChangeRecord): boolean => reverts !== undefined || tool === "revert_patch";

/** The changes that one takes back, wholly or in part. */
export const revertedBy = ({ reverts = [], revertsInPart = {} }: Undoing): string[] => [
  ...reverts,
  ...Object.keys(revertsInPart),
];

/** The path of the file that was renamed to this one. */
export const formerPath = (file: RecordedFile): string | undefined => file.renamedFrom ?? file.movedFrom;

/** A stored record with another first line. */
export const withHeader = (stored: Buffer, record: ChangeRecord): Buffer =>
  Buffer.concat([Buffer.from(JSON.stringify(record)), stored.subarray(stored.indexOf("\n"))]);

/** Reads the JSON line alone. Undefined when the history has no such record. */
export function readRecord(state: StateFolder, id: string): ChangeRecord | undefined {
  const file = state.recordOf(id);
  const line = readFirstLine(file);
  return line === undefined ? undefined : parseRecord(line, file);
}

/** With its newline, if it has one. Undefined if there is no such file. */
export function readFirstLine(file: string, size = HEADER_CHUNK): string | undefined {
  const head = unlessMissing(() => readPart(file, 0, size));
  const end = (head?.indexOf("\n") ?? -1) + 1;
  return end === 0 && head?.length === size
    ? readFirstLine(file, size * 8)
    : head?.toString("utf8", 0, end || undefined);
}

/** The roots of a record that cannot be read whole, if it still shows them. */
export function rootsNamedIn(file: string): string[] | undefined {
  const list = unlessFailing(() => /"roots":(\[(?:"(?:[^"\\]|\\.)*",?)+\])/.exec(readFirstLine(file) ?? "")?.[1]);
  return recordSchema().shape.roots.safeParse(parseJson(list ?? "")).data;
}

/** Throws `newer_format` or `damaged_record`. */
export function parseRecord(line: string, file: string): ChangeRecord {
  const json = parseJson(line);
  refuseNewerFormat(json, file);
  const record = recordSchema().safeParse(json).data;
  if (record && path.parse(file).name === record.id) return record;
  throw damaged(file);
}

/** Throws `newer_format` if that is what the first line of a stored file says. */
export function refuseNewerFormat(header: unknown, file: string): void {
  const version = versioned().safeParse(header).data?.version ?? 0;
  if (version <= FORMAT_VERSION) return;
  throw new SurepatchError(
    "newer_format",
    `${file} was written by a newer surepatch (format ${version}).`,
    "Upgrade surepatch, or give this one its own --state-dir.",
  );
}

/** The refusal of a record that cannot be read. */
export const damaged = (file: string): SurepatchError =>
  new SurepatchError(
    "damaged_record",
    `${file} is damaged.`,
    "Revert by patch or by hand. Other changes are not affected.",
  );
