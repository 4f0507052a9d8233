/** The path of `file` in the nearest folder that has it, from `folder` upwards. Others' files in /tmp are passed over. */
export function findAbove(folder: string, file: string): string {
  const { join, dirname } = process.getBuiltinModule("path");
  const { statSync } = process.getBuiltinModule("fs");
  const owners = [0, statSync(folder).uid];
  for (let above = folder; ; above = dirname(above)) {
    const found = statSync(join(above, file), { throwIfNoEntry: false });
    if (found && owners.includes(found.uid)) return join(above, file);
    if (dirname(above) === above) return join(folder, file);
  }
}
