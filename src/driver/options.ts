import { inspect, types } from "node:util";
import { problems } from "../diagnostics/catalogue/index.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { suggest } from "../diagnostics/suggest.ts";
import { BuildError } from "./error.ts";
import { type Options, TOOLCHAIN_CHOICES } from "./settings.ts";
import { TARGETS } from "./targets.ts";

interface Rule {
  expected: string;
  accepts(value: unknown): boolean;
}

const isText = (value: unknown): boolean => typeof value === "string" && value !== "";
const BOOLEAN: Rule = { expected: "true or false", accepts: (value) => typeof value === "boolean" };
const LIST: Rule = { expected: "a list of strings", accepts: (value) => Array.isArray(value) && value.every(isText) };
const PATTERNS: Rule = {
  expected: "a glob, a regular expression or a list of them",
  accepts: (value) => [value].flat().every((pattern) => isText(pattern) || types.isRegExp(pattern)),
};
const oneOf = (...choices: unknown[]): Rule => ({
  expected: `one of ${choices.map((choice) => `"${choice}"`).join(", ")}`,
  accepts: (value) => choices.includes(value),
});

const RULES: Record<keyof Options, Rule> = {
  include: PATTERNS,
  exclude: PATTERNS,
  cacheDir: { expected: "the path of a folder", accepts: isText },
  dts: BOOLEAN,
  builder: oneOf("auto", "cmake-js", "node-gyp"),
  toolchain: oneOf(...TOOLCHAIN_CHOICES),
  cflags: LIST,
  includeDirs: LIST,
  libraries: LIST,
  debug: BOOLEAN,
  unchecked: oneOf("allow", "error"),
  runtime: oneOf("auto", "native", "wasm", "edge"),
  addon: oneOf("auto", "file", "inline"),
  targets: {
    expected: "a list of one target or more",
    accepts: (value) => Array.isArray(value) && value.length > 0 && value.every(isText),
  },
};

/** Throws a `BuildError` that names every unknown or ill-typed option. */
export function checkOptions(options: unknown = {}): Options {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new BuildError([problems.invalidOption("options", "an object", show(options))]);
  }
  const diagnostics = Object.entries(options).flatMap(([name, value]) => checkOption(name, value));
  if (diagnostics.length > 0) throw new BuildError(diagnostics);
  return options;
}

/** `label` is what the user called the option, such as an environment variable. */
export function checkOption(name: string, value: unknown, label = name): Diagnostic[] {
  const known = Object.keys(RULES);
  if (!known.includes(name)) return [problems.unknownOption(name, suggest(name, known), known)];
  if (value === undefined) return [];
  const { expected, accepts } = RULES[name as keyof Options];
  if (!accepts(value)) return [problems.invalidOption(label, expected, show(value))];
  if (name !== "targets") return [];
  const supported = TARGETS.map((target) => target.name);
  return (value as string[])
    .filter((target) => !supported.includes(target))
    .map((target) => problems.unsupportedTarget(target, supported));
}

function show(value: unknown): string {
  return typeof value === "string" ? JSON.stringify(value) : inspect(value, { breakLength: Infinity });
}
