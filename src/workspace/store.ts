import path from "node:path";
import { type Notify, orAskTheUser, SurepatchError, type Warning } from "../errors.js";
import type { Tally } from "../patch/model.js";
import { append } from "../text/lists.js";
import { AuditLog } from "./audit.js";
import type { BaselineUse } from "./baseline/baseline.js";
import { type AgentCall, callsIn } from "./baseline/calls.js";
import { type Project, Projects } from "./baseline/project.js";
import { takeTroubles } from "./baseline/troubles.js";
import type { Watcher } from "./baseline/watcher.js";
import { tryStatOf } from "./disk.js";
import { branchOf, repositoryOf } from "./git.js";
import { History } from "./history/history.js";
import { identityOf } from "./history/moved-folders.js";
import type { ChangeLabel } from "./history/record.js";
import { type StateFolder, stateFolders } from "./history/state.js";
import type { Settings } from "./settings.js";
import type { Call } from "./transaction/commit.js";
import type { Writer } from "./transaction/writer.js";
import { Writers } from "./transaction/writers.js";
import { Draft } from "./tree/draft.js";
import type { Footprint } from "./tree/footprint.js";
import { Guard } from "./tree/guard.js";
import { isInside } from "./tree/paths.js";
import { Tree } from "./tree/tree.js";

/** Commits a plan and answers with its `change_id`. */
type Committer = (plan: Footprint & { tally: Tally }, tree: Tree, label: ChangeLabel) => Promise<string>;

/** The roots and the state folder: where reads are guarded, and writes take turns. */
export class Store {
  readonly guard: Guard;
  readonly history: History;
  readonly audit: AuditLog | undefined;
  /** A write uses the first that it can. Reads use all, so that a person sees what an agent did in its sandbox. */
  private readonly states: StateFolder[];
  private readonly writers: Writers;
  private readonly notices = new Map<string, Warning>();

  constructor(readonly settings: Settings) {
    const { roots, protect, stateDir, auditLog } = settings;
    this.states = stateFolders(stateDir);
    this.audit = auditLog === undefined ? undefined : new AuditLog(path.resolve(auditLog));
    this.guard = new Guard(roots, protect, [this.states.map(({ folder }) => folder), auditLog ?? []].flat());
    this.writers = new Writers(this.states, this.guard, settings, this.notify);
    this.history = new History(
      () => this.readableStates(),
      this.guard,
      ({ message }) => this.notify("history", `A stored change was skipped: ${message}`),
    );
  }

  tree(baseDir?: string): Tree {
    return new Tree(this.guard, this.settings.maxFileSize, baseDir);
  }

  draft(baseDir?: string): Draft {
    return new Draft(this.tree(baseDir), this.settings);
  }

  readonly notify: Notify = (kind, message) => {
    this.notices.set(message, { kind, message });
  };

  /** What `notify` has been told since the last time. */
  takeNotices(): Warning[] {
    const notices = [...this.notices.values()];
    this.notices.clear();
    return notices;
  }

  /** Call before reading. It waits for a commit in progress, and finishes or undoes any that a crash cut short. */
  recover({ signal }: Call = {}): Promise<void> {
    return this.writers.recover(signal);
  }

  /** Runs `work` with the roots to itself, so that what it reads is still there when it commits. */
  write<T>(call: Call, work: (commit: Committer) => Promise<T>): Promise<T> {
    return this.withLock(call, [], (writer, locked) =>
      work(async (plan, tree, label) => {
        const { added, removed } = plan.tally;
        const lines = added + removed > 0 ? { added, removed } : undefined;
        const commit = (): Promise<string> =>
          writer.commit(plan, tree, { ...label, ...originOf(plan.changes, this.guard.roots), lines }, call);
        const watched = watchedFilesOf(plan, new Projects(writer.state), locked);
        return watched.size === 0 ? commit() : (await this.watcherOf(writer)).aroundWrite(watched, call, commit);
      }),
    );
  }

  /** Runs `work` with the projects that hold `folders` to itself, whether they are watched yet or not. */
  watch<T>(call: Call, folders: string[], work: (watcher: Watcher, projects: Project[]) => Promise<T>): Promise<T> {
    return this.withLock(call, folders, async (writer) =>
      work(await this.watcherOf(writer), this.projectsAt(writer.state, folders)),
    );
  }

  /** The watched projects that hold `folders`, in any state folder. */
  watchedAt(folders: string[]): Project[] {
    return this.readableStates().flatMap((state) => {
      const projects = new Projects(state);
      return [...new Set(folders.flatMap((folder) => projects.watchedAt(folder) ?? []))];
    });
  }

  /** What a baseline needs to be opened, though not to be saved. */
  baselineUse(): BaselineUse {
    return { settings: this.settings, tree: this.tree(), history: this.history, notify: this.notify };
  }

  /** The calls of agents that hooks have noted. */
  agentCalls(): AgentCall[] {
    return this.states.flatMap((state) => (tryStatOf(state.hooks) && state.isReadable() ? callsIn(state).all() : []));
  }

  /** What hooks in these folders could not do. Each is told once. */
  takeTroubles(): Warning[] {
    return this.readableStates().flatMap((state) => takeTroubles(state, this.guard.roots, this.settings.readOnly));
  }

  private readableStates(): StateFolder[] {
    return this.states.filter((state) => state.kind === "named" || state.isReadable());
  }

  private projectsAt(state: StateFolder, folders: string[]): Project[] {
    const projects = new Projects(state);
    return [...new Set(folders.map((folder) => projects.at(folder, this.guard.rootOf(folder))))];
  }

  /** Its code is loaded only where a project is watched. */
  private async watcherOf(writer: Writer): Promise<Watcher> {
    const { Watcher } = await import("./baseline/watcher.js");
    const use = this.baselineUse();
    return new Watcher({
      ...use,
      state: writer.state,
      store: (write) => writer.store(write),
      record: (changes, label) =>
        writer.record(changes, use.tree, { ...label, ...originOf(changes, this.guard.roots) }),
    });
  }

  /**
   * Locks the roots, and the whole of each watched project that holds one, since all its folders share one baseline.
   * So it does with the projects that hold the folders `toWatch`.
   */
  private async withLock<T>(
    call: Call,
    toWatch: string[],
    work: (writer: Writer, locked: string[]) => Promise<T>,
  ): Promise<T> {
    if (this.settings.readOnly) {
      throw new SurepatchError(
        "read_only",
        "This workspace is read-only.",
        orAskTheUser("Use a dry run", "drop --read-only"),
      );
    }
    const own = [this.guard.base, ...this.guard.roots.slice(1)];
    const projects = this.states.flatMap((state) => {
      const known = new Projects(state);
      const watched = own.flatMap((root) => known.watchedAt(root) ?? []);
      return toWatch.length > 0 ? [...watched, ...this.projectsAt(state, toWatch)] : watched;
    });
    const roots = [...new Set([...own, ...projects.map(({ top }) => top)])];
    return this.writers.run(roots, call.signal, (writer) => work(writer, roots));
  }
}

/** The files of a plan, by the watched project that holds them. One that has only just come to be watched is not locked. */
function watchedFilesOf({ changes }: Footprint, projects: Projects, locked: string[]): Map<Project, string[]> {
  const files = new Map<Project, string[]>();
  for (const { path: file } of changes) {
    const project = projects.watchedAt(path.dirname(file));
    if (project && locked.some((root) => isInside(root, project.top))) append(files, project, [file]);
  }
  return files;
}

/** What the history keeps of the git work tree that holds a change's first file. */
function originOf([first]: { path: string }[], roots: string[]): Pick<ChangeLabel, "branch" | "workTree"> {
  const repository = first && repositoryOf(path.dirname(first.path));
  if (!repository) return {};
  const { top } = repository;
  const isBelowRoots = !roots.some((root) => isInside(top, root));
  return { branch: branchOf(repository), workTree: isBelowRoots ? { path: top, id: identityOf(top) } : undefined };
}
