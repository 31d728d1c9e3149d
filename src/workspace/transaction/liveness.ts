/**
 * Tells whether the process that took a lock is still there. One in another container has no id that we could look up,
 * but the kernel closes its sockets when it dies. So on Linux a holder listens on a socket file beside its ticket.
 * Nothing is ever sent or read.
 */

import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import { errorCode } from "../../errors.js";
import { hashOf, readProc, unlessFailing } from "../disk.js";

/** The process that took a lock. */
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
  const namespace = unlessFailing(() => fs.readlinkSync("/proc/self/ns/pid")) ?? "";
  // A sandbox may show its host's /proc, where our process ids are those of others.
  const isOurProc = unlessFailing(() => fs.readlinkSync("/proc/self")) === `${process.pid}`;
  return {
    host: hashOf(os.hostname() + namespace).slice(0, 8),
    pid: process.pid,
    birth: (isOurProc && statusOf(process.pid)?.birth) || UNKNOWN,
  };
}

/** What all the containers of one Linux machine share, until it is restarted. */
export const kernelId = (): string | undefined => readProc("sys/kernel/random/boot_id")?.trim();

/** `lastSeen` is when the holder last touched its ticket. */
export function isAlive(holder: Holder, self: Holder, lastSeen: number): boolean {
  const isHeard = Date.now() - lastSeen < SILENCE_MS;
  if (holder.host !== self.host) return isHeard;
  const status = holder.birth === UNKNOWN || self.birth === UNKNOWN ? undefined : statusOf(holder.pid);
  if (status) return status.birth === holder.birth && !status.zombie;
  // The process that has this id may be a later one. Only the holder itself touches the ticket.
  return isHeard && answersSignals(holder.pid);
}

function statusOf(pid: number): { birth: string; zombie: boolean } | undefined {
  const line = readProc(`${pid}/stat`);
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

/** The system cuts a longer path short. */
const LONGEST_SOCKET_PATH = 100;

const canBeSocket = (file: string): boolean =>
  process.platform === "linux" && Buffer.byteLength(file) <= LONGEST_SOCKET_PATH;

/** Listens on a socket file, and answers with the way to remove it. Where a sandbox allows no socket, there is simply none. */
export function listenOn(file: string): () => void {
  if (!canBeSocket(file)) return () => {};
  const server = net.createServer((socket) => socket.destroy()).on("error", () => {});
  server.listen({ path: file, exclusive: true }).unref();
  return () => server.close();
}

/** Whether the socket file is there and nobody listens. That proves its owner dead only if it ran on this kernel. */
export async function isSocketAbandoned(file: string): Promise<boolean> {
  if (!canBeSocket(file)) return false;
  return new Promise((resolve) => {
    const socket = net.connect(file);
    socket.on("error", (error) => resolve(errorCode(error) === "ECONNREFUSED"));
    socket.on("connect", () => {
      socket.destroy();
      resolve(false);
    });
  });
}
