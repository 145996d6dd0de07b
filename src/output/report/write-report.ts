/** The report: one HTML file that holds its figures, its code and its charting library. */
import { createHash } from 'node:crypto';
import { writeFileAtomically } from '../files.js';
import { collectReportData } from './collect.js';
import { PAGE_SCRIPT, PAGE_STYLE } from './generated/page.js';

/** Throws a CobreError if the directory holds no results, or the file cannot be written. */
export async function writeHtmlReport(outputDirectory: string, file: string): Promise<void> {
  // With no `<` left in it, no name can end the element that holds the data.
  const data = JSON.stringify(await collectReportData(outputDirectory)).replaceAll('<', '\\u003c');
  const scriptHash = createHash('sha256').update(PAGE_SCRIPT).digest('base64');
  const page = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Study results</title>
<style>${PAGE_STYLE}</style>
</head>
<body>
<noscript>This report draws its charts with JavaScript, which is switched off.</noscript>
<script type="application/json" id="report-data">${data}</script>
<script>${PAGE_SCRIPT}</script>
</body>
</html>
`;
  writeFileAtomically(file, page);
}
