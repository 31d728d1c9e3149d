/** Tells a line that seems to hold a secret, and hides that secret where the line must be quoted. */

const TOKENS = [
  /\b(?:AKIA|ASIA)[0-9A-Z]{16}\b/,
  /\b(?:gh[pousr]_|github_pat_|glpat-|npm_|hf_)[\w-]{20}/,
  /\bxox[abprs]-[\w-]{10}/,
  /\b(?:sk-(?=[\w-]{0,60}\d)|[sr]k_live_)[\w-]{20}/,
  /\bAIza[\w-]{35}/,
  /\beyJ[\w-]{10,500}\.eyJ[\w-]{10,2000}\.[\w-]{10}/,
  /\bBearer (?=[\w.~+/-]{0,60}\d)[\w.~+/-]{24}/,
];
const FORMATS: [string, RegExp][] = [
  ["a private key", /-----BEGIN [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----/],
  ["a token", new RegExp(TOKENS.map((token) => token.source).join("|"))],
];

const SHORTEST = 11;
const IN_URL = /:\/\/[^\s:/@]{1,100}:([^\s@/]{4,100})@/;
const ASSIGNED =
  /(passw(?:or)?d|passphrase|secret(?:[_-]?(?:access[_-]?)?key)?|api[_-]?key|token)["']?\s{0,4}(?::=|=>|[:=])\s{0,4}(?:["']([^"'\s]{6,200})["']|([^\s"'(),;.[\]]{6,200})$)/i;
/** References and stand-ins, which give nothing away. */
const HARMLESS = /^[$<{%]|^(.)\1+$|example|placeholder|change[_-]?me|your[_-]|redacted|^(?:password|secret)$/i;

/** The kind of secret that a line seems to hold, as in "a token". */
export function secretIn(line: string): string | undefined {
  if (line.length < SHORTEST) return undefined;
  const known = FORMATS.find(([, format]) => format.test(line));
  if (known) return known[0];
  const inUrl = IN_URL.exec(line)?.[1];
  if (inUrl && !HARMLESS.test(inUrl)) return "a password";

  const [, name = "", quoted, bare] = ASSIGNED.exec(line) ?? [];
  const value = quoted ?? bare;
  if (value === undefined || HARMLESS.test(value)) return undefined;
  // Without quotes, or for a "token", a plain word is more likely a name in the program than a secret.
  const looksRandom = /\d/.test(value) && /[a-z]/i.test(value);
  if (/^pass/i.test(name)) return quoted || looksRandom ? "a password" : undefined;
  return looksRandom && value.length >= 12 ? "a token" : undefined;
}

export const MASK = "***";

/** The line with `***` for each secret. */
export function masked(line: string): string {
  const everywhere = ({ source, flags }: RegExp, rest = ""): RegExp => new RegExp(`(?:${source})${rest}`, `${flags}g`);
  const without = (match: string, value = ""): string => {
    const at = match.lastIndexOf(value);
    return secretIn(match) ? match.slice(0, at) + MASK + match.slice(at + value.length) : match;
  };
  // A token's pattern covers only as much of it as is needed to know it.
  return TOKENS.reduce((text, token) => text.replace(everywhere(token, String.raw`[\w.~+/=-]*`), MASK), line)
    .replace(everywhere(IN_URL), without)
    .replace(everywhere(ASSIGNED), (match, _name, quoted, bare) => without(match, quoted ?? bare));
}
