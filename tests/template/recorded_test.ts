import { Failure } from "../../src/base/failure.ts";
import { assertAsRecorded, RECORDED } from "./recorded.ts";
import { render } from "./render.ts";

// Cases with files or flags need a process of their own: tests/e2e/template_cases_test.ts runs them.
const groups = Map.groupBy(RECORDED.filter(({ files, flags }) => !files && !flags), ({ group }) => group);

for (const [group, cases] of groups) {
  Deno.test(`recorded cases: ${group}`, async () => {
    for (const recorded of cases) {
      const options = { dialect: recorded.dialect, env: { ...recorded.env, TZ: "UTC" } };
      const outcome = await render(recorded.template, options).then((output) => ({ output }), (error) => {
        if (!(error instanceof Failure)) throw error;
        return { message: error.message };
      });
      assertAsRecorded(recorded, outcome);
    }
  });
}
