/** A session, and what it remembers between calls: previews, refused patches and versions of files. */

import { randomUUID } from "node:crypto";
import type { SyntaxOf } from "../diff/layout/reformatting.js";
import { Past } from "../plan/past/past.js";
import { Picture } from "../plan/past/picture.js";
import { type HeldSection, weightOf } from "../plan/patch/amend.js";
import type { ReviewedPlan } from "../plan/plan.js";
import { type Preview, toPreview } from "../plan/preview.js";
import { Parsers } from "../review/parsers.js";
import type { Range } from "../text/lines.js";
import { withLinesShownIn } from "../text/shown-lines.js";
import { hashOf, revisionOf } from "../workspace/disk.js";
import type { Settings } from "../workspace/settings.js";
import { Store } from "../workspace/store.js";
import type { FileChange } from "../workspace/tree/footprint.js";

/** What the calls of one server, command or library workspace share. */
export class Session {
  readonly store: Store;
  /** The session that the history credits with a change, unless its call names another. */
  readonly id: string;

  constructor(
    readonly settings: Settings,
    readonly memory = new Memory(),
    private readonly queue = new SerialQueue(),
  ) {
    this.store = new Store(settings);
    this.id = settings.session ?? newId();
  }

  /** What one call can know of its files' past. */
  past(syntaxOf?: SyntaxOf): Past {
    const { store, memory, settings } = this;
    const versionsOf = (file: string): RememberedVersion[] => memory.versionsOf(file);
    return new Past({ history: store.history, versionsOf, asksGit: settings.git, syntaxOf });
  }

  /** Calls run one at a time and in order, so none sees another's work half done. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    return this.queue.run(work);
  }

  /** The same session in other folders. It keeps its previews, and its calls wait for those already made. */
  withRoots(roots: string[]): Session {
    return new Session({ ...this.settings, roots, session: this.id }, this.memory, this.queue);
  }

  /** Begins to finish or undo what a crash left in the roots. The next call waits for that, and reports it. */
  recover(): this {
    this.inTurn(() => this.store.recover());
    return this;
  }
}

/** Runs pieces of work one at a time, in the order given. */
export class SerialQueue {
  private last: Promise<unknown> = Promise.resolve();

  run<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.last.then(work);
    this.last = turn.catch(() => {});
    return turn;
  }
}

const MiB = 2 ** 20;

const VERSIONS_PER_FILE = 16;
const VERSIONS_SIZE = 32 * MiB;

const newId = (): string => randomUUID().slice(-12);

interface RefusedPatch {
  sections: HeldSection[];
  /** The folder that its names are relative to. */
  base: string;
  strict?: boolean;
  description?: string;
}

/** What a file once held. `shown` says that a caller has read it here, and not only written it. */
interface RememberedVersion {
  bytes: Buffer;
  hash?: string;
  shown: boolean;
  /** The lines that reads and searches have shown of it, in order. */
  shownLines?: Range[];
  /** The server made it out of the version before, so no other program had a hand in that step. */
  written?: boolean;
}

/** What is remembered from one call to the next. It is all keyed by absolute paths, so it can outlive a set of roots. */
export class Memory {
  readonly parsers = new Parsers();
  readonly previews = new BoundedCache<Preview>(256, 16 * MiB);
  /** For each file, the versions that were shown, written or found by a write. */
  private readonly versions = new BoundedCache<RememberedVersion[]>(4096, VERSIONS_SIZE);
  /** For each file, what the caller believes it to hold. */
  private readonly pictures = new BoundedCache<Picture>(4096, VERSIONS_SIZE);
  /** Refused patches, each until its failed hunks are sent again. */
  readonly refused = new BoundedCache<RefusedPatch>(256, 32 * MiB);

  /** Remembers bytes of which a caller is shown the numbered lines in `text`, and answers with their revision. */
  keepRevision(file: string, bytes: Buffer, text = ""): string {
    const hash = hashOf(bytes);
    const earlier = this.versionsOf(file).find((version) => version.hash === hash)?.shownLines;
    this.keepVersion(file, { bytes, hash, shown: true, shownLines: withLinesShownIn(text, earlier) });
    this.keepPicture(file, this.pictureAgainst(file, bytes).afterShowing(withLinesShownIn(text)));
    return revisionOf(hash);
  }

  /** Brings the pictures of a plan's files up to what its result shows, and with a `changeId`, to what it has written. */
  keepSeen({ changes, seen }: ReviewedPlan, changeId?: string): void {
    for (const [file, { picture }] of seen ?? []) this.keepPicture(file, picture);
    if (changeId === undefined) return;
    const present = new Map(changes.map(({ path, before }) => [path, before?.bytes]));
    // A file takes its picture along to its new name, and two files may swap names.
    const pictures = changes.map(({ path, after, origin }) => {
      const source = origin?.path ?? path;
      const before = present.get(source);
      if (!after || !before) return after && Picture.of(after.bytes);
      return this.pictureAgainst(source, before).afterWriting(after.bytes, changeId, seen?.get(source)?.edits);
    });
    for (const [i, { path }] of changes.entries()) this.keepPicture(path, pictures[i]);
  }

  pictureOf(file: string): Picture | undefined {
    return this.pictures.get(file);
  }

  /** Remembers the files as a write found them, and as it left them. */
  keepWritten(changes: FileChange[]): void {
    for (const { path, before, after } of changes) {
      if (before) this.keepVersion(path, { bytes: before.bytes, shown: false });
      if (after) this.keepVersion(path, { bytes: after.bytes, hash: after.hash, shown: false, written: true });
    }
  }

  /** The remembered versions of a file, newest first. */
  versionsOf(file: string): RememberedVersion[] {
    return this.versions.get(file) ?? [];
  }

  bytesAt(file: string, revision: string): Buffer | undefined {
    return this.versionsOf(file).find(({ hash }) => hash !== undefined && revisionOf(hash) === revision)?.bytes;
  }

  keepRefused(patch: RefusedPatch): string {
    const id = newId();
    this.refused.set(id, patch, weightOf(patch.sections));
    return id;
  }

  keepPreview(plan: ReviewedPlan): string {
    const id = newId();
    const preview = toPreview(plan);
    this.previews.set(id, preview, preview.weight);
    return id;
  }

  private pictureAgainst(file: string, bytes: Buffer): Picture {
    return this.pictureOf(file)?.against(bytes) ?? Picture.of(bytes);
  }

  private keepPicture(file: string, picture: Picture | undefined): void {
    // While something is unseen, a picture also holds the file's lines, and its bytes as they were last seen whole.
    if (picture) this.pictures.set(file, picture, picture.bytes.length * (picture.unseen.length > 0 ? 3 : 1));
    else this.pictures.forget(file);
  }

  private keepVersion(file: string, version: RememberedVersion): void {
    const known = this.versionsOf(file);
    const same = known.find(({ bytes }) => bytes.equals(version.bytes));
    // `written` speaks of the step from the version before, so it lapses when an older version comes back.
    const written = version.written ?? (same === known[0] && same?.written);
    const kept = [same ? { ...same, ...version, shown: same.shown || version.shown, written } : version];
    let size = version.bytes.length;
    for (const older of known.filter((each) => each !== same)) {
      if (kept.length === VERSIONS_PER_FILE || size + older.bytes.length > VERSIONS_SIZE) break;
      size += older.bytes.length;
      kept.push(older);
    }
    this.versions.set(file, kept, size);
  }
}

/** Keeps the most recent values, up to a count and a total weight. The newest always stays. */
class BoundedCache<T> {
  private readonly entries = new Map<string, { value: T; weight: number }>();
  private weight = 0;

  constructor(
    private readonly mostEntries: number,
    private readonly mostWeight: number,
  ) {}

  get(key: string): T | undefined {
    return this.entries.get(key)?.value;
  }

  set(key: string, value: T, weight: number): void {
    this.forget(key);
    for (const oldest of this.entries.keys()) {
      if (this.entries.size < this.mostEntries && this.weight + weight <= this.mostWeight) break;
      this.forget(oldest);
    }
    this.entries.set(key, { value, weight });
    this.weight += weight;
  }

  forget(key: string): void {
    this.weight -= this.entries.get(key)?.weight ?? 0;
    this.entries.delete(key);
  }
}
