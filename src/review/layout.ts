/** Tells whether two programs differ only in layout, which is so if they parse to the same tree. */

import { TextPair } from "../diff/differences.js";
import type { Syntax, SyntaxOf } from "../diff/layout/reformatting.js";
import type { Lines } from "../text/lines.js";
import { excerptsOf } from "./excerpt.js";
import { type Language, languageOf } from "./languages.js";
import { type Parsers, problemsIn } from "./parsers.js";
import { treeForm } from "./tree-form.js";

/** A grammar belongs here only with rules in `tree-form.ts`, and a test under its real formatter. */
const GRAMMARS = new Set(["javascript", "typescript", "tsx", "python"]);
/** How many characters one plan may have parsed: a few seconds of work. A count gives one answer on every machine. */
const MOST_PARSED = 8_000_000;
/** To cut an excerpt from a text costs about this share of parsing it. */
const SHARE_OF_CUTTING = 1 / 20;

/** The characters that a plan may still have parsed. */
interface Budget {
  left: number;
}

/** Stops a plan that has asked about a language whose grammar is not loaded. */
class GrammarNeeded extends Error {
  constructor(
    readonly language: Language,
    /** Tells which plan has asked, where one runs inside another. */
    readonly budget: Budget,
  ) {
    super(`The grammar for ${language.grammar} is not loaded.`);
  }
}

/**
 * Runs a plan that may ask about syntax. A plan cannot wait, and a grammar loads asynchronously. So the first question
 * about a language stops the plan, which starts again once the grammar is there. Most plans never ask, and load nothing.
 */
export async function withSyntax<T>(parsers: Parsers, plan: (syntaxOf: SyntaxOf) => Promise<T>): Promise<T> {
  const unloadable = new Set<Language>();
  for (;;) {
    const budget = { left: MOST_PARSED };
    try {
      return await plan((name) => {
        const language = languageOf(name);
        const isKnown = language && GRAMMARS.has(language.grammar) && !unloadable.has(language);
        return isKnown ? new ParsedSyntax(parsers, language, budget) : undefined;
      });
    } catch (error) {
      if (!(error instanceof GrammarNeeded && error.budget === budget)) throw error;
      await parsers.load(error.language).catch(() => unloadable.add(error.language));
    }
  }
}

class ParsedSyntax implements Syntax {
  readonly literals: string;

  constructor(
    private readonly parsers: Parsers,
    private readonly language: Language,
    private readonly budget: Budget,
  ) {
    this.literals = language.literals;
  }

  parses(text: Lines): boolean {
    return this.formOf(text.bytes.toString()) !== undefined;
  }

  differOnlyInLayout(a: Lines, b: Lines): boolean {
    if (a.bytes.equals(b.bytes)) return true;
    if (!this.spend(a.bytes.length * SHARE_OF_CUTTING)) return false;
    const excerpts = excerptsOf(new TextPair(a, b), this.language);
    const [before, after] = excerpts ? [this.formOf(excerpts.before), this.formOf(excerpts.after)] : [];
    if (before !== undefined && after !== undefined) return before === after;
    // An excerpt that does not parse may only have been cut badly.
    const whole = this.formOf(b.bytes.toString());
    return whole !== undefined && whole === this.formOf(a.bytes.toString());
  }

  /** Undefined for a text that does not parse, or is not parsed. */
  private formOf(withAnyEnds: string): string | undefined {
    const { parsers, language } = this;
    if (!parsers.isLoaded(language)) throw new GrammarNeeded(language, this.budget);
    const text = withAnyEnds.replaceAll("\r\n", "\n");
    if (!this.spend(text.length)) return undefined;
    return parsers.readNow(language, text, (root) =>
      problemsIn(root, text, language).length > 0 ? undefined : treeForm(root, text, language.grammar === "python"),
    );
  }

  private spend(characters: number): boolean {
    this.budget.left -= characters;
    return this.budget.left >= 0;
  }
}
