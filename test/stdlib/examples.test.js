import { cpSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { PNG } from "pngjs";
import { expect, onTestFinished, test } from "vitest";
import { commandProject } from "../support/commands.js";
import { testInCiWith } from "../support/optional-tools.js";
import { eventually, listen, repository } from "../support/projects.js";

function example(name) {
  const project = commandProject();
  cpSync(join(repository, "examples", name), project.root, { recursive: true });
  return project;
}

test("the HTTP server answers fetch, and outlives clients that misbehave", async () => {
  const project = example("http-server");
  expect(await project.zpy(["-g", "server.zpy"])).toMatchObject({ exitCode: 0 });
  const server = project.exec("./server", ["0"]);
  onTestFinished(() => server.kill());
  const heard = listen(server);
  await eventually(() => expect(heard.text).toMatch(/http:.*\/\n/));
  const url = new URL(heard.text.match(/http:.*\//)[0]);
  async function ask(path, body) {
    const response = await fetch(new URL(path, url), body === undefined ? {} : { method: "POST", body });
    return [response.status, await response.text()];
  }
  const dial = () => connect(url.port, url.hostname);

  expect(await ask("/")).toEqual([200, "POST some text to /words.\n"]);
  expect(await ask("/words", "Été or\nnot ÉTÉ")).toEqual([200, "2 été\n1 or\n1 not\n"]);
  expect(await ask("/nothing")).toEqual([404, "404 Not Found\n"]);
  expect(await ask("/words", "x".repeat(1_000_001))).toEqual([413, "413 Content Too Large\n"]);
  for (const request of ["", "\r\n\r\n", "x".repeat(9000), "POST /words HTTP/1.1\r\nContent-Length: 9\r\n\r\nshort"])
    expect(await text(dial().end(request))).toMatch(/^HTTP\/1.1 400 /);
  const rude = dial().on("connect", () => rude.resetAndDestroy());
  const replies = await Promise.all([1, 2, 3].map((count) => ask("/words", "a b ".repeat(count * 50_000))));
  expect(replies).toEqual([50_000, 100_000, 150_000].map((count) => [200, `${count} a\n${count} b\n`]));
});

test("the route finder prints the shortest way, or why there is none", async () => {
  const project = example("route-finder");
  expect(await project.zpy(["-g", "route.zpy"])).toMatchObject({ exitCode: 0 });
  const route = (...places) => project.exec("./route", ["roads.csv", ...places]);
  expect((await route("Harbour", "Summit")).stdout.split("\n")).toEqual([
    "Harbour          0.0 km",
    "Market           2.5 km",
    "Old Mill         8.7 km",
    "Château         10.6 km",
    "Vineyard        13.9 km",
    "Summit          21.9 km",
    "",
  ]);
  expect(await route("Château", "East Isle")).toMatchObject({
    stderr: "No road leads from Château to East Isle.\n",
    exitCode: 1,
  });
  expect(await route("Harbour", "Moon")).toMatchObject({ stderr: "Moon is not on the map.\n", exitCode: 1 });
});

testInCiWith()("the Mandelbrot picture is black just where JavaScript finds the set", async () => {
  const project = example("mandelbrot");
  expect(await project.run()).toMatchObject({ stdout: "Wrote mandelbrot.png", exitCode: 0 });
  const { width, height, data } = PNG.sync.read(readFileSync(project.path("mandelbrot.png")));
  function isInSet(column, row) {
    const [real, imaginary] = [-0.65 + (3.6 / 900) * (column - 449.5), -(3.6 / 900) * (row - 299.5)];
    let [a, b, step] = [0, 0, 0];
    for (; step < 500 && a * a + b * b <= 65536; step++) [a, b] = [a * a - b * b + real, 2 * a * b + imaginary];
    return a * a + b * b <= 65536;
  }
  const samples = Array.from({ length: 5000 }, (_, index) => index * 107);
  expect([width, height]).toEqual([900, 600]);
  expect(samples.filter((at) => data.readUInt32BE(at * 4) === 255)).toEqual(
    samples.filter((at) => isInSet(at % width, Math.floor(at / width))),
  );
});

testInCiWith()("the calculator evaluates and differentiates a tree, and goes on after a failure", async () => {
  const { stdout } = await example("calculator").run();
  expect(stdout.split("\n")).toEqual([
    "Variables: Set(1) { 'x' }",
    `At 1: ${Math.sin(2).toFixed(4)}`,
    `Its slope there: ${(2 * Math.cos(2) - Math.sin(2)).toFixed(4)}`,
    (2 * Math.sin(1)).toFixed(4),
    "No value: 0 is divided by zero",
    (Math.sin(4) / 2).toFixed(4),
  ]);
});
