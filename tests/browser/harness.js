// Runs Rollbook against its sandbox in a scratch folder, and opens the pages that it writes.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";

export const MARKUP = "<img src=x onerror=document.title=1>";

const scratch = mkdtempSync(join(tmpdir(), "rollbook-browser-"));
const browser = await puppeteer.launch({
  executablePath: process.env.CHROMIUM,
  userDataDir: join(scratch, "profile"),
  pipe: true,
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    // Chromium will not start as root otherwise.
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
  ],
});
/** Errors, refusals by a page's policy, and requests for anything but the page. @type {string[]} */
const complaints = [];

after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true, force: true });
  assert.deepEqual(complaints, []);
});

/**
 * Imports the lines as `NAME.csv` and returns the run folder.
 * @param {string} name
 * @param {string[]} lines
 * @param {string[]} flags
 * @param {number} [exitCode]
 */
export function runImport(name, lines, flags, exitCode = 0) {
  writeFileSync(join(scratch, `${name}.csv`), `${lines.join("\n")}\n`);
  const args = ["import", `${name}.csv`, "--sandbox=sandbox", "--out", name, ...flags];
  // The developer's own settings must not reach the run.
  const env = { HOME: scratch };
  const run = spawnSync(process.env.ROLLBOOK ?? "rollbook", args, { cwd: scratch, env, encoding: "utf8" });
  assert.equal(run.status, exitCode, run.error?.message ?? run.stderr);
  return join(scratch, name);
}

/**
 * @param {string} folder
 * @param {string} file
 */
export async function open(folder, file, { scripts = true } = {}) {
  const url = pathToFileURL(join(folder, file)).href;
  const page = await browser.newPage();
  page.on("pageerror", (error) => complaints.push(String(error)));
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on("request", (request) => request.url().startsWith(url) || complaints.push(`requested ${request.url()}`));
  await page.setViewport({ width: 1200, height: 900 });
  await page.setJavaScriptEnabled(scripts);
  await page.goto(url, { timeout: 120_000 });
  return page;
}

/**
 * The text of each element that the selector finds.
 * @param {import("puppeteer-core").Page} page
 * @param {string} selector
 */
export function texts(page, selector) {
  return page.$$eval(selector, (elements) => elements.map((element) => element.textContent ?? ""));
}

/**
 * Prints to PDF and returns the number of pages.
 * @param {import("puppeteer-core").Page} page
 */
export async function print(page) {
  const pdf = Buffer.from(await page.pdf({ format: "A4", timeout: 120_000 })).toString("latin1");
  return pdf.match(/\/Type \/Page\b/g)?.length ?? 0;
}
