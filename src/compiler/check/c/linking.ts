import { problems } from "../../../diagnostics/catalogue/index.ts";
import { embedded } from "../../embedded.generated.ts";
import type { Name } from "../../syntax/ast.ts";
import type { Module } from "../scope.ts";

/** What a module asks of C: headers, libraries and files. Their names go into generated text, so they are vetted here. */

export function addHeader({ text: name, span }: Name, module: Module): void {
  const { options, headers, reporter } = module.checker;
  const path = module.isLibrary ? undefined : options.files?.locate(name, module.file.path);
  module.hasHeaders = true;
  if (name === "" || /["\\\p{Cc}]|\?\?/u.test(path ?? name) || (!path && /[<>]/.test(name))) {
    const where = path && path !== name ? `its path, \`${path}\`` : "it";
    const hint = `C allows no quotes, angle brackets, backslashes or line breaks in ${where}.`;
    reporter.report(problems.badFileName(span, "a header", hint));
  } else if (!headers.some((header) => (header.path ?? header.name) === (path ?? name)))
    headers.push({ name, path, span });
}

export function addLink({ text, span }: Name, module: Module): void {
  const { options, links, reporter } = module.checker;
  const isFile = /\.[coa]$/.test(text);
  const name = isFile ? options.files?.locate(text, module.file.path) : text;
  if (name === undefined) reporter.report(problems.missingFile(span, text));
  else if (!isFile && !/^\w[\w+.-]*$/.test(name)) {
    const hint = 'Write `(link "z")` for libz, or the path of a `.c`, `.o` or `.a` file.';
    reporter.report(problems.badFileName(span, "a library", hint));
  } else if (!links.some((link) => link.name === name)) links.push({ kind: isFile ? "file" : "library", name, span });
}

/** The embedded C file that a standard module's `symbol` ends with. */
export function libraryFileOf({ text, span }: Name, module: Module): string {
  const path = module.file.path.replace(/[^/]*$/, text.replace(/^\.\//, ""));
  if (!Object.hasOwn(embedded, path)) module.checker.reporter.report(problems.missingFile(span, text));
  return path;
}
