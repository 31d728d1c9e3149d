/// <reference types="node" preserve="true" />
export { type Editor, type EditorResult, editorFor } from "./editor.js";
export { SurepatchError } from "./errors.js";
export { openWorkspace, type Workspace } from "./library.js";
export type { Failure } from "./operations/results.js";
export type { EditorOperation } from "./operations/tools/apply-operation.js";
export { formatPatch } from "./patch/format.js";
export type { FilePatch, Hunk, HunkLine, Patch } from "./patch/model.js";
export { reversePatch } from "./patch/reverse.js";
export { applyToText, diffText, parsePatch, type TextResult } from "./text-patching.js";
export type { WorkspaceOptions } from "./workspace/settings.js";
