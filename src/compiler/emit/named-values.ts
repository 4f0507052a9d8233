import type { Body } from "./body.ts";

/** Variables that are defined ahead of a test, one for each distinct piece of C, so that nothing is computed twice. */
export class NamedValues {
  readonly #body: Body;
  readonly #names = new Map<string, string>();

  constructor(body: Body) {
    this.#body = body;
  }

  /** `code` must have no effects. */
  nameFor(code: string, stem: string, declare: (name: string) => string): string {
    const known = this.#names.get(code);
    if (known) return known;
    const name = this.#body.claim(stem);
    this.#names.set(code, name);
    this.#body.precede(`${declare(name)} = ${code};`, 0);
    return name;
  }
}
