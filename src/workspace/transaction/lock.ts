/**
 * A writer claims all its roots at once, so there is no order to get wrong.
 * It files a ticket and then looks at the others: of two rivals, at least one sees the other.
 * Tickets are never reused, so anyone may remove a dead holder's without a race.
 */

import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as z from "zod";
import { SurepatchError } from "../../errors.js";
import { parseJson } from "../../text/json.js";
import { exists, namesIn, remove, statOf, unlessMissing } from "../disk.js";
import { FORMAT_VERSION } from "../history/state.js";
import { shareFiles } from "../tree/paths.js";
import { type Holder, isAlive, thisProcess } from "./liveness.js";

const PATIENCE_MS = 25_000;
const HEARTBEAT_MS = 1000;
const TICKET = /^\d+-(\w+)-(\d+)-(\d+)-/;
const claim = z.object({ roots: z.array(z.string()) });

export class Locks {
  private self: Holder | undefined;
  /** Tickets that could not be removed when their work was done. */
  private readonly leftOver = new Set<string>();

  constructor(private readonly folder: string) {}

  /** Runs `work` while no other writer with this state folder can touch `roots`. */
  async hold<T>(roots: string[], signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    this.self ??= thisProcess();
    const { host, pid, birth } = this.self;
    const name = `${Date.now()}-${host}-${pid}-${birth}-${randomUUID()}`;
    const ticket = path.join(this.folder, name);
    const heartbeat = setInterval(() => fs.utimes(ticket, new Date(), new Date(), () => {}), HEARTBEAT_MS).unref();
    try {
      for (const old of this.leftOver) this.withdraw(old);
      await this.waitForTurn(this.self, name, roots, signal);
      return await work();
    } finally {
      clearInterval(heartbeat);
      // Other processes would wait on a ticket that stays, so a failure here gets a second try.
      if (!this.withdraw(ticket)) this.withdraw(ticket);
    }
  }

  private async waitForTurn(
    self: Holder,
    name: string,
    roots: string[],
    signal: AbortSignal | undefined,
  ): Promise<void> {
    const ticket = path.join(this.folder, name);
    const started = Date.now();
    for (let pause = 1; ; pause = Math.min(pause + 1, 20)) {
      throwIfCancelled(signal);
      if (!exists(ticket)) {
        fs.writeFileSync(ticket, JSON.stringify({ version: FORMAT_VERSION, roots }), { mode: 0o600 });
      }
      const rivals = namesIn(this.folder).filter((other) => other !== name && this.isRival(self, other, roots));
      if (rivals.length === 0) return;
      // The younger ticket steps back, and keeps its age for the next try.
      if (rivals.some((other) => other < name)) remove(ticket);
      if (Date.now() - started > PATIENCE_MS) throw busy(rivals[0] ?? "");
      await sleep(pause);
    }
  }

  private isRival(self: Holder, name: string, roots: string[]): boolean {
    const [, host, pid, birth] = TICKET.exec(name) ?? [];
    const ticket = path.join(this.folder, name);
    const stats = statOf(ticket);
    if (!stats || !host || !birth) return false;
    if (!isAlive({ host, pid: Number(pid), birth }, self, stats.mtimeMs)) {
      remove(ticket);
      return false;
    }
    const text = unlessMissing(() => fs.readFileSync(ticket, "utf8"));
    // A ticket that is still being written could be for any root.
    return text !== undefined && shareFiles(claim.safeParse(parseJson(text)).data?.roots ?? roots, roots);
  }

  private withdraw(ticket: string): boolean {
    try {
      remove(ticket);
      this.leftOver.delete(ticket);
      return true;
    } catch {
      this.leftOver.add(ticket);
      return false;
    }
  }
}

export function throwIfCancelled(signal: AbortSignal | undefined): void {
  if (!signal?.aborted) return;
  throw new SurepatchError(
    "cancelled",
    "The call was cancelled, and nothing was changed.",
    "Send it again if it is still wanted.",
  );
}

const busy = (ticket: string): SurepatchError =>
  new SurepatchError(
    "locked",
    `Process ${TICKET.exec(ticket)?.[2]} has been writing to this tree for over ${PATIENCE_MS / 1000} seconds.`,
    "Retry when it has finished, or ask the user to resume or end it.",
  );
