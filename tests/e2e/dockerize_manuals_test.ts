// Each use that the manuals of the two dockerizes show, on files and servers of our own.
import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { AEP, PATH, run } from "../support/aep.ts";
import { testWith } from "../support/needs.ts";
import { freePort, scratchFolder } from "../support/scratch.ts";

const FILES = {
  "greeting.tmpl": "hello {{ .Env.WHO }}\n",
  "angles.tmpl": "{{ kept }} <% .Env.WHO %>\n",
  "unset.tmpl": "{{ .Env.UNSET }}",
  "conf.d/20-b": "second\n",
  "conf.d/10-a": "first\n",
  "tree/sub/leaf": "leaf of {{ .Env.WHO }}\n",
  "out/kept": "kept\n",
  "token": "Authorization: Bearer open\n",
  "defaults.ini": "[staging]\nWHO=nobody\nMOTD=one\n  two\n",
};
const ENV = {
  WHO: "you",
  DIRS: "/a:/b",
  WORKERS: "4",
  DEBUG: "true",
  DB: "postgres://db:5432/shop",
  POOLS: '{"pools": [{"name": "web", "size": 2,}, {"name": "jobs", "size": 8,}]}',
};

const COMMON = [
  [
    `dockerize -template greeting.tmpl:app.conf -stdout access.log -stderr error.log -wait tcp://$WEB \
       sh -c 'cat app.conf > access.log; echo oops > error.log' 2> errors; tail -n 1 errors`,
    "hello you\noops\n",
  ],
  ["dockerize -template greeting.tmpl:a -template conf.d/10-a:b; cat a b", "hello you\nfirst\n"],
  ["dockerize -template greeting.tmpl", "hello you\n"],
  ["dockerize -template conf.d:out; cat out/*-?; dockerize -template conf.d", "first\nsecond\n".repeat(2)],
  ["dockerize -no-overwrite -template greeting.tmpl:out/kept cat out/kept", "kept\n"],
  ["dockerize -stdout 1.log -stdout 2.log sh -c 'echo x | tee 1.log > 2.log'", "x\nx\n"],
  ["dockerize -delims '<%:%>' -template angles.tmpl", "{{ kept }} you\n"],
  ["dockerize -wait http://$WEB/private -wait-http-header 'Authorization:Bearer open' echo up", "up\n"],
  ["dockerize -wait tcp://$WEB -wait http://$WEB -wait file://$PWD/token -timeout 30s echo up", "up\n"],
];
const COMMANDS = {
  jwilder: [
    ["dockerize -stdout 3.log -stdout 4.log -poll sh -c 'echo x | tee 3.log > 4.log'", "x\nx\n"],
    ["dockerize -wait http://$WEB/private -timeout 100ms || echo $?", "1\n"],
  ],
  powerman: [
    ["dockerize -template tree:copy cat copy/sub/leaf", "leaf of you\n"],
    ["dockerize -template-strict -template greeting.tmpl -template unset.tmpl || echo $?", "hello you\n123\n"],
    ["dockerize -wait http://$WEB/private -wait-http-header token echo up", "up\n"],
    ["dockerize -wait http://$WEB/private -wait-http-status-code 401 -wait-http-status-code 200 echo up", "up\n"],
    ["dockerize -wait http://$WEB/moved -wait-http-skip-redirect -timeout 100ms || echo $?", "123\n"],
    [`sh -c 'exec dockerize -exec sh -c "test \\$\\$ = $$ && echo same pid"'`, "same pid\n"],
    ['dockerize -wait-list "tcp://$WEB http://$WEB file://$PWD/token" -wait tcp4://$WEB echo up', "up\n"],
    ["dockerize -wait tcp://$WEB -wait-retry-interval 5s echo up", "up\n"],
    ["dockerize -env defaults.ini -env-section staging -multiline printenv WHO MOTD", "you\none\n  two\n"],
    ["dockerize -env http://$WEB/private -env-header 'Accept: */*' -env-header token printenv PLACE", "served\n"],
  ],
};
const COMMON_TEMPLATES = [
  ['{{ exists "token" }} {{ exists "absent" }}', "true false"],
  ["{{ with parseUrl .Env.DB }}{{ .Scheme }} {{ .Host }} {{ .Path }}{{ end }}", "postgres db:5432 /shop"],
  ["{{ if isTrue .Env.DEBUG }}on{{ end }}", "on"],
  ['{{ jsonQuery .Env.POOLS "pools.[1].size" }}', "8"],
  ['{{ upper .Env.WHO }} {{ lower "ME" }}', "YOU me"],
  ["{{ if (gt (atoi .Env.WORKERS) 1) }}{{ add (atoi .Env.WORKERS) -1 }}{{ end }}", "3"],
];
const TEMPLATES = {
  jwilder: [
    ['{{ default .Env.UNSET "1.0" }} {{ default .Env.WHO "all" }}', "1.0 you"],
    ['{{ contains .Env "WHO" }}', "true"],
    ['{{ split .Env.DIRS ":" }} {{ replace .Env.DIRS ":" "," -1 }}', "[/a /b] /a,/b"],
    ["{{ range loop 3 }}{{ . }}{{ end }}", "012"],
    ["{{ range $n := loop 2 5 }}{{ $n }}{{ end }} {{ range $n := loop 2 9 3 }}{{ $n }}{{ end }}", "234 258"],
  ],
  powerman: [['{{ .Env.UNSET | default "1.0" }} {{ readFile "out/kept" | trim }}', "1.0 kept"]],
};

function answer({ url, headers }) {
  if (url.endsWith("/moved")) return new Response(null, { status: 302, headers: { location: "/" } });
  const isRefused = url.endsWith("/private") && headers.get("authorization") !== "Bearer open";
  return new Response("PLACE=served\n", { status: isRefused ? 401 : 200 });
}

function shellIn(folder, env) {
  symlinkSync(AEP, `${folder.path}/dockerize`);
  const options = { cwd: folder.path, env: { ...ENV, ...env, PATH: `${folder.path}:${PATH}` } };
  return async (script, expected) => {
    const { code, stdout, stderr } = await run(["sh", "-ec", script], options);
    assert.deepEqual([code, stdout], [0, expected], `${script}\n${stdout}${stderr}`);
  };
}

for (const dialect of ["jwilder", "powerman"]) {
  Deno.test(`what the manual of ${dialect}/dockerize shows works`, async () => {
    const templates = [...COMMON_TEMPLATES, ...TEMPLATES[dialect]];
    using folder = scratchFolder({ ...FILES, "functions.tmpl": templates.map(([text]) => text).join("\n") });
    await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, answer);
    const check = shellIn(folder, { AEP_DIALECT: dialect, WEB: `127.0.0.1:${server.addr.port}` });
    for (const [script, expected] of [...COMMON, ...COMMANDS[dialect]]) await check(script, expected);
    await check("dockerize -template functions.tmpl", templates.map(([, output]) => output).join("\n"));
  });
}

testWith(["openssl"], "-cacert and -skip-tls-verify serve waits and env URLs", async () => {
  using folder = scratchFolder();
  const port = freePort();
  const check = shellIn(folder, { AEP_DIALECT: "powerman", URL: `https://127.0.0.1:${port}/` });
  const issue = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
  await check(
    `${issue} -subj /CN=ca -keyout ca.key -out ca.pem
     ${issue} -subj /CN=web -keyout web.key -out web.pem -CA ca.pem -CAkey ca.key \
       -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE`,
    "",
  );
  const identity = { cert: folder.read("web.pem"), key: folder.read("web.key") };
  await using _server = Deno.serve({ hostname: "127.0.0.1", port, ...identity, onListen() {} }, answer);
  for (const flag of ["-cacert ca.pem", "-skip-tls-verify"]) {
    await check(`dockerize ${flag} -wait $URL -env $URL printenv PLACE`, "served\n");
  }
  await check("dockerize -env $URL true || echo $?", "123\n");
});
