import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { commandProject, printed } from "../support/commands.js";
import { testInCiWith } from "../support/optional-tools.js";
import { repository } from "../support/projects.js";

function example(name) {
  const project = commandProject();
  cpSync(join(repository, "examples", name), project.root, { recursive: true });
  return project;
}

test("fibonacci", async () => {
  const { zpy, exec } = example("fibonacci");
  expect(await zpy(["fibonacci.zpy"])).toMatchObject(printed(""));
  expect(await exec("./fibonacci", [], { input: "10\n" })).toMatchObject(printed("55\n"));
  expect(await exec("./fibonacci", [], { input: "92" })).toMatchObject(printed("7540113804746346429\n"));
  expect(await exec("./fibonacci", [], { input: "93" })).toMatchObject({ stdout: "", exitCode: 1 });
});

test("split", async () => {
  const result = await example("split").zpy(["run", "split.zpy"], { input: "red,green,,blue\n" });
  expect(result).toMatchObject(printed('1: "red"\n2: "green"\n3: ""\n4: "blue"\n'));
});

test("mixed-c, whose script is the one that advinit writes", async () => {
  const { zpypkg, read } = example("mixed-c");
  const result = await zpypkg(["run"]);
  expect(result).toMatchObject(
    printed(expect.stringMatching(/^ {2}0\+ #{30} 309\n.*\n871 takes the most steps: 178\n$/s)),
  );
  expect(read("zpybuild.sh")).toBe(readFileSync(join(repository, "templates/with-c/zpybuild.sh"), "utf8"));
});

/** How many pixels of a 24-bit BMP have this colour. */
function countPixels(bitmap, colour) {
  let count = 0;
  for (let at = bitmap.readUInt32LE(10); at < bitmap.length; at += 3) count += bitmap.readUIntLE(at, 3) === colour;
  return count;
}

testInCiWith("/usr/include/SDL2/SDL.h")("space-invaders can be played, lost and started again", async () => {
  const { zpy, exec, read, path } = example("space-invaders");
  expect(await zpy(["main.zpy", "-f", "-O1", "-f", "-Wall", "-f", "-Wextra", "-f", "-Werror"])).toMatchObject(
    printed(""),
  );
  const env = { SDL_VIDEODRIVER: "dummy" };
  const replay = async (...lines) => {
    const { stdout, exitCode } = await exec("./main", ["--replay"], { env, input: lines.join("\n") });
    expect(exitCode).toBe(0);
    const numbers = (line) => [...line.matchAll(/(\w+) (\d+)/g)].map(([, name, value]) => [name, Number(value)]);
    return stdout
      .trim()
      .split("\n")
      .map((line) => Object.fromEntries(numbers(line)));
  };

  const [start, moved, stopped, lost, again, afterQuitting] = await replay(
    ...["photo start.bmp", "report start", "press Left", "wait 10", "release Left", "wait 5", "report moved"],
    ...["press D", "wait 100", "release D", "report stopped", "wait 20000", "photo lost.bmp", "report lost"],
    ...["press Return", "wait 1", "report again", "press Escape", "wait 1", "report after quitting"],
  );
  expect(start).toMatchObject({ score: 0, lives: 3, wave: 1, aliens: 55 });
  expect(moved.cannon).toBe(start.cannon - 20);
  expect(stopped.cannon).toBeGreaterThan(230);
  expect(stopped.cannon).toBeLessThan(256 - 13);
  expect(lost).toMatchObject({ score: 0, lives: 0 });
  expect([again, afterQuitting]).toEqual([start, undefined]);

  const [demo] = await replay(read("demo.txt"));
  expect(demo.aliens).toBeLessThan(55);
  expect(demo.score).toBeGreaterThanOrEqual(10 * (55 - demo.aliens));

  const [YELLOW_ALIEN, GAME_OVER] = [0xffd166, 0xff5d6c];
  const [first, played, last] = ["start", "invaders", "lost"].map((name) => readFileSync(path(`${name}.bmp`)));
  expect(countPixels(played, YELLOW_ALIEN)).toBeGreaterThan(0);
  expect(countPixels(played, YELLOW_ALIEN)).toBeLessThan(countPixels(first, YELLOW_ALIEN));
  expect(countPixels(first, GAME_OVER)).toBe(0);
  expect(countPixels(last, GAME_OVER)).toBeGreaterThan(0);
});
