import type { Span } from "../../../diagnostics/source.ts";
import type { Body } from "../body.ts";

/**
 * Gathers statements for the lanes into loops over them, between which stand the statements for all at once. A variable
 * that only one such loop mentions is a plain local in it, and any other is an array. That is known only at the end, so
 * until then a mention is a mark in the text.
 */

/** `«3»` reads the fourth variable, and `«=3»` defines it. No C has these characters, since its literals are ASCII. */
const MENTION = /«(=?)(\d+)»/g;
/** Marks a statement that loads from an array, and so must not share a loop with an earlier store. */
export const LOADS = "‹›";

interface LaneVariable {
  readonly name: string;
  readonly spelledType: string;
  readonly loops: Set<number>;
  isArray: boolean;
  isRead: boolean;
}

export class LaneWriter {
  readonly body: Body;
  span: Span;
  /** The pointer that the open loop over the lanes has stored through. */
  #storedThrough: string | undefined;
  /** Those that have been made for it, by their array, start and stride. */
  readonly pointers = new Map<string, { name: string; constant: bigint }>();
  #open: { text: string; span: Span }[] = [];
  #loops = 0;
  readonly #variables: LaneVariable[] = [];

  constructor(body: Body, span: Span) {
    this.body = body;
    this.span = span;
  }

  /** Gives what stands for the variable in the lane at hand. */
  variable(stem: string, spelledType: string): string {
    const name = this.body.claim(stem);
    this.#variables.push({ name, spelledType, loops: new Set(), isArray: false, isRead: false });
    return `«${this.#variables.length - 1}»`;
  }

  /** The name of a variable's array, for a statement outside the lanes. */
  arrayOf(mention: string): string {
    const variable = this.#variables[Number(mention.slice(1, -1))];
    variable.isArray = true;
    return variable.name;
  }

  define(stem: string, spelledType: string, code: string): string {
    const mention = this.variable(stem, spelledType);
    this.initialise(mention, code);
    return mention;
  }

  initialise(mention: string, code: string): void {
    this.each(`${mention.replace("«", "«=")} = ${code};`);
  }

  /** A statement for each lane. */
  each(text: string): void {
    if (this.#storedThrough && text.includes(LOADS)) this.flush();
    for (const [, defines, number] of text.matchAll(MENTION)) {
      const variable = this.#variables[Number(number)];
      variable.loops.add(this.#loops);
      variable.isRead ||= !defines;
    }
    this.#open.push({ text: text.replaceAll(LOADS, ""), span: this.span });
  }

  /** Two pointers may lead to one element, and the C compiler has been told that they do not. */
  store(pointer: string, text: string): void {
    if (this.#storedThrough !== undefined && this.#storedThrough !== pointer) this.flush();
    this.each(text);
    this.#storedThrough = pointer;
  }

  /** A loop of its own, for what may not vectorise, so that the rest still does. */
  alone(write: () => void, isScalar = false): void {
    this.flush();
    write();
    this.flush(isScalar);
  }

  /** A statement for all lanes, which nothing in the open loop affects, and which therefore goes before it. */
  ahead(text: string): void {
    this.body.write(text, this.span);
  }

  /** A statement for all lanes, in its turn. */
  once(text: string): void {
    this.flush();
    this.ahead(text);
  }

  nested(heading: string, write: () => void, ending = "}"): void {
    const writeAndFlush = (): void => {
      write();
      this.flush();
    };
    this.flush();
    this.body.block(heading, this.span, writeAndFlush, ending);
  }

  flush(isScalar = false): void {
    const { body } = this;
    const statements = this.#open.splice(0);
    this.#storedThrough = undefined;
    this.pointers.clear();
    if (statements.length === 0) return;
    this.#loops++;
    body.block(`${isScalar ? "ZPY_LANE_BY_LANE" : "ZPY_EACH_LANE"} {`, statements[0].span, () => {
      for (const { text, span } of statements) body.write(text, span);
    });
  }

  /** Settles the marks in all that has been written, and gives the declarations of the arrays. */
  finish(): string[] {
    for (const variable of this.#variables) variable.isArray ||= variable.loops.size > 1;
    for (const line of this.body.lines) {
      line.text = line.text.replace(MENTION, (_, defines: string, number: string) => {
        const { name, spelledType, isArray, isRead } = this.#variables[Number(number)];
        return isArray ? `${name}[zpy_lane]` : defines ? `${isRead ? "" : "ZPY_UNUSED "}${spelledType} ${name}` : name;
      });
    }
    return this.#variables
      .filter(({ isArray }) => isArray)
      .map(({ name, spelledType }) => `ZPY_LANES_OF(${spelledType}, ${name});`);
  }
}
