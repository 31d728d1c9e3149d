/** Reading back the files that a record stores. */

import fs from "node:fs";
import path from "node:path";
import { applyDelta } from "../../diff/delta.js";
import { hashOf, unlessMissing } from "../disk.js";
import type { Content } from "../tree/tree.js";
import { type ChangeRecord, damaged, formerPath, type RecordedFile, type StoredVersion } from "./record.js";
import type { State } from "./state.js";

const NOTHING = Buffer.alloc(0);

/** What a change did to one file, as a person sees it. For a rename, `before` is what the old name held. */
export interface RestoredFile extends Pick<RecordedFile, "path" | "renamedFrom" | "replaced" | "folder"> {
  before?: Content;
  after?: Content;
}

/** Each content is rebuilt when it is asked for, and checked against its hash. */
export class StoredContents {
  private readonly byPath: Map<string | undefined, RecordedFile>;
  private body: Buffer | undefined;

  constructor(
    private readonly state: State,
    private readonly file: string,
    private readonly record: ChangeRecord,
  ) {
    this.byPath = new Map(record.files.map((each) => [each.path, each]));
  }

  before({ before }: RecordedFile): Content | undefined {
    if (before?.base === undefined) return before && this.rebuild(before, undefined);
    const base = path.join(this.state.bases, before.base);
    return this.rebuild(before, unlessMissing(() => fs.readFileSync(base)) ?? NOTHING);
  }

  /** `base` is what it was stored against, for a caller that has that already. */
  after(file: RecordedFile, base = this.before(this.byPath.get(file.renamedFrom) ?? file)): Content | undefined {
    return file.after && this.rebuild(file.after, base?.bytes ?? NOTHING);
  }

  /** A path comes twice where its file was deleted and another was renamed to it. */
  files(): RestoredFile[] {
    const renamed = new Set(this.record.files.map(formerPath));
    return this.record.files.flatMap((file): RestoredFile[] => {
      const { path: name, replaced, folder } = file;
      const source = this.byPath.get(formerPath(file));
      const own = renamed.has(name) ? undefined : this.before(file);
      const before = source ? this.before(source) : own;
      const after = file.after && this.after(file, file.movedFrom ? undefined : before);
      const deletion = source && own ? [{ path: name, folder, before: own }] : [];
      return before || after
        ? [...deletion, { path: name, renamedFrom: source?.path, replaced, folder, before, after }]
        : [];
    });
  }

  private rebuild({ hash, size, mode, owner, at, length }: StoredVersion, base: Buffer | undefined): Content {
    if (!this.body) {
      const whole = fs.readFileSync(this.file);
      this.body = whole.subarray(whole.indexOf("\n") + 1);
    }
    const stored = this.body.subarray(at, at + length);
    const bytes = base ? applyDelta(base, stored, size) : stored;
    if (!bytes || hashOf(bytes) !== hash) throw damaged(this.file);
    return { bytes, mode, owner };
  }
}
