/** Each operator's fewest and most operands. */
export const OPERATORS: ReadonlyMap<string, readonly [number, number]> = new Map<string, readonly [number, number]>([
  ...["+", "*", "and", "or", "&", "|", "^"].map((operator) => [operator, [2, Infinity]] as const),
  ...["/", "/.", "%", "**", "<<", ">>", ">>>", "=", "!=", "<", ">", "<=", ">="].map(
    (operator) => [operator, [2, 2]] as const,
  ),
  ...["not", "!", "~"].map((operator) => [operator, [1, 1]] as const),
  ["-", [1, 2]],
  ["?", [3, 3]],
]);

/** Operators of other languages, and what to write instead. */
export const FOREIGN_OPERATORS: ReadonlyMap<string, string> = new Map([
  ["==", "="],
  ["===", "="],
  ["!==", "!="],
  ["<>", "!="],
  ["&&", "and"],
  ["||", "or"],
  ["//", "/"],
  ["++", "(+= x 1)"],
  ["--", "(-= x 1)"],
]);

/** Each compound assignment, and the operator that it applies. */
export const UPDATES: ReadonlyMap<string, string> = new Map(
  "+ - * / % & | ^ << >> >>>".split(" ").map((operator) => [`${operator}=`, operator]),
);

/** Each marker that ends or continues a block, and the keyword that opens that block. */
export const BLOCK_MARKERS: ReadonlyMap<string, string> = new Map([
  ["endfun", "defun"],
  ["endif", "if"],
  ["elif", "if"],
  ["else", "if"],
  ["endfor", "for"],
  ["endwhile", "while"],
  ["endstruct", "struct"],
]);

export const STATEMENT_KEYWORDS: ReadonlySet<string> = new Set([
  ..."defun defunptr struct symbol let def const set if for while return break continue".split(" "),
  ...UPDATES.keys(),
  ...BLOCK_MARKERS.keys(),
]);

/** These are not reserved: each starts its form only where the program has nothing of that name to call. */
export const SOFT_KEYWORDS: ReadonlySet<string> = new Set(["each", "parallel", "match", "try", "defer"]);

/** As `BLOCK_MARKERS`, for the blocks that a soft keyword opens. */
export const SOFT_MARKERS: ReadonlyMap<string, string> = new Map([
  ["endeach", "each"],
  ["endparallel", "parallel"],
  ["endmatch", "match"],
  ["endenum", "enum"],
  ["catch", "try"],
  ["endtry", "try"],
]);

/** Forms at top level only, so inside a function `link` and the others are ordinary names. */
export const MODULE_KEYWORDS: ReadonlySet<string> = new Set(["import", "export", "include", "link"]);

export const TOP_LEVEL_KEYWORDS: ReadonlySet<string> = new Set([
  ..."defun defunptr struct enum symbol let def const".split(" "),
  ...MODULE_KEYWORDS,
]);

export const LAMBDA_KEYWORDS: ReadonlySet<string> = new Set(["lambda", "anonfun", "defun"]);

export const LITERAL_WORDS: ReadonlyMap<string, boolean | null> = new Map([
  ["true", true],
  ["TRUE", true],
  ["false", false],
  ["FALSE", false],
  ["NULL", null],
]);

/** Whether `(word …)` is a form, so that no function could be called by that name. */
export function isFormName(word: string): boolean {
  return STATEMENT_KEYWORDS.has(word) || OPERATORS.has(word) || LAMBDA_KEYWORDS.has(word);
}
