import { BLOCK_MARKERS, SOFT_MARKERS } from "../syntax/keywords.ts";
import type { Gap, Node } from "./nodes.ts";

export const WIDTH = 120;
export const TAB_WIDTH = 4;

/** An item that follows another on its line. */
export interface Joint {
  list: Node;
  index: number;
  depth: number;
  /** Where the item before it ends, and where it would start on a line of its own. */
  column: number;
  indentation: number;
}

/** `width` leaves out a comment, which is no reason to break code. */
export interface Line {
  text: string;
  indentation: number;
  width: number;
  joints: Joint[];
}

/** Writes nodes with the line breaks that they have. */
export function print(root: Node): Line[] {
  const printer = new Printer();
  printer.items(root, 0, 0, false);
  printer.comments(root.last, 0);
  return printer.lines;
}

class Printer {
  #line: Line = { text: "", indentation: 0, width: 0, joints: [] };
  readonly lines = [this.#line];

  /** `indentation` is that of an item which starts a line. With `opensBlock`, a body follows the list's `)`. */
  items(list: Node, indentation: number, depth: number, opensBlock: boolean): void {
    const { items = [] } = list;
    const lastBreak = items.findLastIndex(({ before }) => before.isBreak);
    const hasBodyBelow = opensBlock || items[lastBreak]?.level !== undefined;
    for (const [index, item] of items.entries()) {
      const isHead = item.level === undefined;
      // What continues a block's head stands deeper than its body.
      const own = indentation + (item.level ?? (hasBodyBelow ? 1 : 0));
      if (item.before.isBreak) {
        const endsBlock = !isHead && (isEndMarker(item) || (items[index - 1]?.level ?? 0) > (item.level ?? 0));
        this.comments(item.before, endsBlock ? own + 1 : own);
        this.#startLine(own);
      } else if (index > 0) {
        this.#line.joints.push({ list, index, depth, column: this.#line.width, indentation: own });
        this.#write(" ");
      }
      // The items of an inner list stand deeper than the later ones of this list.
      const isOverhung = index < lastBreak || (isHead && opensBlock);
      const inner = isOverhung ? indentation + 1 : indentation;
      const opens = !isHead && (items[index + 1]?.level ?? 0) > (item.level ?? 0);
      this.#node(item, Math.max(inner, this.#line.indentation + 1), depth + 1, opens);
    }
  }

  comments(gap: Gap | undefined, indentation: number): void {
    if (gap?.trailing) this.#line.text += ` ${gap.trailing}`;
    for (const comment of gap?.lines ?? []) {
      this.#startLine(comment ? indentation : 0);
      this.#line.text += comment;
    }
  }

  #node(node: Node, indentation: number, depth: number, opensBlock: boolean): void {
    if (node.items) {
      const outer = this.#line.indentation;
      this.#write("(");
      this.items(node, indentation, depth, opensBlock);
      this.comments(node.last, indentation);
      if (node.last?.isBreak) this.#startLine(outer);
    }
    this.#write(node.text);
  }

  #startLine(indentation: number): void {
    this.#line = { text: "\t".repeat(indentation), indentation, width: indentation * TAB_WIDTH, joints: [] };
    this.lines.push(this.#line);
  }

  #write(text: string): void {
    this.#line.text += text;
    this.#line.width += text.length;
  }
}

function isEndMarker({ head = "" }: Node): boolean {
  return head.startsWith("end") && (BLOCK_MARKERS.has(head) || SOFT_MARKERS.has(head));
}
