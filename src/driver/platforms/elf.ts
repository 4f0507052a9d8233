// Edits to a 64-bit ELF file from Zig, for which its driver has no flags.
import { posix } from "node:path";

const PT_DYNAMIC = 2;
const [DT_NEEDED, DT_STRTAB, DT_FLAGS_1] = [1n, 5n, 0x6ffffffbn];
const DF_1_INITFIRST = 0x20;

const numberAt = (elf: Buffer, at: number): number => Number(elf.readBigUInt64LE(at));

function segments(elf: Buffer): { type: number; offset: number; address: number; bytes: number }[] {
  return Array.from({ length: elf.readUInt16LE(56) }, (_, index) => {
    const header = numberAt(elf, 32) + index * elf.readUInt16LE(54);
    const [offset, address, bytes] = [8, 16, 32].map((field) => numberAt(elf, header + field));
    return { type: elf.readUInt32LE(header), offset, address, bytes };
  });
}

/** Where in the file the dynamic section has its values for a tag. */
function valuesAt(elf: Buffer, tag: bigint): number[] {
  const { offset = 0, bytes = 0 } = segments(elf).find(({ type }) => type === PT_DYNAMIC) ?? {};
  return Array.from({ length: bytes / 16 }, (_, index) => offset + 16 * index)
    .filter((entry) => elf.readBigUInt64LE(entry) === tag)
    .map((entry) => entry + 8);
}

/** As `-z initfirst` does. Zig's files always have the entry for it. */
export function markInitFirst(elf: Buffer): void {
  for (const at of valuesAt(elf, DT_FLAGS_1)) elf[at] |= DF_1_INITFIRST;
}

/**
 * Where `-l` finds a library that has no soname, other linkers record its name. Zig records its path, which would load
 * from one working directory only. Paths that were `given` stay.
 */
export function nameLibrariesPlainly(elf: Buffer, given: readonly string[]): void {
  const [table] = valuesAt(elf, DT_STRTAB).map((at) => numberAt(elf, at));
  const segment = segments(elf).find(({ address, bytes }) => address <= table && table < address + bytes);
  if (!segment) return;
  for (const at of valuesAt(elf, DT_NEEDED)) {
    const start = table - segment.address + segment.offset + numberAt(elf, at);
    const end = elf.indexOf(0, start);
    const path = elf.toString("utf8", start, end);
    if (!given.includes(path)) elf.fill(0, start, end).write(posix.basename(path.replaceAll("\\", "/")), start);
  }
}
