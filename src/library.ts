/** The tools as methods of one object, for a program that patches files. */

import { AsyncLocalStorage } from "node:async_hooks";
import type * as z from "zod/mini";
import { SurepatchError } from "./errors.js";
import type { Operation } from "./operations/operation.js";
import type { Result } from "./operations/results.js";
import { Session } from "./operations/session.js";
import { applyOperation } from "./operations/tools/apply-operation.js";
import { applyPatches } from "./operations/tools/apply-patches.js";
import { operations } from "./operations/tools/table.js";
import { readSettings, type Validate, type WorkspaceOptions } from "./workspace/settings.js";

type Method<Input extends z.ZodMiniObject, Output extends z.ZodMiniObject> = (
  args: z.input<Input>,
  options?: { signal?: AbortSignal; client?: string; session?: string },
) => Promise<Result<z.output<Output>>>;

type Operations = typeof operations & { applyPatches: typeof applyPatches; applyOperation: typeof applyOperation };

/** The tools as methods, with the tools' own arguments and results. None throws: a refusal is a result. */
export type Workspace = {
  [Name in keyof Operations]: Method<Operations[Name]["input"], ReturnType<Operations[Name]["output"]>>;
};

/** Throws a `SurepatchError` for a bad option or a root that is not a folder. */
export function openWorkspace(options: WorkspaceOptions): Workspace {
  const settings = readSettings(options);
  if (settings.roots.length === 0) {
    throw new SurepatchError("bad_argument", "roots is empty.", "Name at least one folder.");
  }
  const validating = new AsyncLocalStorage<{ isOver: boolean }>();
  const { validate } = settings;
  const session = new Session({ ...settings, validate: validate && trackedIn(validating, validate) });
  const method =
    <Input extends z.ZodMiniObject, Output extends z.ZodMiniObject>(
      operation: Operation<Input, Output>,
    ): Method<Input, Output> =>
    (args, call) => {
      const options = { signal: call?.signal, client: call?.client, sessionId: call?.session };
      if (validating.getStore()?.isOver !== false) return operation.perform(session, args, options);
      // The call would wait for its turn behind the write that waits for it. So it is refused, in a session of its own.
      return operation.perform(new Session(settings), args, { ...options, refusal: calledFromValidate() });
    };
  return {
    applyPatch: method(operations.applyPatch),
    applyPatches: method(applyPatches),
    applyOperation: method(applyOperation),
    validatePatch: method(operations.validatePatch),
    revertPatch: method(operations.revertPatch),
    generatePatch: method(operations.generatePatch),
    inspectPatch: method(operations.inspectPatch),
    backupFile: method(operations.backupFile),
    restoreBackup: method(operations.restoreBackup),
    readLines: method(operations.readLines),
    replaceLines: method(operations.replaceLines),
    moveLines: method(operations.moveLines),
    findFiles: method(operations.findFiles),
    patchHistory: method(operations.patchHistory),
    checkpoint: method(operations.checkpoint),
  };
}

/** Lets `storage` tell whatever `validate` calls, however indirectly, from the calls that others make meanwhile. */
const trackedIn =
  (storage: AsyncLocalStorage<{ isOver: boolean }>, validate: Validate): Validate =>
  async (path, content) => {
    const run = { isOver: false };
    try {
      return await storage.run(run, validate, path, content);
    } finally {
      run.isOver = true;
    }
  };

const calledFromValidate = (): SurepatchError =>
  new SurepatchError(
    "not_allowed",
    "The workspace cannot be called from inside validate, for which it is waiting.",
    "Use the content that validate is given, and read other files with node:fs.",
  );
