// What a check or a test file came to, and the closing lines of a run.

export interface Outcome {
  passed: number;
  failed: string[];
  skipped: string[];
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
const TEST_CASE = /<testcase name="([^"]*)"[^>]*?(?:\/>|>([^]*?)<\/testcase>)/g;

/** Reads the JUnit report of one test file. A crash that no test owns up to is a failure too. */
export function outcomeOfTests(file: string, report: string, exitedCleanly: boolean): Outcome {
  const outcome: Outcome = { passed: 0, failed: [], skipped: [] };
  for (const [, escaped = "", body = ""] of report.matchAll(TEST_CASE)) {
    const name = `${file}: ${escaped.replace(/&(\w+);/g, (text, entity) => ENTITIES[entity] ?? text)}`;
    if (/<(failure|error)\b/.test(body)) outcome.failed.push(name);
    else if (/<skipped\b/.test(body)) outcome.skipped.push(name);
    else outcome.passed++;
  }
  if (!exitedCleanly && outcome.failed.length === 0) outcome.failed.push(`${file}: did not run to its end`);
  return outcome;
}

export function summarize(outcomes: Outcome[], skipsFail: boolean): { lines: string[]; success: boolean } {
  const passed = outcomes.reduce((sum, outcome) => sum + outcome.passed, 0);
  const failed = outcomes.flatMap((outcome) => outcome.failed);
  const skipped = outcomes.flatMap((outcome) => outcome.skipped);
  const failures = failed.length + (skipsFail ? skipped.length : 0);
  const lines = [
    ...skipped.map((name) => `${skipsFail ? "FAILED, as CI allows no skip:" : "skipped:"} ${name}`),
    ...failed.map((name) => `FAILED: ${name}`),
    `${passed} passed, ${failures} failed`,
  ];
  return { lines, success: failures === 0 && passed > 0 };
}
