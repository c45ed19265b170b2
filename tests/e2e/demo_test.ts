import assert from "node:assert/strict";
import { AEP, eventually, Program, ROOT, run } from "../support/aep.ts";
import { DENO } from "../support/checkout.ts";
import { output } from "../support/namespaces.ts";
import { scratchFolder } from "../support/scratch.ts";

/** Copies what the demo uses to where any user can read it, and starts it without root. */
async function startDemo(folder) {
  const cached = `${folder}/.cache/${DENO.split("/").at(-2)}`;
  Deno.mkdirSync(cached, { recursive: true });
  await output(["cp", DENO, cached]);
  await output(["cp", "--recursive", `${ROOT}/scripts`, folder]);
  await output(["cp", AEP, `${folder}/aep`]);
  await output(["sh", "-c", "chmod -R a+rX . && mkdir -m 777 tmp"], { cwd: folder });
  const unprivileged = Deno.uid() === 0 ? ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"] : [];
  return new Program([...unprivileged, `${folder}/scripts/demo`, "aep"], {
    cwd: folder,
    env: { TMPDIR: `${folder}/tmp` },
  });
}

function runsIn(folder, pid) {
  try {
    return Deno.readLinkSync(`/proc/${pid}/cwd`) === folder;
  } catch {
    return false;
  }
}

async function assertCleanedUp(folder) {
  assert.deepEqual([...Deno.readDirSync(`${folder}/tmp`)], []);
  await eventually("no process is left", () => !Deno.readDirSync("/proc").some(({ name }) => runsIn(folder, name)));
}

Deno.test("the demo brings services up in order without root, shows the status and cleans up", async () => {
  using folder = scratchFolder();
  await using demo = await startDemo(folder.path);
  const { code, stdout, stderr } = await demo.result();
  assert.equal(code, 0, stdout + stderr);

  // A service gives up unless all that it needs is listening already.
  const portOf = (name) => stdout.match(new RegExp(`^${name} *\\| listening on (\\S+)`, "m"))[1];
  for (const [name, need] of [["cache", "db"], ["queue", "db"], ["web", "cache"], ["web", "queue"]]) {
    assert.match(stdout, new RegExp(`^${name} *\\| reached ${portOf(need)}$`, "m"));
  }
  const status = stdout.split("$ aep status\n")[1];
  for (const name of ["db", "cache", "queue", "web"]) assert.match(status, new RegExp(`^${name} .*ready`, "m"));
  await assertCleanedUp(folder.path);
});

Deno.test("the demo answers --help, and refuses a word that is no program", async () => {
  assert.match((await run([`${ROOT}/scripts/demo`, "--help"])).stdout, /^Starts four services.*\n( .*\n){2}$/);
  const { code, stdout, stderr } = await run([`${ROOT}/scripts/demo`, "--fast"]);
  assert.deepEqual({ code, stdout }, { code: 2, stdout: "" });
  assert.match(stderr, /^scripts\/demo: --fast is not a program: .*\n$/);
});

Deno.test("the demo cleans up when it is stopped halfway", async () => {
  using folder = scratchFolder();
  await using demo = await startDemo(folder.path);
  await demo.sees(/^db *\| starting/);
  assert.equal((await demo.stop()).code, 143);
  await assertCleanedUp(folder.path);
});
