/** What runs on the `ToolThread`: the session, with all that it remembers. */

import { parentPort, workerData } from "node:worker_threads";
import { Session } from "../../operations/session.js";
import { performCall } from "../tools.js";
import type { FromWorker, ToWorker } from "./tool-thread.js";

const session = new Session(workerData).recover();
const post = (message: FromWorker): void => parentPort?.postMessage(message);
let present = new AbortController();

parentPort?.on("message", async (message: ToWorker) => {
  if (message === "cancel") return present.abort();
  present = new AbortController();
  const onProgress = (done: number, total: number): void => post({ progress: [done, total] });
  post({ reply: await performCall(session, message, { signal: present.signal, onProgress }) });
});
