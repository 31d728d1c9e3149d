/**
 * The editor behind the `apply_patch` tool of an agent framework. A model there can only send another operation,
 * so a result is worded afresh from its data: the file's real lines, and advice that needs no other tool.
 */

import type { Cause } from "./errors.js";
import type { Workspace } from "./library.js";
import type { EditorOperation } from "./operations/tools/apply-operation.js";
import type { FileOperation } from "./patch/model.js";
import { type HunkReport, isFailure } from "./place/explain/hunk-report.js";
import { clip, plural } from "./text/phrases.js";

export interface EditorResult {
  status: "completed" | "failed";
  /** Plain text for the model. */
  output: string;
}

/** No method throws: a refusal is a result, and nothing has then changed. */
export interface Editor {
  apply(operation: EditorOperation): Promise<EditorResult>;
  createFile(operation: Omit<EditorOperation, "type">): Promise<EditorResult>;
  updateFile(operation: Omit<EditorOperation, "type">): Promise<EditorResult>;
  deleteFile(operation: Omit<EditorOperation, "type">): Promise<EditorResult>;
}

type OperationResult = Awaited<ReturnType<Workspace["applyOperation"]>>;
type OperationFailure = Extract<OperationResult, { success: false }>;

const HUNKS_EXPLAINED = 8;
const PLACES_SHOWN = 4;
/** The lines that are shown above a place, and from it on. */
const AROUND_PLACE = { above: 5, below: 10 };
/** What is shown of a file in which nothing points to a place. */
const FIRST_LINES = 150;
const LINE_LENGTH = 300;
const LONGEST_DIFF = 4000;

const VERBS: Partial<Record<FileOperation, string>> = { create: "Created", delete: "Deleted" };

const SYNTAX =
  'Send only this file\'s changes, with no headers. Start each hunk with "@@" and each line with " ", "-" or "+". In a new file, every line starts with "+".';
const ASK = "Another diff will not help: tell the user.";

const ADVICE: Partial<Record<Cause, string>> = {
  not_found:
    'Send the whole diff again, with its context and "-" lines copied from the real lines. Show whole blocks, with their decorators. If those lines are not the code that you mean, do not edit them: yours may be gone.',
  ambiguous:
    'Send the whole diff again, with context lines that only the place you mean has. After "@@", put the first line of its function or class.',
  already_applied: "Leave out what the file already has. If anything else is to be done, send only that.",
  overlap: "Join the hunks that change the same lines into one, and send the whole diff again.",
  file_exists: "Use another path, or change that file with update_file. To replace it, send delete_file for it first.",
  missing_file: "Check the path. A new file needs create_file.",
  malformed: `${SYNTAX} A line number in the patch counts two headers above your diff.`,
  truncated: SYNTAX,
  unsupported: SYNTAX,
  no_changes: 'Start each new line with "+" and each removed line with "-".',
  new_syntax_error: "Correct the added lines, and send the whole diff again.",
  unknown_encoding: "Keep the diff and its context to lines that are plain ASCII.",
  unencodable: "Use characters that the file's encoding has.",
  too_costly: "Send fewer hunks at a time.",
  outside_roots: "Give a path inside the project.",
  not_a_file: "Give the path of a file.",
  stale_revision: "Send the operation again.",
  locked: "Send the operation again.",
  bad_argument: "Send create_file, update_file or delete_file, with a path. Only update_file can move a file.",
};

/** The editor that `applyPatchTool({ editor })` of OpenAI's Agents SDK takes. Other frameworks call its `apply`. */
export function editorFor(workspace: Workspace): Editor {
  const apply = async ({ type, path, diff, moveTo }: EditorOperation): Promise<EditorResult> => {
    const result = await workspace.applyOperation({ type, path, diff, moveTo: moveTo || undefined });
    if (result.success) return { status: "completed", output: describeSuccess(result) };
    return { status: "failed", output: await describeRefusal(result, path, workspace) };
  };
  return {
    apply,
    createFile: (operation) => apply({ ...operation, type: "create_file" }),
    updateFile: (operation) => apply({ ...operation, type: "update_file" }),
    deleteFile: (operation) => apply({ ...operation, type: "delete_file" }),
  };
}

function describeSuccess({
  files: [file],
  changes,
  warnings = [],
  diff,
}: Extract<OperationResult, { success: true }>): string {
  const verb = file?.from ? `Moved ${file.from} to` : file && (VERBS[file.operation] ?? "Updated");
  return [
    file ? `${verb} ${file.path} (+${changes.lines_added} -${changes.lines_removed}).` : "Nothing needed to change.",
    ...warnings.map(({ message }) => `Warning: ${message}`),
    ...(diff ? [`The diff did not fit exactly. This is what changed:\n${clip(diff, LONGEST_DIFF)}`] : []),
  ].join("\n");
}

async function describeRefusal(
  { cause, error, files = [] }: OperationFailure,
  path: string,
  workspace: Workspace,
): Promise<string> {
  const failed = files.flatMap(({ hunks = [] }) => hunks).filter(({ status }) => isFailure(status));
  const explained = failed.slice(0, HUNKS_EXPLAINED);
  const details = await Promise.all(explained.map((hunk) => describeHunk(hunk, path, workspace)));
  const isLost = ({ status, nearest, places }: HunkReport): boolean => status === "not_found" && !nearest && !places;
  // A file that is in the way is the one that its report names.
  const unseen = cause === "file_exists" ? files[0]?.path : explained.some(isLost) && path;
  const causes = new Set([cause, ...failed.map(({ status }) => status).filter(isFailure)]);
  return [
    `Nothing was changed. ${error}`,
    ...details,
    unseen && (await realLines(workspace, unseen, 1, FIRST_LINES)),
    [...causes].map((each) => ADVICE[each] ?? ASK).join(" "),
  ]
    .filter(Boolean)
    .join("\n\n");
}

async function describeHunk(report: HunkReport, path: string, workspace: Workspace): Promise<string> {
  const { hunk, status, line, reason, nearest, places } = report;
  const { above, below } = AROUND_PLACE;
  const others = places ?? (status === "already_applied" && line ? [{ line, within: undefined }] : []);
  const shown = others
    .slice(0, PLACES_SHOWN)
    .map(({ line, within }) => realLines(workspace, path, Math.max(1, line - above), line + below, within));
  return [
    `Hunk ${hunk}: ${reason ?? "It does not fit."}`,
    nearest && quoted(path, nearest.line, nearest.text.split("\n"), nearest.within),
    ...(await Promise.all(shown)),
  ]
    .filter(Boolean)
    .join("\n");
}

async function realLines(
  workspace: Workspace,
  path: string,
  start_line: number,
  end_line: number,
  within?: string,
): Promise<string> {
  const read = await workspace.readLines({ file_path: path, start_line, end_line });
  if (!read.success) return "";
  if (read.total_lines === 0) return `${path} is empty.`;
  // A number in front of a line would be copied into the next diff.
  const lines = read.text
    .split("\n")
    .slice(0, -1)
    .map((line) => clip(line.slice(line.indexOf("\t") + 1), LINE_LENGTH));
  return quoted(`${path} (${plural(read.total_lines, "line")})`, start_line, lines, within);
}

const quoted = (path: string, first: number, lines: string[], within: string | undefined): string =>
  `Lines ${first}-${first + lines.length - 1} of ${path}${within ? `, around ${within},` : ""} are:\n\`\`\`\n${lines.join("\n")}\n\`\`\``;
