// `tsc` never removes its output, so a file that has moved would still be found in dist/, and be packed.
import { existsSync, readdirSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

for (const name of existsSync(`${root}dist`) ? readdirSync(`${root}dist`, { recursive: true }) : []) {
  const source = `${root}src/${name.replace(/\.(d\.ts|js)$/, ".ts")}`;
  if (!existsSync(source)) rmSync(`${root}dist/${name}`, { recursive: true, force: true });
}
