import { existsSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { writeHtmlReport } from '../../src/output/report/write-report.js';
import { iterationLimit, run, shortCase } from './studies.js';

const executablePath = process.env.PATH.split(delimiter)
  .flatMap((directory) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(directory, name)))
  .find(existsSync);

const MARKUP_NAMES = ['<script>', '</script><script>window.hacked = 1</script>', '<!-- <img src=x onerror="hacked=1">'];

describe.skipIf(!executablePath && process.env.CI !== 'true')('the report in Chromium', () => {
  let browser: Browser;
  beforeAll(async () => {
    expect(executablePath, 'chromium on the PATH').toBeDefined();
    browser = await chromium.launch({ executablePath, timeout: 0, args: ['--disable-gpu', '--disable-quic'] });
  });
  afterAll(() => browser?.close());

  /** `faults` gathers what the console says, what is thrown, and any request but that for the page. */
  async function openReport(out) {
    const file = join(out, 'report.html');
    await writeHtmlReport(out, file);
    const page = await browser.newPage({ offline: true });
    onTestFinished(() => page.close());
    // The test's own limit catches a hang, and leaves room for a loaded machine.
    page.setDefaultTimeout(0);
    const url = pathToFileURL(file).href;
    const faults = [];
    page.on('console', (message) => faults.push(message.text()));
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('request', (request) => request.url() === url || faults.push(request.url()));
    await page.goto(url);
    return { page, faults, texts: (selector) => page.locator(selector).allTextContents() };
  }

  test('draws every chart, and shows names as text', async () => {
    const rename = ({ hydros }) => {
      for (const [i, hydro] of hydros.entries()) hydro.name = MARKUP_NAMES[i];
    };
    const settings = { training: iterationLimit(6), upper_bound_evaluation: { enabled: true } };
    const { page, faults, texts } = await openReport(
      await run(shortCase('baseline', settings, { 'system/hydros.json': rename })),
    );

    const drawn = await page.$$eval('figure', (figures) =>
      Object.fromEntries(
        figures.map((figure) => [
          figure.querySelector('h3').textContent,
          [...figure.querySelectorAll('svg text, .blank')].map((text) => text.textContent).join('|'),
        ]),
      ),
    );
    const showing = (...words) => expect.stringMatching(new RegExp(words.map((word) => `(?=.*${word})`).join('')));
    expect(drawn).toEqual({
      Bounds: showing('Iteration', '\\$', 'Lower bound', 'Forward mean', 'Deterministic upper bound'),
      'Bounds, second half of training': showing('Lower bound'),
      'Spot price': showing('\\$/MWh', '2027-02', 'Median', 'Percentiles 5–95'),
      'Generation by source': showing('MW', 'Hydro', 'Thermal', 'Load'),
      'Deficit risk': showing('scenario'),
      'Stored water': showing('hm³'),
      Storage: showing('hm³'),
      'Water value': showing('\\$/hm³'),
      'Expected cost by category': showing('\\$', 'Thermal generation'),
      'Expected cost by stage': showing('\\$', '2027-03'),
      'Time per iteration': showing('Backward'),
      'Work and waiting by rank': showing('Rank', 'Waiting'),
    });

    const plantNames = [35, 14, 29].map((id, i) => `${MARKUP_NAMES[i]} (${id})`);
    expect((await texts('[aria-label="Hydro plants"] option')).sort()).toEqual([...plantNames].sort());
    const storage = page.locator('figure:has(h3:text-is("Storage")) .chart');
    const tooltips = new Set();
    for (const label of plantNames) {
      await page.getByLabel('Hydro plants').selectOption({ label });
      await storage.hover();
      tooltips.add(await storage.getByText(/^Mean: [\d.,]+ hm³$/).textContent());
    }
    expect(tooltips.size).toBe(3);
    await page.getByLabel('Buses').selectOption({ label: 'buses_32 (32)' });
    expect(await texts('.blank')).toContain('No hydro plants.');
    expect(await page.evaluate(() => window.hacked)).toBeUndefined();
    expect(faults).toEqual([]);
  });

  test.each([
    ['simulation', ['Convergence', 'Training time']],
    ['training', ['Buses', 'Hydro plants', 'Costs']],
  ])('says so when there is no %s', async (absent, sections) => {
    const out = await run(shortCase('baseline'));
    rmSync(join(out, absent), { recursive: true });
    const { faults, texts } = await openReport(out);
    expect(await texts('h2')).toEqual(sections);
    expect(await texts('.notice')).toEqual([expect.stringContaining(`no ${absent}`)]);
    expect(faults).toEqual([]);
  });

  test('with no tables, gives the summary and the reason', async () => {
    const { faults, texts } = await openReport(
      await run(shortCase('baseline', { exports: { training: false, simulation: false } })),
    );
    expect(await texts('.tile strong')).toEqual(expect.arrayContaining(['3 iterations', '3 scenarios']));
    expect(await texts('.notice')).toEqual(
      ['training', 'simulation'].map((flag) => expect.stringContaining(`exports.${flag}`)),
    );
    expect(faults).toEqual([]);
  });
});
