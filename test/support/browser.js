import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { findTool } from "./optional-tools.js";
import { eventually } from "./projects.js";

/** Opens a page in Chromium until the test ends. `logged` has what it logs and throws. */
export async function visit(url) {
  const browser = await chromium.launch({
    executablePath: findTool("chromium"),
    args: ["--disable-gpu", "--disable-quic"],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 960, height: 486 } });
  const logged = [];
  page.on("console", (message) => message.type() === "log" && logged.push(message.text()));
  page.on("pageerror", (error) => logged.push(String(error)));
  await page.goto(url, { timeout: 120_000 });
  const shows = (selector, text) =>
    eventually(async () => expect(await page.textContent(selector), logged.join("\n")).toMatch(text));
  return { page, logged, shows };
}
