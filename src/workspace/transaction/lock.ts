/**
 * A writer claims all its roots at once, so there is no order to get wrong.
 * It files a ticket and then looks at the others: of two rivals, at least one sees the other.
 * Tickets are never reused, so anyone may remove a dead holder's without a race.
 */

import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as z from "zod/mini";
import { orAskTheUser, SurepatchError, throwIfCancelled } from "../../errors.js";
import { once } from "../../once.js";
import { parseJson } from "../../text/json.js";
import { exists, namesIn, remove, statOf, succeeds, unlessMissing } from "../disk.js";
import { FORMAT_VERSION } from "../history/state.js";
import { shareFiles } from "../tree/paths.js";
import { type Holder, isAlive, isSocketAbandoned, kernelId, listenOn, thisProcess } from "./liveness.js";

const PATIENCE_MS = 25_000;
const HEARTBEAT_MS = 1000;
const TICKET = /^\d+-(\w+)-(\d+)-(\d+)-/;
const claimSchema = once(() => z.object({ roots: z.array(z.string()), kernel: z.optional(z.string()) }));

/** The sole right to write to some roots. */
export interface Lock {
  /** False once another writer has taken this one for dead. */
  isHeld(): boolean;
  release(): void;
}

/** One lock that stands for two. */
export const bothLocks = (first: Lock, second: Lock): Lock => ({
  isHeld: () => first.isHeld() && second.isHeld(),
  release() {
    second.release();
    first.release();
  },
});

const socketOf = (ticket: string): string => path.join(path.dirname(ticket), ticket.slice(-12));

const markOf = ({ host, pid, birth }: Holder): string => `-${host}-${pid}-${birth}-`;

function discard(ticket: string): void {
  for (const file of [socketOf(ticket), ticket]) remove(file);
}

/** For when the thread that took this process's locks has died. To others its tickets would look alive. */
export function discardOwnTickets(folder: string): void {
  const mark = markOf(thisProcess());
  for (const name of namesIn(folder)) if (name.includes(mark)) discard(path.join(folder, name));
}

/** Takes and keeps the locks of one store. */
export class Locks {
  private self: (Holder & { kernel?: string }) | undefined;
  /** Tickets that could not be removed when their work was done. */
  private readonly leftOver = new Set<string>();
  /** The roots of each ticket whose lock is held now. */
  private readonly held = new Map<string, string[]>();

  /** Waits until no other writer with tickets in `folder` can touch `roots`. Its own locks are no rivals. */
  async acquire(folder: string, roots: string[], signal: AbortSignal | undefined): Promise<Lock> {
    for (const [ticket, claimed] of this.held) {
      const covers = path.dirname(ticket) === folder && roots.every((root) => claimed.includes(root));
      if (covers) return { isHeld: () => exists(ticket), release: () => {} };
    }
    this.self ??= { ...thisProcess(), kernel: kernelId() };
    const { kernel } = this.self;
    const ticket = path.join(folder, `${Date.now()}${markOf(this.self)}${randomUUID()}`);
    const heartbeat = setInterval(() => fs.utimes(ticket, new Date(), new Date(), () => {}), HEARTBEAT_MS).unref();
    let closeSocket = (): void => {};
    const stepBack = (): void => {
      closeSocket();
      // Other processes would wait on a ticket that stays, so a failure here gets a second try.
      if (!this.withdraw(ticket)) this.withdraw(ticket);
    };
    const release = (): void => {
      this.held.delete(ticket);
      clearInterval(heartbeat);
      stepBack();
    };

    try {
      for (const old of this.leftOver) this.withdraw(old);
      for (let pause = 1, started = performance.now(); ; pause = Math.min(pause + 1, 20)) {
        throwIfCancelled(signal);
        if (!exists(ticket)) {
          closeSocket();
          fs.writeFileSync(ticket, JSON.stringify({ version: FORMAT_VERSION, roots, kernel }), { mode: 0o600 });
          closeSocket = listenOn(socketOf(ticket));
        }
        const rival = (await rivalsOf(ticket, roots, this.self)).find((each) => !this.held.has(each));
        if (rival === undefined) {
          this.held.set(ticket, roots);
          return { isHeld: () => exists(ticket), release };
        }
        // The younger ticket steps back, and keeps its age for the next try.
        if (rival < ticket) stepBack();
        if (performance.now() - started > PATIENCE_MS) throw busy(rival);
        await sleep(pause);
      }
    } catch (error) {
      release();
      throw error;
    }
  }

  private withdraw(ticket: string): boolean {
    const isGone = succeeds(() => remove(ticket));
    if (isGone) this.leftOver.delete(ticket);
    else this.leftOver.add(ticket);
    return isGone;
  }
}

/** The live tickets that claim any of `roots`, oldest first. Those of the dead are removed. */
async function rivalsOf(own: string, roots: string[], self: Holder & { kernel?: string }): Promise<string[]> {
  const rivals: string[] = [];
  for (const name of namesIn(path.dirname(own)).sort()) {
    const ticket = path.join(path.dirname(own), name);
    const [, host, pid, birth] = TICKET.exec(name) ?? [];
    const stats = ticket === own ? undefined : statOf(ticket);
    if (!stats || !host || !birth) continue;
    const text = unlessMissing(() => fs.readFileSync(ticket, "utf8"));
    const claim = claimSchema().safeParse(parseJson(text ?? "")).data;
    const isNeighbour = host !== self.host && self.kernel !== undefined && claim?.kernel === self.kernel;
    const isDead =
      !isAlive({ host, pid: Number(pid), birth }, self, stats.mtimeMs) ||
      (isNeighbour && (await isSocketAbandoned(socketOf(ticket))));
    if (isDead) discard(ticket);
    // A ticket that is still being written could be for any root.
    else if (text !== undefined && shareFiles(claim?.roots ?? roots, roots)) rivals.push(ticket);
  }
  return rivals;
}

const busy = (ticket: string): SurepatchError =>
  new SurepatchError(
    "locked",
    `Process ${TICKET.exec(path.basename(ticket))?.[2]} has been writing to this tree for over ${PATIENCE_MS / 1000} seconds.`,
    orAskTheUser("Retry when it has finished", "resume or end it"),
  );
