import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Reporter } from "../../diagnostics/reporter.ts";
import { textOf } from "../../diagnostics/source.ts";
import type { CFunction, Expression, FunctionDefinition, Program } from "../tree.ts";
import { walk } from "../walk.ts";
import type { Analysis } from "./analysis.ts";
import { withDependents } from "./call-graph.ts";

const SYSTEM_FUNCTIONS = new Set([
  "fopen",
  "freopen",
  "tmpfile",
  "tmpnam",
  "remove",
  "rename",
  "system",
  "signal",
  "raise",
]);

function needsSystem({ name, origin, libraryFile }: CFunction): boolean {
  return origin === "library" ? SYSTEM_FUNCTIONS.has(name) : (libraryFile?.startsWith("stdlib/native/") ?? false);
}

/** Reports what WebAssembly cannot do, at the line of the user's own code that asks for it. */
export function refuseNativeOnly({ links }: Program, analysis: Analysis, reporter: Reporter): void {
  for (const { kind, name, span } of links) {
    if (kind === "library" ? name !== "m" : !name.endsWith(".c"))
      reporter.report(problems.nativeOnly(span, `The library \`${name}\``));
  }
  const library = analysis.functions.filter(({ isLibrary }) => isLibrary);
  const usedBy = (definition: FunctionDefinition): FunctionDefinition[] => {
    const { callees, closures } = analysis.of(definition).uses;
    return [...callees, ...closures];
  };
  const callers = library.filter((definition) => [...analysis.of(definition).uses.cFunctions].some(needsSystem));
  const native = withDependents(callers, library, usedBy);

  const expression = (node: Expression): void => {
    const used = node.kind === "call" ? node.callee : node.kind === "closure" ? node.definition : undefined;
    const cFunction = node.kind === "callC" || node.kind === "cName" ? node.callee : undefined;
    if (!(used && native.has(used)) && !(cFunction && needsSystem(cFunction))) return;
    const written = /[^\s()]+/.exec(textOf(node.span))?.[0];
    reporter.report(problems.nativeOnly(node.span, `\`${written}\``));
  };
  for (const definition of analysis.functions) if (!definition.isLibrary) walk(definition.body, { expression });
}
