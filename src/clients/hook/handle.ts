/**
 * What a hook does for each moment of an agent's work. It first notes what has happened, which needs no lock. Then it
 * catches up, which fences in the call: what changed before it is somebody else's, and what changed during it is its own.
 * If that cannot be done in time, the notes let the next catching up sort the edits out.
 */

import path from "node:path";
import type { CaughtChange } from "../../workspace/baseline/attribution.js";
import { type AgentCall, callsIn, endOf, isOpen, keyOf, putToSleep } from "../../workspace/baseline/calls.js";
import type { Notes } from "../../workspace/baseline/notes.js";
import { Projects, workTreeAt } from "../../workspace/baseline/project.js";
import { noteTrouble } from "../../workspace/baseline/troubles.js";
import type { StateFolder } from "../../workspace/history/state.js";
import type { Settings } from "../../workspace/settings.js";
import { isInside } from "../../workspace/tree/paths.js";
import { CLIENTS } from "../table.js";
import type { HookEvent, ToolCall } from "./event.js";
import { type AgentSession, sessionOf } from "./sessions.js";

/** The handling of one event. */
export class Hook {
  private readonly calls: Notes<AgentCall>;
  private readonly projects: Projects;
  private readonly session: AgentSession;
  /** The folder that is caught up with. */
  readonly root: string;
  /** The top of the project that holds it. */
  private readonly project: string;

  constructor(
    private readonly event: HookEvent,
    private readonly state: StateFolder,
    private readonly settings: Settings,
    private readonly signal: AbortSignal,
  ) {
    this.calls = callsIn(state);
    this.projects = new Projects(state);
    this.session = sessionOf(event, state);
    this.root = this.rootFor(event.call?.files);
    this.project = this.projects.at(this.root, this.root).top;
  }

  /** Answers with the changes of this session that it has recorded. */
  async run(): Promise<CaughtChange[]> {
    const caught = await this.dispatch();
    return caught.filter(({ label }) => label.session === this.event.session);
  }

  private async dispatch(): Promise<CaughtChange[]> {
    const { moment, call } = this.event;
    if (moment === "prompt") return this.onPrompt();
    if (moment === "turnEnd") return this.onTurnEnd();
    if (moment === "afterBatch") return this.afterBatch();
    if (!call) return [];
    const inside = { ...call, files: call.files?.filter((file) => isInside(this.root, file)) };
    return moment === "beforeTool" ? this.beforeTool(inside) : this.afterTool(inside);
  }

  private onPrompt(): Promise<CaughtChange[]> {
    putToSleep(this.calls, ({ project, session }) => project === this.project || session === this.event.session);
    this.forgetBatch();
    return this.catchUp(this.root);
  }

  /** An edit that failed, or a command that goes on in the background, has had no closing event. It owns what it has changed so far. */
  private async onTurnEnd(): Promise<CaughtChange[]> {
    const { project, event } = this;
    if (CLIENTS[event.client].leavesDeniedCallsOpen) {
      putToSleep(this.calls, ({ session, files }) => session === event.session && !files);
    }
    const here = this.calls
      .all()
      .filter((call) => isOpen(call) && call.session === event.session && call.project === project);
    for (const call of here) this.calls.amend(keyOf(call), { until: Math.min(endOf(call), Date.now()) });
    const caught = await this.catchUp(this.root);
    for (const call of here) this.calls.write(keyOf(call), { ...call, since: 0, isDormant: true });
    return caught;
  }

  private async beforeTool({ id, tool, files, command, request }: ToolCall): Promise<CaughtChange[]> {
    const { client, session } = this.event;
    const { turn, prompt } = this.session;
    const { project } = this;
    const now = Date.now();
    const call = { id, client, session, turn, prompt, tool, project, files, command, request };
    this.forgetBatch();
    this.calls.write(keyOf(call), { ...call, began: now, since: now });
    const hasNothingToSee = files?.length === 0 && this.projects.watchedAt(this.root) !== undefined;
    return hasNothingToSee ? [] : this.catchUp(this.root, files, keyOf(call));
  }

  private async afterTool({ id, files }: ToolCall): Promise<CaughtChange[]> {
    const key = keyOf({ session: this.event.session, id });
    const call = this.calls.read(key);
    if (files?.length === 0) {
      this.calls.remove(key);
      return [];
    }
    const until = Date.now();
    this.calls.amend(key, { until, isDormant: false });
    const caught = await this.catchUp(call ? this.rootOf(call) : this.root, files, key);

    const changed = caught.flatMap(({ changes, label }) => (label.session === call?.session ? changes : []));
    if (call && changed.length > 0 && this.hasBatches()) {
      this.calls.write(key, { ...call, files: changed.map((each) => each.path), since: 0, until, isDormant: true });
    }
    return caught;
  }

  /**
   * The person's own hooks, such as a formatter, run beside the one after a tool. So the files that a call changed are
   * looked at once more when all have ended. A call of the batch that never closed was denied.
   */
  private async afterBatch(): Promise<CaughtChange[]> {
    const { session, batch = [] } = this.event;
    const caught: CaughtChange[] = [];
    for (const key of batch.map((id) => keyOf({ session, id }))) {
      const call = this.calls.read(key);
      if (call?.until === undefined) this.calls.remove(key);
      else {
        this.calls.amend(key, { until: Date.now(), isDormant: false });
        caught.push(...(await this.catchUp(this.rootOf(call), call.files, key)));
      }
    }
    return caught;
  }

  /** Once the agent has gone on, a later edit to a file that it changed may well be the person's. */
  private forgetBatch(): void {
    for (const call of this.calls.all()) {
      const awaitsBatch = call.isDormant && call.until !== undefined;
      if (awaitsBatch && call.session === this.event.session) this.calls.remove(keyOf(call));
    }
  }

  /** After a `cd`, the folder of an event may be in another project than the one that its call began in. */
  private rootOf({ project }: AgentCall): string {
    return project === this.project ? this.root : project;
  }

  private hasBatches(): boolean {
    return Object.values(CLIENTS[this.event.client].events).includes("afterBatch");
  }

  /** The store is most of the program, and many events have no need of it. */
  private async catchUp(root: string, files?: string[], call?: string): Promise<CaughtChange[]> {
    const { Store } = await import("../../workspace/store.js");
    const store = new Store({ ...this.settings, roots: [root], readOnly: false });
    try {
      return await store.watch({ signal: this.signal }, store.guard.roots, async (watcher, [project]) =>
        project ? watcher.catchUp(project, { signal: this.signal, files, hook: { call } }) : [],
      );
    } finally {
      for (const notice of store.takeNotices()) noteTrouble(this.state, root, notice);
    }
  }

  /**
   * The git work tree that the agent is in, or else the project in which its session began, since the folder of an event
   * follows each `cd`. A file that is named may lie in another work tree below those.
   */
  private rootFor(files: string[] = []): string {
    const began = workTreeAt(this.session.folder) ?? this.session.folder;
    const here = workTreeAt(this.event.folder) ?? began;
    for (const outer of [here, began]) {
      const file = files.find((each) => isInside(outer, each));
      if (file !== undefined) return workTreeAt(path.dirname(file)) ?? outer;
    }
    return here;
  }
}
