/** What the latest changes of the history did to each file. */

import { unlessRefused } from "../../errors.js";
import { append } from "../../text/lists.js";
import type { RestoredFile } from "../../workspace/history/contents.js";
import type { History, Listed } from "../../workspace/history/history.js";
import type { ChangeRecord, RecordedFile } from "../../workspace/history/record.js";

const RECENT = 200;

/** One change to one file. */
export interface Touch extends Listed {
  entry: RecordedFile;
}

export class RecentChanges {
  private readonly touches = new Map<string, Touch[]>();
  private lastRead: { record: ChangeRecord; files: Map<string, RestoredFile> } | undefined;

  constructor(private readonly history: History) {
    let left = RECENT;
    for (const listed of history.list()) {
      if (left-- === 0) break;
      for (const entry of listed.record.files) append(this.touches, entry.path, [{ ...listed, entry }]);
    }
  }

  /** Newest first. */
  to(file: string): Touch[] {
    return this.touches.get(file) ?? [];
  }

  /** The file before and after, as far as that can still be read. */
  contents({ record, entry }: Touch): Pick<RestoredFile, "before" | "after"> {
    if (this.lastRead?.record !== record) {
      const contents = unlessRefused(() => this.history.contents(record)) ?? [];
      this.lastRead = { record, files: new Map(contents.map((each) => [each.path, each])) };
    }
    return this.lastRead.files.get(entry.path) ?? {};
  }
}
