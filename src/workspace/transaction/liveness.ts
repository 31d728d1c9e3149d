/** Telling whether the process that took a lock is still there. */

import fs from "node:fs";
import os from "node:os";
import { errorCode } from "../../errors.js";
import { hashOf } from "../disk.js";

export interface Holder {
  /** The machine and, on Linux, the container: a process id means nothing outside them. */
  host: string;
  pid: number;
  /** On Linux, when the process started, which tells it from a later one with the same id. */
  birth: string;
}

/** A holder that cannot be looked up is dead once it has not touched its lock for this long. */
const SILENCE_MS = 15_000;
const UNKNOWN = "0";

export function thisProcess(): Holder {
  const namespace = attempt(() => fs.readlinkSync("/proc/self/ns/pid")) ?? "";
  return {
    host: hashOf(os.hostname() + namespace).slice(0, 8),
    pid: process.pid,
    birth: statusOf(process.pid)?.birth ?? UNKNOWN,
  };
}

export function isAlive(holder: Holder, self: Holder, lastSeen: number): boolean {
  if (holder.host !== self.host) return Date.now() - lastSeen < SILENCE_MS;
  const status = holder.birth === UNKNOWN ? undefined : statusOf(holder.pid);
  if (status) return status.birth === holder.birth && !status.zombie;
  const booted = Date.now() - os.uptime() * 1000;
  return lastSeen > booted - 1000 && answersSignals(holder.pid);
}

function statusOf(pid: number): { birth: string; zombie: boolean } | undefined {
  const line = attempt(() => fs.readFileSync(`/proc/${pid}/stat`, "latin1"));
  const fields = line?.slice(line.lastIndexOf(")") + 2).split(" ");
  return fields && { birth: fields[19] ?? UNKNOWN, zombie: fields[0] === "Z" };
}

function answersSignals(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === "EPERM";
  }
}

function attempt(read: () => string): string | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
