// Serves the built playground on this machine, and drives it in Chromium.
//
// `PLAYGROUND` names its folder, `SORITES` the command to compare with, and `CHROMIUM` the browser if that is not on the path.

import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { basename, delimiter, extname, join, resolve } from "node:path";

import { chromium } from "playwright-core";

export const ROOT = resolve(import.meta.dirname, "../..");
export const FOLDER = process.env.PLAYGROUND ?? join(ROOT, "target/playground");
export const SORITES = process.env.SORITES ?? join(ROOT, "target/debug/sorites");

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

export async function launch() {
  const server = createServer(async ({ url }, response) => {
    const name = basename(url) || "index.html";
    const contents = await readFile(join(FOLDER, name)).catch(() => undefined);
    response.writeHead(contents ? 200 : 404, { "content-type": TYPES[extname(name)] ?? "application/octet-stream" });
    response.end(contents);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const address = `http://127.0.0.1:${server.address().port}/`;
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) });

  /** A new tab at a fragment, once it shows a result. Its `asked` and `thrown` list its requests and its errors. */
  async function open(fragment = "", options = {}) {
    const page = Object.assign(await browser.newPage(options), { asked: [], thrown: [] });
    page.on("request", (request) => page.asked.push(request.url()));
    page.on("pageerror", (error) => page.thrown.push(error.message));
    await page.goto(`${address}#${fragment}`);
    await settled(page);
    return page;
  }
  return { address, open, close: () => browser.close().then(() => server.close()) };
}

export const settled = (page) => page.waitForSelector("body[data-phase=done]");

export const results = (page) => page.locator("#results samp").allTextContents();

/** Replaces the text of an editor, as a user would. */
export async function type(page, editor, text) {
  await page.click(`#${editor} .cm-content`);
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
  await page.waitForFunction(
    ([editor, start]) => document.querySelector(`#${editor} .cm-content`).textContent.includes(start),
    [editor, text.trim().split("\n").at(-1)],
  );
}

export async function choose(page, name) {
  if ((await page.inputValue("#gallery")) === name) return;
  await page.evaluate(() => delete document.body.dataset.phase);
  await page.selectOption("#gallery", name);
  await settled(page);
}

export async function show(page, view) {
  await page.click(`#views [value=${view}]`);
  await settled(page);
}
