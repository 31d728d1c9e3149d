/** Reading back the files that a record stores. */

import fs from "node:fs";
import path from "node:path";
import { applyDelta, NO_BASE } from "../../diff/delta.js";
import { hashOf, readPart, unlessMissing } from "../disk.js";
import type { Content } from "../tree/tree.js";
import {
  type ChangeRecord,
  damaged,
  formerPath,
  type RecordedFile,
  readFirstLine,
  type StoredVersion,
} from "./record.js";
import type { StateFolder } from "./state.js";

/** What a change did to one file, as a person sees it. For a rename, `before` is what the old name held. */
export interface RestoredFile extends Pick<RecordedFile, "path" | "renamedFrom" | "replaced" | "folder"> {
  before?: Content;
  after?: Content;
}

/** A content that has not been read yet. */
export interface LazyContent extends Pick<StoredVersion, "hash" | "mode"> {
  /** `before` saves reading the file's old content again, for a caller that has it. */
  read(before?: Content): Content;
}

/** As `RestoredFile`, with its contents still to be read. */
export interface StoredFile extends Omit<RestoredFile, "before" | "after"> {
  before?: LazyContent;
  after?: LazyContent;
}

/** Reads both contents of a stored file. */
export function readBothSides(file: StoredFile): RestoredFile {
  const before = file.before?.read();
  return { ...file, before, after: file.after?.read(before) };
}

/** Each content is rebuilt when it is asked for, and checked against its hash. */
export class StoredContents {
  private readonly byPath: Map<string | undefined, RecordedFile>;
  private bodyStart: number | undefined;

  constructor(
    private readonly state: StateFolder,
    private readonly file: string,
    private readonly record: ChangeRecord,
  ) {
    this.byPath = new Map(record.files.map((each) => [each.path, each]));
  }

  before({ before }: RecordedFile): Content | undefined {
    return before && this.rebuildOld(before);
  }

  after(file: RecordedFile): Content | undefined {
    return file.after && this.rebuildNew(file, file.after);
  }

  /** A path comes twice where its file was deleted and another was renamed to it. */
  versions(): StoredFile[] {
    const renamed = new Set(this.record.files.map(formerPath));
    const old = (version?: StoredVersion): LazyContent | undefined =>
      version && { ...version, read: () => this.rebuildOld(version) };
    return this.record.files.flatMap((file): StoredFile[] => {
      const { path: name, replaced, folder, movedFrom, after: fresh } = file;
      const source = this.byPath.get(formerPath(file));
      const own = renamed.has(name) ? undefined : old(file.before);
      const before = source ? old(source.before) : own;
      const after: LazyContent | undefined = fresh && {
        ...fresh,
        read: (known) => this.rebuildNew(file, fresh, movedFrom ? undefined : known),
      };
      const deletion = source && own ? [{ path: name, folder, before: own }] : [];
      return before || after
        ? [...deletion, { path: name, renamedFrom: source?.path, replaced, folder, before, after }]
        : [];
    });
  }

  private rebuildOld(version: StoredVersion): Content {
    if (version.base === undefined) return this.rebuild(version, undefined);
    const base = path.join(this.state.bases, version.base);
    return this.rebuild(version, unlessMissing(() => fs.readFileSync(base)) ?? NO_BASE);
  }

  private rebuildNew(file: RecordedFile, version: StoredVersion, known?: Content): Content {
    const base = known ?? this.before(this.byPath.get(file.renamedFrom) ?? file);
    return this.rebuild(version, base?.bytes ?? NO_BASE);
  }

  private rebuild({ hash, size, mode, owner, at, length }: StoredVersion, base: Buffer | undefined): Content {
    this.bodyStart ??= Buffer.byteLength(readFirstLine(this.file) ?? "");
    const stored = readPart(this.file, this.bodyStart + at, length);
    const bytes = base ? applyDelta(base, stored, size) : stored;
    if (!bytes || hashOf(bytes) !== hash) throw damaged(this.file);
    return { bytes, mode, owner };
  }
}
