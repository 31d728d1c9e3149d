/** What runs on the `ToolThread`: the session, with all that it remembers. */

import { parentPort, workerData } from "node:worker_threads";
import { Session } from "../../operations/session.js";
import { hashOf } from "../../workspace/disk.js";
import { performCall } from "../tools.js";
import type { FromWorker, ToWorker } from "./tool-thread.js";

const session = new Session(workerData).recover();
const post = (message: FromWorker): void => parentPort?.postMessage(message);
/** HTTP has no connection to go by, so all clients of one name share a session, and keep it through a restart. */
const sessionOf = (client = ""): string => hashOf(client).slice(0, 12);
let present = new AbortController();

parentPort?.on("message", async (message: ToWorker) => {
  if (message === "cancel") return present.abort();
  present = new AbortController();
  const onProgress = (...progress: [number, number, string]): void => post({ progress });
  const sessionId = sessionOf(message.traits.name);
  post({ reply: await performCall(session, message, { signal: present.signal, onProgress, sessionId }) });
});
