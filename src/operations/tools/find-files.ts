import { setImmediate as nextTurn } from "node:timers/promises";
import * as z from "zod/mini";
import { errorCode, SurepatchError } from "../../errors.js";
import { asShown, linesOf, textOf, tryDecode } from "../../text/encoding.js";
import { withoutBom } from "../../text/lines.js";
import { LiteralSearch } from "../../text/literal-search.js";
import { formatSize, plural } from "../../text/phrases.js";
import { throwIfCancelled } from "../../workspace/transaction/cancel.js";
import { globMatcher } from "../../workspace/tree/glob.js";
import { below, relativeName } from "../../workspace/tree/paths.js";
import { projectFiles } from "../../workspace/tree/project-files.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { optional, shared } from "../arguments.js";
import { type Context, defineOperation } from "../operation.js";
import { count } from "../schemas.js";

/** A huge tree stops the call at either limit. */
const MOST_FILES = 200_000;
const MOST_BYTES = 2 ** 30;
/** What an answer holds at most, through the library too. */
const MOST_LISTED = 10_000;
const MOST_TEXT = 2 ** 22;
const LINES_PER_FILE = 50;
const LINE_LENGTH = 300;
/** Reading is synchronous, so this often the event loop gets a turn in which to hear of a cancellation. */
const FILES_PER_TURN = 200;

const foundFile = z.object({
  path: z.string(),
  revision: z.optional(z.string()),
  text: z.optional(z.string()),
  lines_omitted: z.optional(count),
});

export const findFiles = defineOperation({
  name: "find_files",
  title: "Find files",
  description: `List files, or with search, those that hold a text, with their matching lines. Honours .gitignore.
Example: {"glob":"*.py","search":"load_config"}`,
  effect: "reads",
  input: z.strictObject({
    path: optional(shared.path, "Folder to look in"),
    glob: z.optional(shared.path),
    search: optional(z.string().check(z.minLength(1), z.maxLength(10_000)), "Literal text"),
    ignore_case: z.optional(z.boolean()),
    whole_word: z.optional(z.boolean()),
    base_dir: shared.base_dir,
  }),
  output: () =>
    z.object({
      roots: z.array(z.string()),
      files: z.array(foundFile),
      files_omitted: z.optional(count),
      truncated: z.optional(z.boolean()),
    }),

  async run({ path = ".", glob, search, ignore_case, whole_word, base_dir }, context) {
    const tree = context.session.store.tree(base_dir);
    const start = tree.resolve(path);
    const stats = tree.stat(start);
    if (!stats) throw tree.missing(start);
    const isWanted = glob === undefined ? () => true : filterOf(glob, tree, start);
    const literal =
      search === undefined ? undefined : new LiteralSearch(search, { ignoreCase: ignore_case, wholeWord: whole_word });
    const finder = new Finder(tree, context, literal);

    let seen = 0;
    let limit: string | undefined;
    for (const file of stats.isDirectory() ? projectFiles(tree, start) : [start]) {
      if (++seen > MOST_FILES) limit = plural(MOST_FILES, "file");
      if (finder.bytesRead > MOST_BYTES) limit = formatSize(MOST_BYTES);
      if (limit) break;
      if (seen % FILES_PER_TURN === 0) await nextTurn();
      throwIfCancelled(context.signal);
      if (isWanted(file)) finder.consider(file);
    }

    const { files, total, lines, unread } = finder;
    const omitted = total - files.length;
    const sentences = [
      literal
        ? `Found ${plural(lines, "matching line")} in ${plural(total, "file")}.`
        : `Found ${plural(total, "file")}.`,
      unread > 0 && `Not searched: ${plural(unread, "file")} too large or unreadable.`,
      limit && `The search stopped at its limit of ${limit}.`,
      (limit || omitted > 0) && "Narrow it with path or glob to see the rest.",
    ];
    return {
      success: true,
      message: sentences.filter(Boolean).join(" "),
      roots: tree.guard.roots,
      files,
      files_omitted: omitted || undefined,
      truncated: limit !== undefined || omitted > 0 || undefined,
    };
  },
});

/** A glob may start at the base, at `start`, or at the top of the disk. With `!` it names what to leave out. */
function filterOf(glob: string, tree: Tree, start: string): (file: string) => boolean {
  const excludes = glob.startsWith("!");
  const written = excludes ? glob.slice(1) : glob;
  const inBase = below(tree.base, written);
  const matches = globMatcher([inBase ? `/${inBase}` : written], { ignoreCase: false });
  const origins = inBase ? [tree.base] : [tree.base, start];
  return (file) => origins.some((origin) => matches(relativeName(origin, file))) !== excludes;
}

/** Counts all that is found, and lists as much of it as an answer has room for. */
class Finder {
  readonly files: z.output<typeof foundFile>[] = [];
  total = 0;
  lines = 0;
  unread = 0;
  bytesRead = 0;
  private room: number;

  constructor(
    private readonly tree: Tree,
    private readonly context: Context,
    private readonly search: LiteralSearch | undefined,
  ) {
    this.room = context.room ?? MOST_TEXT;
  }

  consider(file: string): void {
    const { search, files } = this;
    const hasRoom = files.length < MOST_LISTED && this.room > 0;
    if (!search) {
      this.total++;
      if (hasRoom) files.push({ path: this.tree.nameOf(file) });
      return;
    }
    const bytes = this.read(file);
    const decoded = bytes && tryDecode(bytes, file);
    const shown = decoded && asShown(decoded, this.context.session.settings.encoding);
    const found = shown && search.mayBeIn(shown.bytes) ? search.linesIn(withoutBom(textOf(shown))) : [];
    if (!bytes || !shown || found.length === 0) return;
    this.total++;
    this.lines += found.length;
    if (!hasRoom) return;

    const lines = linesOf(shown);
    const listed = new Set(
      found.slice(0, LINES_PER_FILE).flatMap((line) => Array.from({ length: search.span }, (_, i) => line + i)),
    );
    const text = [...listed]
      .flatMap((line) => (line < lines.count ? search.show(lines, line, LINE_LENGTH) : []))
      .join("");
    const revision = this.context.session.memory.keepRevision(file, bytes);
    files.push({
      path: this.tree.nameOf(file),
      revision,
      text,
      lines_omitted: Math.max(0, found.length - LINES_PER_FILE) || undefined,
    });
    this.room -= text.length;
  }

  private read(file: string): Buffer | undefined {
    try {
      const bytes = this.tree.read(file)?.bytes;
      this.bytesRead += bytes?.length ?? 0;
      return bytes;
    } catch (error) {
      if (!(error instanceof SurepatchError) && errorCode(error) === undefined) throw error;
      this.unread++;
      return undefined;
    }
  }
}
