// The playground gives what the command gives, and is small enough to download.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";

import { FOLDER, ROOT, SORITES, choose, launch, results, settled, show } from "./browser.js";

const SAMPLES = join(ROOT, "grammars/samples");
const algorithms = JSON.parse(readFileSync(join(SAMPLES, "gallery.json"))).flatMap((it) => it.algorithms);

const site = await launch();
const page = await site.open();
after(site.close);

function printed({ name, model, input }, semiring) {
  const options = [...(model ? ["--model", model] : []), "--semiring", semiring];
  const { stdout, error } = spawnSync(SORITES, ["parse", name, input, ...options], { cwd: SAMPLES, encoding: "utf8" });
  assert.ifError(error);
  return stdout.split("\n").slice(0, -1);
}

for (const algorithm of algorithms) {
  test(`${algorithm.name} gives the command's result in every semiring, and has every picture`, async () => {
    await choose(page, algorithm.name);
    const own = printed(algorithm, algorithm.semiring ?? "viterbi");
    assert.doesNotMatch(own[0], /no parse|error/);
    assert.deepEqual(await results(page), own);
    for (const view of ["complexity", "posteriors", "chart", "derivation"]) {
      await show(page, view);
      assert.doesNotMatch(await page.textContent("#picture"), /^$|There is no picture/);
    }
    for (const semiring of await page.locator("#semiring option").evaluateAll((all) => all.map((it) => it.value))) {
      await page.selectOption("#semiring", semiring);
      await settled(page);
      assert.deepEqual(await results(page), printed(algorithm, semiring), semiring);
    }
  });
}

test("the page has thrown nothing, and has asked no other host", () => {
  assert.deepEqual(page.thrown, []);
  assert.deepEqual(page.asked.filter((url) => !url.startsWith(site.address)), []);
});

test("the download is at most 2 MB, gzipped", () => {
  const sizes = readdirSync(FOLDER).map((name) => gzipSync(readFileSync(join(FOLDER, name))).length);
  assert.ok(sizes.reduce((sum, size) => sum + size) <= 2e6, `${sizes}`);
});
