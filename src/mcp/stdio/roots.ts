/** The roots of a server that was given no folder: the client's, as they are at each call. */

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import {
  type InputRequiredResult,
  inputRequired,
  type ProtocolEra,
  type Server,
  type ServerContext,
} from "@modelcontextprotocol/server";
import * as z from "zod";
import { asRefusal, SurepatchError } from "../../errors.js";
import { SerialQueue, type Session } from "../../operations/session.js";
import { isRecord } from "../../text/json.js";
import { clip } from "../../text/phrases.js";
import { realPathOf, unlessFailing } from "../../workspace/disk.js";
import { realFolder } from "../../workspace/tree/guard.js";
import { clientInfoOf } from "../client.js";
import { runnerIn, type ToolRunner } from "../server.js";

const PATIENCE_MS = 10_000;
const ASKED = "asked for roots";

/** The client's list of roots, each as it came, or why it gave none. */
type Answer = unknown[] | SurepatchError;

/** Keeps a session in the roots that the client lists. */
export class ClientRoots {
  private hasListedOne = false;
  /** A client may answer out of order, and its calls must still run in order. */
  private readonly answers = new SerialQueue();

  constructor(private session: Session) {}

  /** Asks at the start and on each notice too, to learn of roots that are withdrawn before any call. */
  follow(server: Server): void {
    const look = async (): Promise<void> => {
      await this.runnerFrom(server.getClientCapabilities()?.roots ? await ask(server) : []);
    };
    server.oninitialized = look;
    server.setNotificationHandler("notifications/roots/list_changed", look);
  }

  /** It asks every time, reads included: Claude Code enters a worktree and sends no notice. */
  async runnerFor(server: Server, era: ProtocolEra, context: ServerContext): Promise<ToolRunner | InputRequiredResult> {
    const { capabilities } = clientInfoOf(server, context);
    if (!isRecord(capabilities) || !capabilities.roots) return this.runnerFrom([]);
    if (era === "legacy") return this.runnerFrom(ask(server));

    const { inputResponses, requestState } = context.mcpReq;
    if (inputResponses || requestState() === ASKED) return this.runnerFrom(listIn(inputResponses?.roots));
    return inputRequired({ inputRequests: { roots: inputRequired.listRoots() }, requestState: ASKED });
  }

  private runnerFrom(answer: Answer | Promise<Answer>): Promise<ToolRunner> {
    return this.answers.run(async () => {
      try {
        this.moveTo(this.foldersIn(await answer));
        return runnerIn(this.session);
      } catch (error) {
        return runnerIn(this.session, asRefusal(error));
      }
    });
  }

  private foldersIn(answer: Answer): string[] {
    if (answer instanceof SurepatchError) throw answer;
    this.hasListedOne ||= answer.length > 0;
    if (!this.hasListedOne) return defaultFolders();
    if (answer.length === 0) throw noRoots("The client has withdrawn its roots.");
    const folders = answer.flatMap(localFolder);
    if (folders.length === 0) throw noRoots("None of the client's roots is a folder on this machine.");
    return folders;
  }

  private moveTo(folders: string[]): void {
    const { settings, store } = this.session;
    const isPresent = (folder: string, i: number): boolean =>
      folder === settings.roots[i] && realFolder(folder) === store.guard.roots[i];
    if (folders.length === settings.roots.length && folders.every(isPresent)) return;
    this.session = this.session.withRoots(folders).recover();
  }
}

/** The SDK's `listRoots` would lose every root when one is odd. */
const ask = (server: Server): Promise<Answer> =>
  server
    .request({ method: "roots/list" }, z.unknown(), { timeout: PATIENCE_MS })
    .then(listIn, (error: unknown) =>
      noRoots(`The client did not list its roots: ${clip(asRefusal(error).message, 200)}.`),
    );

const listIn = (result: unknown): Answer =>
  isRecord(result) && Array.isArray(result.roots)
    ? result.roots
    : noRoots("The client's answer holds no list of roots.");

const noRoots = (problem: string): SurepatchError =>
  new SurepatchError(
    "outside_roots",
    [problem, "The server does not guess which folder is meant."],
    'Try again. If it stays so, ask the user to name the folder in the client\'s configuration, as in "surepatch serve /path/to/project".',
  );

/** Empty where the only guess would lay a whole home or disk open. */
function defaultFolders(): string[] {
  const project = process.env.CLAUDE_PROJECT_DIR;
  if (project && !isFolder(project)) throw noRoots(`CLAUDE_PROJECT_DIR is ${project}, which is not a folder.`);
  if (project) return [project];
  const [here, home] = [process.cwd(), unlessFailing(os.homedir)];
  const wide = [path.parse(here).root, ...(home ? [home] : [])];
  return wide.some((folder) => realPathOf(folder) === realPathOf(here)) ? [] : [here];
}

/** Some clients give a plain path in place of a file: URI. */
function localFolder(root: unknown): string[] {
  const uri = isRecord(root) && root.uri;
  if (typeof uri !== "string") return [];
  return unlessFailing(() => [path.isAbsolute(uri) ? uri : fileURLToPath(uri)].filter(isFolder)) ?? [];
}

const isFolder = (folder: string): boolean => fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory() === true;
