import { LITERALS } from "../structure/literals.js";

/** A language that tree-sitter parses. */
export interface Language {
  /** The name of its WebAssembly grammar. */
  grammar: string;
  files: RegExp;
  /** The pattern of its comments and strings. */
  literals: string;
  /** The node types that may get a line in an outline. */
  definitions: string[];
  /** No excerpt of it can be trusted. */
  parsedWhole?: true;
  /** Valid syntax that the grammar lacks, and what a second parse takes in its place, padded to the same length. */
  gaps?: [RegExp, string][];
}

const words = (text: string): string[] => text.trim().split(/\s+/);

const SCRIPT_DEFINITIONS = words(`class_declaration abstract_class_declaration interface_declaration enum_declaration
  type_alias_declaration internal_module module function_declaration generator_function_declaration function_signature
  method_definition abstract_method_signature arrow_function function_expression`);

const SCRIPT_GAPS: Language["gaps"] = [
  [/(?<=\bexport )type(?= \*)/g, ""],
  [/(?<=[<,]\s{0,40})(?:in out|in|out)(?= [A-Z]\w*(?:[,>]| extends| =))/g, ""],
  [/(?<=\bexport )default function(?= ?[(<])/g, "function _"],
  // A reserved word as an export's name.
  [/(?<=[\w$] as )[a-z]+(?=\s*[,}])/g, "_"],
  [/\bimport\(["'][^"'\n]*["']\)(?=[.>])/g, "_"],
  [/(?<=[(,] ?)using(?=\??:)/g, "_"],
  // A generic call signature on a new line, with no semicolon after the member before it.
  [
    /(?<=[\w>\])}"'](?<!=>)\r?\n)[ \t](?=\s{0,80}(?:\/\*(?:[^*]|\*(?!\/)){0,9000}\*\/\s{0,80})?<(?:[A-Z\r\n]|const ))/g,
    ";",
  ],
];

const SCRIPT = { literals: LITERALS.script, definitions: SCRIPT_DEFINITIONS, gaps: SCRIPT_GAPS };

/**
 * A row gives a language its outlines, its check of syntax, its colours, and strings that a shift of lines leaves alone.
 * C#, C++, CSS and shell have grammars too, but those raise too many false alarms.
 */
const LANGUAGES: Language[] = [
  { grammar: "typescript", files: /\.[cm]?ts$/, ...SCRIPT },
  { grammar: "tsx", files: /\.tsx$/, ...SCRIPT },
  { grammar: "javascript", files: /\.(?:[cm]?js|jsx)$/, ...SCRIPT },
  {
    grammar: "python",
    files: /\.pyi?$/,
    literals: LITERALS.python,
    definitions: words("class_definition function_definition"),
  },
  {
    grammar: "go",
    files: /\.go$/,
    literals: LITERALS.go,
    definitions: words("function_declaration method_declaration type_spec"),
  },
  {
    grammar: "rust",
    files: /\.rs$/,
    literals: LITERALS.rust,
    definitions: words(`function_item function_signature_item struct_item enum_item union_item trait_item impl_item
      mod_item macro_definition`),
  },
  {
    grammar: "java",
    files: /\.java$/,
    literals: LITERALS.java,
    definitions: words(`class_declaration interface_declaration enum_declaration record_declaration
      annotation_type_declaration method_declaration constructor_declaration`),
  },
  {
    grammar: "ruby",
    files: /\.(?:rb|rake|gemspec)$/,
    literals: LITERALS.ruby,
    definitions: words("class module method singleton_method do_block"),
    // Its blocks need neither brackets nor indents, and its grammar takes the stray `end` that a bad cut leaves.
    parsedWhole: true,
  },
  {
    grammar: "php",
    files: /\.php$/,
    literals: LITERALS.php,
    definitions: words(`class_declaration interface_declaration trait_declaration enum_declaration function_definition
      method_declaration`),
  },
];

export const languageOf = (name: string): Language | undefined =>
  LANGUAGES.find(({ files }) => files.test(name.toLowerCase()));

/** Where a parser gave up. Lines and columns count from 0. */
export interface Problem {
  line: number;
  column: number;
  lastLine: number;
  message: string;
}
