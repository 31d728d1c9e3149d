/**
 * A process in another container has no id that we could look up. But the kernel closes its sockets when it dies.
 * So on Linux a lock's holder listens on a socket file beside its ticket. Nothing is ever sent or read.
 */

import net from "node:net";
import { errorCode } from "../../errors.js";

/** The system cuts a longer path short. */
const LONGEST_PATH = 100;

const isUsable = (file: string): boolean => process.platform === "linux" && Buffer.byteLength(file) <= LONGEST_PATH;

/** Answers with the way to remove it. Where a sandbox allows no socket, there is simply none. */
export function raiseBeacon(file: string): () => void {
  if (!isUsable(file)) return () => {};
  const server = net.createServer((socket) => socket.destroy()).on("error", () => {});
  server.listen({ path: file, exclusive: true }).unref();
  return () => server.close();
}

/** Whether the beacon is there and nobody listens. That proves its owner dead only if it ran on this kernel. */
export async function isAbandoned(file: string): Promise<boolean> {
  if (!isUsable(file)) return false;
  return new Promise((resolve) => {
    const socket = net.connect(file);
    socket.on("error", (error) => resolve(errorCode(error) === "ECONNREFUSED"));
    socket.on("connect", () => {
      socket.destroy();
      resolve(false);
    });
  });
}
