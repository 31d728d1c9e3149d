/**
 * The last known content and mode of each watched file of a project.
 *
 * The history is the truth, and the baseline follows it. Whoever opens a baseline first takes in the changes that were
 * recorded since it was saved. So a change needs no second commit here: if a process dies between its record and the
 * saving of the baseline, the next one neither records that edit again nor misses a later one.
 */

import fs from "node:fs";
import { type Notify, SurepatchError, unlessRefused } from "../../errors.js";
import { once } from "../../once.js";
import { revisionOf, statOf, tryStatOf } from "../disk.js";
import { replaceDurably } from "../durable.js";
import type { History } from "../history/history.js";
import type { ChangeRecord } from "../history/record.js";
import { FORMAT_VERSION, makePrivateFolder } from "../history/state.js";
import type { Settings } from "../settings.js";
import type { Call } from "../transaction/commit.js";
import { Guard } from "../tree/guard.js";
import { isInside } from "../tree/paths.js";
import type { Content, Tree } from "../tree/tree.js";
import { Comparer, type Edit, type Findings } from "./compare.js";
import { Copies } from "./copies.js";
import { FileList, type ListedFile, readListHeader } from "./file-list.js";
import type { Project } from "./project.js";
import { Reach, scan } from "./scan.js";

/** Changes to other projects are read again by each call, until there are this many and the baseline is saved. */
const MOST_PASSED_OVER = 20;
/** A baseline's time says when it was last used, to within this. */
const USE_NOTED_EVERY_MS = 600_000;

/** What a baseline needs of the call that opens it. */
export interface BaselineUse {
  settings: Settings;
  tree: Tree;
  history: History;
  notify: Notify;
  /**
   * Runs a write to the state folder, which answers with the bytes that it added. Without it, the baseline is only
   * worked out in memory, for a dry run.
   */
  store?(write: () => Promise<number>): Promise<void>;
}

export class Baseline {
  readonly list: FileList;
  readonly copies: Copies;

  /** The `--protect` of earlier calls. */
  private readonly earlierGuards = once(() =>
    this.list.header.protect.flatMap((earlier) => {
      const roots = earlier.roots.filter((root) => statOf(root)?.isDirectory());
      return this.isPresentProtect(earlier) ? [] : new Guard(roots, earlier.globs, []);
    }),
  );

  /** For a project that is not watched yet, it is empty. */
  constructor(
    readonly project: Project,
    private readonly use: BaselineUse,
  ) {
    this.copies = new Copies(project.copies);
    this.list = this.readList() ?? this.emptyList();
    this.followHistory();
    const { protect } = this.list.header;
    const { settings, tree } = use;
    if (settings.protect.length > 0 && !protect.some((earlier) => this.isPresentProtect(earlier))) {
      this.list.update({ protect: [...protect, { roots: tree.guard.roots, globs: settings.protect }] });
    }
  }

  /** Whether an earlier call protected a file, though this one may not. */
  readonly wasProtected = (file: string): boolean =>
    this.earlierGuards().some((guard) => guard.roots.some((root) => isInside(root, file)) && !guard.admits(file));

  /** Finds what has changed. The caller records the edits, and then passes them to `accept` and the rest to `finish`. */
  async compare(reach: Reach, { signal, onProgress }: Call): Promise<Findings> {
    const { tree, settings, notify } = this.use;
    const rules = { tree, list: this.list, maxFileSize: settings.maxFileSize, isProtected: this.wasProtected, signal };
    const seen = await scan(this.project, reach, rules);
    return new Comparer(this, reach, seen, { settings, notify, signal, onProgress }).run();
  }

  /** Makes the list say what the files hold now, and records nothing. It is for a baseline that is not saved. */
  async refreshInMemory(call: Call): Promise<void> {
    const reach = new Reach(this.project, this.use.tree.guard.roots);
    const findings = await this.compare(reach, call);
    this.accept(findings.edits);
    this.finish(findings, reach);
  }

  /** Takes in edits. `id` is the change that recorded them, if one did. */
  accept(edits: Edit[], id?: string): void {
    for (const { name, listed } of edits) this.list.set(name, listed);
    if (id !== undefined) this.list.update({ lastChange: id });
  }

  finish({ rest }: Findings, reach: Reach): void {
    const { list } = this;
    for (const [name, entry] of rest) list.set(name, entry);
    list.update({ covered: [...list.header.covered, ...reach.covered.filter((folder) => !list.covers(folder))] });
  }

  /** Takes in the changes that have been recorded since it was saved. Their contents are copied when they are next read. */
  followHistory(): void {
    const { list, use } = this;
    const { lastChange } = list.header;
    const records = Array.from(use.history.everywhere(lastChange), ({ record }) => record);
    const newer = records.filter(({ id }) => id > lastChange);
    for (const record of newer.toReversed()) if (!record.inFormerFolder) this.follow(record);
    list.header.lastChange = newer[0]?.id ?? lastChange;
    list.isChanged ||= newer.length > MOST_PASSED_OVER;
  }

  /** What a listed file held. One that a change has just written may have no copy yet, but that change has it. */
  contentOf(name: string, { hash, mode, owner }: ListedFile): Content | undefined {
    const inHistory = (): Buffer | undefined => this.use.history.bytesAt(this.project.pathOf(name), revisionOf(hash));
    const bytes = this.copies.read(hash) ?? unlessRefused(inHistory);
    return bytes && { bytes, mode, owner };
  }

  copy(hash: string, bytes: Buffer): void {
    if (this.use.store) this.copies.add(hash, bytes);
  }

  async storeCopiesIfDue(): Promise<void> {
    if (this.copies.isFull) await this.storeCopies();
  }

  /** The copies go first, so that the list never names a content that a crash has lost. */
  async save(): Promise<void> {
    const { project, list, use } = this;
    await this.storeCopies();
    if (list.isChanged) {
      await use.store?.(async () => {
        await makePrivateFolder(project.folder);
        await replaceDurably(project.baseline, list.encode());
        list.isChanged = false;
        return 0;
      });
    } else if (Date.now() - (statOf(project.baseline)?.mtimeMs ?? Infinity) > USE_NOTED_EVERY_MS) {
      fs.utimesSync(project.baseline, new Date(), new Date());
    }
  }

  private async storeCopies(): Promise<void> {
    await this.use.store?.(async () => {
      const size = await this.copies.flush();
      const { packs, bytes } = this.list.header.added;
      if (size > 0) this.list.update({ added: { packs: packs + 1, bytes: bytes + size } });
      return size;
    });
  }

  private follow({ files }: ChangeRecord): void {
    const { list, project } = this;
    for (const { path, before, after, mayBeMoved } of files.filter((file) => isInside(project.top, file.path))) {
      const name = project.nameOf(path);
      const old = list.file(name);
      if (!old && !list.wouldHave(name)) continue;
      const origin = old?.origin ?? (before ? "found" : mayBeMoved ? "moved" : "created");
      // A record has the mode that was asked for a new file, and the umask may have narrowed that.
      const madeMode = before ? undefined : tryStatOf(path)?.mode;
      list.set(name, after && { ...after, mode: (madeMode ?? after.mode) & 0o7777, origin, stamp: "" });
    }
  }

  private isPresentProtect({ roots, globs }: FileList["header"]["protect"][number]): boolean {
    const { tree, settings } = this.use;
    return JSON.stringify([roots, globs]) === JSON.stringify([tree.guard.roots, settings.protect]);
  }

  /** A damaged list only costs the edits since it was saved, for all files then count as having come into view. */
  private readList(): FileList | undefined {
    try {
      return FileList.read(this.project.baseline);
    } catch (error) {
      if (!(error instanceof SurepatchError && error.cause === "damaged_record")) throw error;
      this.use.notify("history", `${error.message} It starts anew, so the latest edits by other programs are unknown.`);
      return undefined;
    }
  }

  private emptyList(): FileList {
    const { top, baseline } = this.project;
    const protect = unlessRefused(() => readListHeader(baseline))?.protect ?? [];
    const lastChange = this.use.history.newestId() ?? "";
    const added = { packs: 0, bytes: 0 };
    return new FileList({ version: FORMAT_VERSION, top, covered: [], lastChange, protect, added });
  }
}
