/**
 * Catching up: comparing a project with its baseline, and recording the difference as ordinary changes.
 *
 * 1. The baseline is opened, which takes in what has been recorded since it was saved.
 * 2. The files are compared with it, and new contents are copied.
 * 3. The edits are sorted by who made them. Each maker gets one change, and those of nobody known are `outside`.
 * 4. The baseline is saved.
 *
 * A record is the only commit. If the work ends before it, the next catching up finds the same edits. If it ends after it,
 * step 1 makes up for that. Nothing here writes in the project.
 */

import { asRefusal, orAskTheUser, SurepatchError, throwIfCancelled } from "../../errors.js";
import { memoize } from "../../once.js";
import { tryDecode } from "../../text/encoding.js";
import { append } from "../../text/lists.js";
import { formatSize, shortList } from "../../text/phrases.js";
import { exists, freeSpaceAt } from "../disk.js";
import { repositoryOf } from "../git.js";
import type { RecordedChange } from "../history/encode.js";
import type { ChangeLabel } from "../history/record.js";
import type { StateFolder } from "../history/state.js";
import type { Call } from "../transaction/commit.js";
import { attribute, type CaughtChange } from "./attribution.js";
import { Baseline, type BaselineUse } from "./baseline.js";
import { type AgentCall, callsIn, keyOf, putToSleep } from "./calls.js";
import { type Checkout, checkoutSince, headLogOf } from "./checkout.js";
import { contentsToKeep, saveCheckpoint } from "./checkpoints.js";
import type { Edit, Findings } from "./compare.js";
import { isUnwatched, type Unwatched } from "./file-list.js";
import { Project, requireWatchable } from "./project.js";
import { Reach } from "./scan.js";

/** Unneeded copies are removed after this many new packs, or once they have grown by this share of the history's size. */
const [TIDY_AT_PACKS, TIDY_AT_GROWTH] = [100, 1 / 20];

const NAMES_TOLD = 10;

/** The unwatched things that a person would expect to be watched. Ignoring and protecting are their own choice. */
const WORTH_A_WORD: Partial<Record<Unwatched, string>> = {
  link: "links and special files",
  too_large: "files over --max-file-size",
  no_room: "files that would take the project past half of --history-size",
  project: "folders with a .git of their own",
  unreadable: "what cannot be read",
  bad_name: "names that are not UTF-8",
};

/** What a watcher is lent by the store, for as long as that holds the lock. */
interface WatcherUse extends Required<BaselineUse> {
  state: StateFolder;
  /** Enters changes that have already happened in the history, and answers with the id. */
  record(changes: RecordedChange[], label: ChangeLabel): Promise<string>;
}

interface CatchUpOptions extends Call {
  /** Look at these files alone. They are real paths. */
  files?: string[];
  /** A hook asks. `call` is the key of the call that it opens or closes. */
  hook?: { call?: string };
}

export class Watcher {
  private readonly baselineOf = memoize((project: Project): Baseline => {
    if (!exists(project.folder)) requireWatchable(project);
    return new Baseline(project, this.use);
  });

  constructor(private readonly use: WatcherUse) {}

  /** Those of the projects with these tops that are watched in the state folder which is being written. */
  watchedAmong(tops: string[]): Project[] {
    const projects = [...new Set(tops)].map((top) => new Project(this.use.state, top));
    return projects.filter(({ folder }) => exists(folder));
  }

  /** It starts to watch a project that is not watched yet. */
  async catchUp(project: Project, options: CatchUpOptions): Promise<CaughtChange[]> {
    const baseline = this.baselineOf(project);
    await this.tidy(baseline);
    try {
      const caught = await this.recordDifference(baseline, options);
      await baseline.save();
      return caught;
    } catch (error) {
      // The files that were copied before the call was cut off need not be copied again.
      if (options.signal?.aborted) await baseline.save();
      throw error;
    }
  }

  /** Commits a write of ours to some files. What others did to those is recorded first, and what it wrote is then copied. */
  async aroundWrite(files: Map<Project, string[]>, { signal }: Call, commit: () => Promise<string>): Promise<string> {
    for (const [project, own] of files) await this.recordDifference(this.baselineOf(project), { signal, files: own });
    const id = await commit();
    try {
      for (const [project, own] of files) {
        this.baselineOf(project).followHistory();
        await this.catchUp(project, { files: own });
      }
    } catch (error) {
      this.use.notify("history", `The baseline will take this change in later: ${asRefusal(error).message}`);
    }
    return id;
  }

  /** For an undo. A call that is still open may have been denied, so what has changed under it is not taken for its own. */
  putCallsToSleep({ top }: Project): void {
    putToSleep(callsIn(this.use.state), ({ project }) => project === top);
  }

  /** Catches up, and keeps the baseline under a name. Answers with the count of the files that it holds. */
  async checkpoint(project: Project, name: string, call: Call): Promise<number> {
    const baseline = this.baselineOf(project);
    const { list, copies } = baseline;
    // A file whose copy has been lost is read again, or the checkpoint would lack it without a word.
    for (const [each, file] of list.files()) if (!copies.has(file.hash)) list.set(each, { ...file, stamp: "" });
    // After a person has denied or interrupted a command, their own edits must not be put down to it.
    const mayBeDenied = (each: AgentCall): boolean => each.project === project.top && !each.files && !each.request;
    putToSleep(callsIn(this.use.state), mayBeDenied);
    await this.catchUp(project, call);
    const reach = new Reach(project, this.use.tree.guard.roots);
    await this.use.store(() => saveCheckpoint(project, name, list, reach.covered));
    return [...list.files()].filter(([each]) => reach.has(each)).length;
  }

  private async recordDifference(baseline: Baseline, options: CatchUpOptions): Promise<CaughtChange[]> {
    const { project } = baseline;
    const { roots } = this.use.tree.guard;
    const whole = new Reach(project, roots);
    const isUnfinished = !whole.covered.every((folder) => baseline.list.covers(folder));
    // The first baseline of a large project can take several hooks, and each of them goes on with it.
    const reach = options.files && !(options.hook && isUnfinished) ? new Reach(project, roots, options.files) : whole;
    if (isUnfinished && reach === whole) this.requireFreeSpace();
    // A call that closes while the files are compared may still be changing them, so the notes are read first.
    const calls = callsIn(this.use.state).all();

    const findings = await baseline.compare(reach, options);
    const { caught, isPartial } = await this.record(baseline, findings.edits, reach, calls, options);
    if (isPartial) return caught;
    this.tellOfUnwatched(findings);
    baseline.finish(findings, reach);
    this.settle(calls, project, reach);
    return caught;
  }

  private async record(
    baseline: Baseline,
    found: Edit[],
    reach: Reach,
    calls: AgentCall[],
    { hook, signal }: CatchUpOptions,
  ): Promise<{ caught: CaughtChange[]; isPartial: boolean }> {
    // A database may change at every call. Its edits would soon fill the history, and nobody wants them taken back.
    const unrecorded = new Set(hook ? found.filter(isBinaryEdit) : []);
    baseline.accept([...unrecorded]);
    const edits = found.filter((edit) => !unrecorded.has(edit));

    const { checkout, headLog } = this.readHeadLog(baseline, reach);
    const { settings, tree } = this.use;
    const facts = { calls, ownCall: hook?.call, checkout, asksGit: settings.git, roots: tree.guard.roots };
    const caught: CaughtChange[] = [];
    const { shares, isPartial } = attribute(edits, baseline.project, facts);
    for (const { edits: part, changes, label } of shares) {
      throwIfCancelled(signal);
      baseline.accept(part, await this.use.record(changes, label));
      caught.push({ changes, label });
    }
    baseline.list.update({ headLog });
    return { caught, isPartial };
  }

  /** Only a look at all files accounts for a checkout, so only that uses up the lines of git's log. */
  private readHeadLog({ project, list }: Baseline, reach: Reach): { checkout?: Checkout; headLog?: string } {
    const repository = reach.covered.includes(".") ? repositoryOf(project.top) : undefined;
    if (!repository) return { headLog: list.header.headLog };
    const log = headLogOf(repository);
    return { checkout: checkoutSince(repository, log, list.header.headLog), headLog: log.at(-1) };
  }

  /** Each name is told of once, when the baseline first lists it so. */
  private tellOfUnwatched({ rest }: Findings): void {
    const names = new Map<string, string[]>();
    for (const [name, entry] of rest) {
      const words = isUnwatched(entry) && WORTH_A_WORD[entry];
      if (words) append(names, words, [name]);
    }
    for (const [words, list] of names) {
      this.use.notify(
        "dropped",
        `Not watched, so neither copied nor restored, are ${words}: ${shortList(list, NAMES_TOLD)}.`,
      );
    }
  }

  /** Notes that all which the calls did before now is accounted for. One that has closed is then done with. */
  private settle(calls: AgentCall[], project: Project, reach: Reach): void {
    const notes = callsIn(this.use.state);
    const isAccountedFor = ({ files, project: top }: AgentCall): boolean =>
      top === project.top && (files ? files.every((file) => reach.has(project.nameOf(file))) : !reach.only);
    for (const call of calls.filter(isAccountedFor)) {
      if (call.until !== undefined && !call.isDormant) notes.remove(keyOf(call));
      else if (call.since > 0) notes.amend(keyOf(call), { since: 0 });
    }
  }

  /** It comes before the comparison, which needs no other copies than those that the baseline names now. */
  private async tidy({ project, list, copies }: Baseline): Promise<void> {
    const { settings, notify, store } = this.use;
    const { packs, bytes } = list.header.added;
    if (packs < TIDY_AT_PACKS && bytes < settings.historySize * TIDY_AT_GROWTH) return;
    await store(async () => {
      await copies.keepOnly(contentsToKeep(project, list, settings.historySize / 2, notify));
      return 0;
    });
    list.update({ added: { packs: 0, bytes: 0 } });
  }

  private requireFreeSpace(): void {
    const { state, settings } = this.use;
    const free = freeSpaceAt(state.folder);
    if (free >= settings.minFreeSpace) return;
    throw new SurepatchError(
      "disk_full",
      `The disk of ${state.folder} has only ${formatSize(free)} free, so the project cannot be copied there.`,
      orAskTheUser("Free some space", "lower --min-free-space"),
    );
  }
}

const isBinaryEdit = ({ name, before, after }: Edit): boolean =>
  before !== undefined && after !== undefined && !tryDecode(before.bytes, name) && !tryDecode(after.bytes, name);
