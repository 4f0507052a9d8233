import { basename, dirname, join, resolve, sep } from "node:path";
import type { LoopExplanation } from "../compiler/api.ts";
import { checkProgram } from "../compiler/check/modules.ts";
import { type Compilation, compile } from "../compiler/index.ts";
import { decodeSource } from "../compiler/syntax/decode.ts";
import { Reporter } from "../diagnostics/reporter.ts";
import { SourceFile } from "../diagnostics/source.ts";
import { DiskFiles } from "../driver/disk-files.ts";
import { readIfPresent } from "../driver/files.ts";
import { PACKAGE_ROOT, realPath } from "../driver/paths.ts";
import { withinLimits } from "./limits.ts";
import { indexNames, type NameIndex } from "./name-index.ts";

/** Text that stands in for files, by their real paths. */
export type Texts = ReadonlyMap<string, string>;

class EditedFiles extends DiskFiles {
  readonly #texts: Texts;
  /** Every path that was asked for. */
  readonly sought = new Set<string>();

  constructor(root: string, texts: Texts) {
    super(root);
    this.#texts = texts;
  }

  override read(path: string): Buffer | undefined {
    const real = realPath(path);
    const text = this.#texts.get(real);
    this.sought.add(real);
    return text === undefined ? super.read(path) : Buffer.from(text);
  }
}

/** One state of one file, and what the compiler makes of it. Each result is worked out when it is first needed. */
export class Snapshot {
  readonly path: string;
  readonly file: SourceFile;
  readonly files: EditedFiles;
  readonly #texts: Texts;
  #compilation: Compilation | undefined;
  #checked: Compilation | undefined;
  #loops: LoopExplanation[] | undefined;
  #index: NameIndex | undefined;

  constructor(path: string, texts: Texts) {
    this.path = path;
    this.#texts = texts;
    this.file = new SourceFile(basename(path), texts.get(path) ?? savedText(path));
    this.files = new EditedFiles(dirname(path), texts);
  }

  /** Just what `zpy check` would give. */
  get compilation(): Compilation {
    this.#compilation ??= compile(this.file.text, { file: this.file.path, files: this.files });
    return this.#compilation;
  }

  /** The checker's part of that. The passes after it find little, and take several times as long. */
  get checked(): Compilation {
    if (this.#checked) return this.#checked;
    const { file, files } = this;
    const reporter = new Reporter();
    const sources: SourceFile[] = [];
    const hasEnded = withinLimits(() => [checkProgram(file.path, file.text, { files }, reporter, sources)]);
    this.#checked = hasEnded ? { diagnostics: reporter.sorted(), sources } : this.compilation;
    return this.#checked;
  }

  /** What `zpy check --explain` would say of its own loops. */
  get loops(): LoopExplanation[] {
    if (this.#loops) return this.#loops;
    const { program, sources } = compile(this.file.text, { file: this.file.path, files: this.files, explain: true });
    this.#loops = program?.loops.filter(({ span }) => span.file === sources[0]) ?? [];
    return this.#loops;
  }

  get index(): NameIndex {
    this.#index ??= indexNames(this.file, this.files);
    return this.#index;
  }

  get isInLibrary(): boolean {
    return this.path.startsWith(join(PACKAGE_ROOT, "stdlib") + sep);
  }

  /** The same file, were these texts changed. */
  with(changes: Iterable<[string, string]>): Snapshot {
    return new Snapshot(this.path, new Map([...this.#texts, ...changes]));
  }

  /** Where a file that the compiler read is. A project may have a `stdlib` folder of its own. */
  pathOf(file: SourceFile): string {
    const isOwn = [this.#index, this.#checked, this.#compilation].some((result) => result?.sources.includes(file));
    return resolve(isOwn ? dirname(this.path) : PACKAGE_ROOT, file.path);
  }
}

function savedText(path: string): string {
  return withinLimits(() => decodeSource(path, readIfPresent(path) ?? "", new Reporter()).text) ?? "";
}
