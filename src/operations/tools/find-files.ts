import * as z from "zod/mini";
import { SurepatchError, type Warning } from "../../errors.js";
import { planGenerated } from "../../plan/lines/generated-hunks.js";
import { fromString } from "../../text/encoding.js";
import { LiteralSearch } from "../../text/literal-search.js";
import { plural } from "../../text/phrases.js";
import { globMatcher } from "../../workspace/tree/glob.js";
import { BACKUP_SUFFIX, below, relativeName } from "../../workspace/tree/paths.js";
import { projectFiles } from "../../workspace/tree/project-files.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { optional, shared } from "../arguments.js";
import { execute } from "../execute.js";
import { Finder, foundFileSchema, type SkipReason } from "../finder.js";
import { type Context, defineOperation } from "../operation.js";
import { count } from "../results.js";

const UNSEARCHED_NAMED = 3;

const SKIP_REASONS: Record<SkipReason, string> = {
  too_large: "too large",
  unreadable: "that cannot be read",
  bad_name: "whose name is not UTF-8",
  unknown_encoding: "in an unknown encoding, which --encoding can name",
};

export const findFiles = defineOperation({
  name: "find_files",
  title: "Find files",
  description: `List files, or search them for a text, or preview replacing it everywhere: the cheapest way to rename, or to edit part of a long line. Honours .gitignore.
Example: {"glob":"*.py","search":"load_cfg","replace":"load_config","whole_word":true}`,
  effect: "reads",
  input: z.strictObject({
    path: optional(shared.path, "Folder or file"),
    glob: z.optional(shared.path),
    search: optional(z.string().check(z.minLength(1), z.maxLength(10_000)), "Literal text"),
    replace: optional(z.string(), "Gives a preview_id for apply_patch"),
    ignore_case: z.optional(z.boolean()),
    whole_word: z.optional(z.boolean()),
    base_dir: shared.base_dir,
  }),
  output: () =>
    z.object({
      roots: z.array(z.string()),
      files: z.array(foundFileSchema),
      files_omitted: z.optional(count),
      truncated: z.optional(z.boolean()),
      matches: z.optional(count),
      preview_id: z.optional(z.string()),
    }),

  async run({ path = ".", glob, search, replace, ignore_case, whole_word, base_dir }, context) {
    const replaces = replace !== undefined;
    if (replaces) checkTexts(search, replace);
    const tree = context.session.store.tree(base_dir);
    const start = tree.resolve(path);
    const isWanted = glob === undefined ? () => true : filterOf(glob, tree, start);
    const options = { ignoreCase: ignore_case, wholeWord: whole_word, wholeCharacters: replaces };
    const literal = search === undefined ? undefined : new LiteralSearch(search, options);
    const finder = new Finder(tree, context, literal, replace);

    const stats = tree.stat(start);
    if (!stats) throw tree.missing(start);
    const onSkipped = (skipped: string, reason: string, isFolder: boolean): void => {
      if (reason !== "unreadable" && reason !== "bad_name") return;
      // Only a glob that leaves a folder out shows that nothing in it is wanted.
      const mayHoldWanted = isFolder && !glob?.startsWith("!");
      if (mayHoldWanted || isWanted(skipped)) finder.skip(skipped, reason);
    };
    let candidates: Iterable<string> = [];
    if (stats.isDirectory()) candidates = projectFiles(tree, start, { onSkipped });
    else if (stats.isFile()) candidates = [start];
    else onSkipped(start, "unreadable", false);
    const limit = await finder.scan(candidates, (file) => isWanted(file) && !(replaces && BACKUP_SUFFIX.test(file)));

    const { files, total, matches, unsearched } = finder;
    const omitted = total - files.length;
    const counted = literal ? `${plural(matches, replaces ? "occurrence" : "matching line")} in ` : "";
    const { note, ...preview } = replaces
      ? await previewOf(finder, !limit && unsearched.size === 0, context, base_dir)
      : { note: (limit || omitted > 0) && "Narrow it with path or glob to see the rest." };
    const sentences = [
      `Found ${counted}${plural(total, "file")}.`,
      total === 0 && literal?.noteOnMiss,
      ...[...unsearched].map(([reason, names]) => notSearched(reason, names)),
      limit && `The search stopped at its limit of ${limit}.`,
      note,
    ];
    return {
      success: true,
      message: sentences.filter(Boolean).join(" "),
      ...preview,
      matches: replaces ? matches : undefined,
      roots: tree.guard.roots,
      files,
      files_omitted: omitted || undefined,
      truncated: limit !== undefined || omitted > 0 || undefined,
    };
  },
});

function checkTexts(search: string | undefined, replace: string): void {
  if (search === undefined) {
    throw new SurepatchError("bad_argument", "replace needs search.", "Pass the text to be replaced as search.");
  }
  for (const text of [search, replace]) fromString(text);
}

function notSearched(reason: SkipReason, names: string[]): string {
  const named = names.slice(0, UNSEARCHED_NAMED).join(", ") + (names.length > UNSEARCHED_NAMED ? ", …" : "");
  const mayBeFolders = reason === "unreadable" || reason === "bad_name";
  return `Not searched: ${plural(names.length, mayBeFolders ? "path" : "file")} ${SKIP_REASONS[reason]} (${named}).`;
}

/** A rename that misses one file breaks the project, so only a search that saw every file gets a preview. */
async function previewOf(
  { edits, matches }: Finder,
  isComplete: boolean,
  context: Context,
  base_dir: string | undefined,
): Promise<{ note?: string; preview_id?: string; warnings?: Warning[] }> {
  const { settings } = context.session;
  if (!isComplete) {
    return {
      note: 'There is no preview, since it could miss a match. Narrow the search with path, or a glob such as "!NAME".',
    };
  }
  if (edits.length > settings.maxFiles) {
    const most = plural(settings.maxFiles, "file");
    return {
      note: `There is no preview, since one change may have at most ${most}. Narrow the search with path or glob.`,
    };
  }
  if (edits.length === 0) return { note: matches > 0 ? "Replacing them would change nothing." : undefined };

  const { plan, receipt } = await execute(context, "find_files", { base_dir, dry_run: true }, (draft) => ({
    ...planGenerated(draft, settings, edits),
    showsDiff: false,
  }));
  if (plan.rejection) throw plan.rejection.error;
  return {
    note: "Nothing is written yet: the lines are as they would become. To replace every one, call apply_patch with preview_id.",
    preview_id: receipt.preview_id,
    warnings: plan.warnings,
  };
}

/** A glob may start at the base, at `start`, or at the top of the disk. With `!` it names what to leave out. */
function filterOf(glob: string, tree: Tree, start: string): (file: string) => boolean {
  const excludes = glob.startsWith("!");
  const written = excludes ? glob.slice(1) : glob;
  const inBase = below(tree.base, written);
  const matches = globMatcher([inBase ? `/${inBase}` : written], { ignoreCase: false });
  const origins = inBase ? [tree.base] : [tree.base, start];
  return (file) => origins.some((origin) => matches(relativeName(origin, file))) !== excludes;
}
