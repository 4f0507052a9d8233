import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { repository } from "./support/projects.js";

const manual = readdirSync(join(repository, "docs")).filter((name) => name.endsWith(".md"));
const pages = ["README.md", "CONTRIBUTING.md", ...manual.map((name) => `docs/${name}`)];

const proseOf = (page) => readFileSync(join(repository, page), "utf8").replace(/^```.*?^```/gms, "");

/** As GitHub makes them. */
function anchorsOf(page) {
  const headings = [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) => heading.toLowerCase());
  return headings.map((heading) => heading.replace(/[^\w -]/g, "").replaceAll(" ", "-"));
}

test("every link between the pages leads to a file and a heading", () => {
  const links = pages.flatMap((page) =>
    [
      ...proseOf(page)
        .replace(/`[^`\n]*`/g, "")
        .matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]+))?\)/g),
    ].map(([, path, anchor]) => ({ page, target: path ? join(dirname(page), path) : page, anchor })),
  );
  expect(links).toContainEqual({ page: "README.md", target: join("docs", "builds.md"), anchor: "zig" });
  const isBroken = ({ target, anchor }) =>
    !existsSync(join(repository, target)) || (anchor && !anchorsOf(target).includes(anchor));
  expect(links.filter(isBroken)).toEqual([]);
});

test("the README lists every page of the manual", () => {
  expect(manual.filter((name) => !proseOf("README.md").includes(`](docs/${name})`))).toEqual([]);
});

test("the files that the contributors' pages name exist", () => {
  const sources = ["src", "addon-template", "test", "fixtures"].flatMap((folder) =>
    readdirSync(join(repository, folder), { recursive: true }).map(
      (name) => `/${folder}/${name.replaceAll("\\", "/")}`,
    ),
  );
  const named = ["CONTRIBUTING.md", "docs/architecture.md"].flatMap((page) =>
    [...proseOf(page).matchAll(/`([\w/-]+\.(?:ts|js|c|h))`/g)].map(([, name]) => name),
  );
  expect(named).toContain("src/compiler/compile.ts");
  const exists = (name) => existsSync(join(repository, name)) || sources.some((path) => path.endsWith(`/${name}`));
  expect(named.filter((name) => !exists(name))).toEqual([]);
});
