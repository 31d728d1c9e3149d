import * as z from "zod";
import { DEFAULT_CONTEXT, diffHunks } from "../../diff/hunks.js";
import { SurepatchError } from "../../errors.js";
import { formatPatch } from "../../patch/format.js";
import { hunksOf, tally } from "../../patch/model.js";
import { diffFolders, type FolderDiff } from "../../plan/folders.js";
import { contentWarnings } from "../../plan/review.js";
import { type Decoded, decode, fromString } from "../../text/encoding.js";
import { encodeAs, readable } from "../../text/legacy.js";
import { plural } from "../../text/phrases.js";
import { hasRawBytes, toBytes } from "../../text/raw.js";
import type { Settings } from "../../workspace/settings.js";
import { newFileMode } from "../../workspace/tree/draft.js";
import { type Tree, tooLarge } from "../../workspace/tree/tree.js";
import { requireOne, shared } from "../arguments.js";
import { carryOut } from "../carry-out.js";
import { type Context, defineOperation } from "../operation.js";
import { fields } from "../results.js";

const { count } = fields;

const input = z.strictObject({
  original_file: shared.path.describe("File or folder"),
  modified_file: shared.path.optional(),
  modified_content: z.string().optional(),
  context_lines: z.int().min(0).optional().describe("Default 3"),
  output_file: shared.path.optional().describe("New file to write the patch to"),
});

export const generatePatch = defineOperation({
  name: "generate_patch",
  title: "Generate a patch",
  description: `Make a git diff for review: between two files, two folders, or a file and modified_content. Use output_file for a large one.
Example: {"original_file":"v1","modified_file":"v2"}`,
  effect: "creates",
  input,
  output: z.object({
    patch: z.string().optional(),
    patch_excerpt: z.string().optional(),
    changes: z.object({ lines_added: count, lines_removed: count, hunks: count }),
    skipped_files: fields.skipped_files,
    change_id: fields.receipt.change_id,
  }),

  async run(args, context) {
    requireOne(args, "modified_file", "modified_content");
    const { store, settings } = context.session;
    const tree = store.tree();
    if (args.output_file !== undefined) tree.resolve(args.output_file);
    const { files, skipped } = compare(args, tree, settings);
    const written = formatPatch({ files });
    const text = carried(written, context, args.output_file);
    const change_id = args.output_file === undefined ? undefined : await save(context, args.output_file, written);

    const { added, removed, hunks } = tally(hunksOf({ files }));
    const found =
      files.length === 0
        ? "There is no difference"
        : `Generated ${plural(hunks, "hunk")} for ${plural(files.length, "file")}`;
    const where = args.output_file === undefined ? "" : `; the patch is in ${args.output_file}`;
    const left = skipped.length === 0 ? "" : `; skipped ${plural(skipped.length, "file")} (binary, link or too large)`;
    return {
      success: true,
      message: `${found}${where}${left}.`,
      ...text,
      changes: { lines_added: added, lines_removed: removed, hunks },
      skipped_files: skipped.length > 0 ? skipped : undefined,
      change_id,
      warnings: files.flatMap((file) => contentWarnings(file.target ?? "", file.hunks)),
    };
  },
});

function compare(args: z.output<typeof input>, tree: Tree, settings: Settings): FolderDiff {
  const { modified_file, modified_content = "", context_lines = DEFAULT_CONTEXT } = args;
  const original = tree.resolve(args.original_file);
  const modified = modified_file === undefined ? undefined : tree.resolve(modified_file);
  if (modified !== undefined && [original, modified].every((file) => tree.stat(file)?.isDirectory())) {
    return diffFolders(tree, original, modified, context_lines, settings.maxFiles);
  }
  if (modified !== undefined && !tree.stat(modified)) throw tree.missing(modified);
  const read = (file: string): Decoded => decode(tree.require(file).bytes, tree.nameOf(file));
  const before = read(original);
  const after = modified === undefined ? asContentOf(before, modified_content, settings) : read(modified);
  const [name, hunks] = [tree.nameOf(original), diffHunks(before, after, context_lines)];
  return { files: hunks.length === 0 ? [] : [{ operation: "modify", source: name, target: name, hunks }], skipped: [] };
}

/** New content for a file in a legacy encoding is meant in that encoding. */
function asContentOf(original: Decoded, content: string, { maxFileSize, encoding }: Settings): Decoded {
  const size = Buffer.byteLength(content);
  if (size > maxFileSize) throw tooLarge("modified_content", size, maxFileSize, "--max-file-size");
  if (original.encoding !== "legacy") return decode(fromString(content).bytes, "modified_content");
  const raw = encodeAs(content, encoding ?? "ascii");
  if (raw !== undefined) return decode(toBytes(raw), "modified_content");
  throw new SurepatchError(
    encoding === undefined ? "unknown_encoding" : "unencodable",
    "modified_content cannot be expressed in the encoding of the original file, or that is unknown.",
    "Name the encoding with --encoding, and use only characters that it has.",
  );
}

/** JSON cannot carry the bytes of an unknown encoding, and a patch with others in their place is no patch. */
function carried(
  patch: string,
  { session, carriesBytes }: Context,
  outputFile?: string,
): { patch: string } | { patch_excerpt: string } {
  const { encoding } = session.settings;
  if (carriesBytes || !hasRawBytes(patch)) return { patch };
  const shown = readable(patch, encoding);
  if (encoding !== undefined && !shown.includes("\ufffd")) return { patch: shown };
  if (outputFile !== undefined) return { patch_excerpt: shown };
  throw new SurepatchError(
    "unknown_encoding",
    "The patch holds lines that are not UTF-8, and their encoding is unknown.",
    "Pass output_file to get the exact bytes, or name the encoding with --encoding.",
  );
}

async function save(context: Context, name: string, patch: string): Promise<string | undefined> {
  const { receipt } = await carryOut(context, { tool: "generate_patch" }, (draft) => {
    const file = draft.tree.resolve(name);
    if (draft.tree.stat(file)) {
      throw new SurepatchError("file_exists", `${name} already exists.`, "Choose a new name for output_file.");
    }
    draft.write(file, { bytes: toBytes(patch), mode: newFileMode() }, { anySize: true });
    return { ...draft.footprint(), tally: tally([]) };
  });
  return receipt.change_id;
}
