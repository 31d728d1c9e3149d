import * as z from "zod/mini";
import { compareFolders, type FolderDifferences } from "../../compare/folders.js";
import { type Side, sectionsOf } from "../../diff/files.js";
import { DiffBudget } from "../../diff/hunks.js";
import { SurepatchError } from "../../errors.js";
import { hunksOf, tally } from "../../patch/model.js";
import { contentWarnings } from "../../review/suspect-lines.js";
import { type Decoded, decode, fromString } from "../../text/encoding.js";
import { encodeAs, hasRawBytes, readable, toBytes } from "../../text/legacy.js";
import { plural } from "../../text/phrases.js";
import type { Settings } from "../../workspace/settings.js";
import { newFileMode } from "../../workspace/tree/draft.js";
import { type Tree, tooLarge } from "../../workspace/tree/tree.js";
import { optional, requireOne, shared } from "../arguments.js";
import { compareForResult, formatSections, symbolsSchema } from "../compare.js";
import { execute } from "../execute.js";
import { type Context, defineOperation } from "../operation.js";
import { count } from "../results.js";

const input = z.strictObject({
  original_file: shared.path.check(z.describe("File or folder")),
  modified_file: z.optional(shared.path),
  modified_content: z.optional(z.string()),
  context_lines: optional(z.int().check(z.minimum(0)), "Default 3"),
  output_file: optional(shared.path, "New file to write the patch to"),
  format: optional(z.enum(["diff", "html"]), "html writes a page for a person"),
  base_dir: shared.base_dir,
  description: z.optional(z.string()),
});

export const generatePatch = defineOperation({
  name: "generate_patch",
  title: "Generate a patch",
  description: `Make a git diff for review: between two files, two folders, or a file and modified_content. Use output_file for a large one.
Example: {"original_file":"v1","modified_file":"v2"}`,
  effect: "creates",
  input,
  output: (fields) =>
    z.object({
      patch: z.optional(z.string()),
      patch_excerpt: z.optional(z.string()),
      changes: z.object({ lines_added: count, lines_removed: count, hunks: count }),
      files_changed: count,
      symbols: symbolsSchema,
      skipped_files: fields.skipped_files,
      change_id: fields.receipt.change_id,
    }),

  async run(args, context: Context) {
    requireOne(args, "modified_file", "modified_content");
    const { original_file, modified_file = "new content", context_lines, output_file, format } = args;
    if (format === "html" && output_file === undefined) {
      throw new SurepatchError("bad_argument", "A page is written to a file.", 'Add output_file, as "review.html".');
    }
    const { session } = context;
    const tree = session.store.tree(args.base_dir);
    if (output_file !== undefined) tree.resolve(output_file);
    const { pairs, skipped } = pairsToCompare(args, tree, session.settings);
    const { ignoresWhitespace, onDiff } = context;
    const files = [...sectionsOf(pairs, { context: context_lines, ignoresWhitespace, budget: new DiffBudget() })];
    onDiff?.(files);
    const savesPatch = output_file !== undefined && format !== "html";
    const maxTextSize = savesPatch ? undefined : context.maxTextSize;
    const patch = onDiff && !savesPatch ? "" : formatSections(files, { ignoresWhitespace, maxTextSize });
    const text = onDiff ? undefined : patchField(patch, context, output_file);

    const about = { title: `${original_file} → ${modified_file}`, skipped, context: context_lines };
    const { comparison, symbols, caveat } = await compareForResult(context, pairs, about);
    const output = format === "html" ? await (await import("../../page/document.js")).pageOf(comparison) : patch;
    const change_id = output_file === undefined ? undefined : await save(context, tree, output_file, output);

    const { added, removed, hunks } = tally(hunksOf({ files }));
    const where = output_file === undefined ? "" : ` The ${format === "html" ? "page" : "patch"} is in ${output_file}.`;
    return {
      success: true,
      message: summaryOf(hunks, files.length, skipped.length) + where + caveat,
      ...text,
      changes: { lines_added: added, lines_removed: removed, hunks },
      files_changed: files.length,
      symbols,
      skipped_files: skipped.length > 0 ? skipped : undefined,
      change_id,
      warnings: files.flatMap((file) => contentWarnings(file.target ?? "", file.hunks)),
    };
  },
});

function summaryOf(hunks: number, files: number, skipped: number): string {
  const made = `Generated ${plural(hunks, "hunk")} for ${plural(files, "file")}.`;
  if (skipped === 0) return files === 0 ? "There is no difference." : made;
  const left = `${plural(skipped, files === 0 ? "file" : "more file")} ${skipped === 1 ? "differs" : "differ"}`;
  return `${files === 0 ? "" : `${made} `}${left}, which a patch cannot show (binary, link or too large).`;
}

function pairsToCompare(args: z.output<typeof input>, tree: Tree, settings: Settings): FolderDifferences {
  const { modified_file, modified_content = "" } = args;
  const original = tree.resolve(args.original_file);
  const modified = modified_file === undefined ? undefined : tree.resolve(modified_file);
  if (modified !== undefined && [original, modified].every((file) => tree.stat(file)?.isDirectory())) {
    return compareFolders(tree, original, modified, settings.maxFiles);
  }
  if (modified !== undefined && !tree.stat(modified)) throw tree.missing(modified);
  const read = (file: string): Decoded => decode(tree.require(file).bytes, tree.nameOf(file));
  const before = read(original);
  const after = modified === undefined ? asContentOf(before, modified_content, settings) : read(modified);
  // Only the text is compared, and both sides have the original's name, so that the patch applies to it.
  const sideOf = ({ bytes }: Decoded): Side => ({ name: tree.nameOf(original), bytes, mode: 0 });
  const pairs = before.bytes.equals(after.bytes) ? [] : [{ before: sideOf(before), after: sideOf(after) }];
  return { pairs, skipped: [] };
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
function patchField(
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
    {
      tool: "Pass output_file to get the exact bytes, or name the encoding with --encoding.",
      shell: "Pass --output to get the exact bytes, or name the encoding with --encoding.",
    },
  );
}

async function save(context: Context, { base }: Tree, name: string, text: string): Promise<string | undefined> {
  const { receipt } = await execute(context, "generate_patch", { base_dir: base }, (draft) => {
    const file = draft.tree.resolve(name);
    if (draft.tree.stat(file)) {
      throw new SurepatchError("file_exists", `${name} already exists.`, {
        tool: "Choose a new name for output_file.",
        shell: "Give --output a new name.",
      });
    }
    draft.write(file, { bytes: toBytes(text), mode: newFileMode() }, { anySize: true });
    return { ...draft.footprint(), tally: tally([]) };
  });
  return receipt.change_id;
}
