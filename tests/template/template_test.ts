import assert from "node:assert/strict";
import { decodeLossless, encodeLossless } from "../../src/base/bytes.ts";
import { Environment } from "../../src/base/environment.ts";
import { builtinGroups } from "../../src/template/functions/builtin/mod.ts";
import { jwilderGroups, powermanGroups } from "../../src/template/functions/dockerize/mod.ts";
import { createHost } from "../../src/template/host.ts";
import { compileTemplate } from "../../src/template/template.ts";
import { fn, method } from "../../src/template/values/function.ts";
import { defineMethods } from "../../src/template/values/types.ts";
import { ANY, INT, list, Pointer, pointerType, STRING, Struct, structType } from "../../src/template/values/value.ts";

async function renderFiles(files: Record<string, string>, { data, functions = {} } = {}) {
  const sources = Object.entries(files).map(([path, text]) => ({ path, bytes: encodeLossless(text) }));
  const group = { names: Object.keys(functions).join(" "), load: () => Promise.resolve({ functions }) };
  const template = await compileTemplate(sources, { functions: [group] });
  return decodeLossless(template.render(data, createHost(new Environment([]))));
}

Deno.test("the first file is run, and a later definition wins unless it is blank", async () => {
  const files = {
    "dir/main": '{{ template "part" 1 }}{{ block "a" . }}a{{ end }}{{ block "b" . }}b{{ end }}',
    "other/part": '<{{ . }}>{{ define "a" }}A{{ end }}{{ define "b" }} {{ end }}',
  };
  assert.equal(await renderFiles(files), "<1>Ab");
});

Deno.test("an error names the file that holds it", async () => {
  await assert.rejects(
    renderFiles({ main: '{{ template "part" }}', "dir/part": "\n{{ len 1 }}" }),
    /^Error: dir\/part:2:4: /,
  );
});

Deno.test("a function can run a template, but not without end", async () => {
  const functions = { eval: fn([STRING, ANY], (name, data, context) => context.execute(name, data)) };
  assert.equal(await renderFiles({ main: 'a{{ eval "part" 1 | len }}b', part: "<{{ . }}>" }, { functions }), "a3b");
  await assert.rejects(renderFiles({ main: '{{ eval "main" 1 }}' }, { functions }), /main:1:4: .*limit of 500/);
});

Deno.test("structs have fields and methods, also behind pointers", async () => {
  const type = structType("main.Item", { Name: STRING, hidden: INT });
  defineMethods(type, {
    String: method([], (self) => `item ${self.data.Name}`),
    Times: method([INT], (self, count) => self.data.Name.repeat(count)),
  }, "pointer");
  const item = new Struct(type, { Name: "a", hidden: 1 });
  const main = '{{ .Name }}|{{ .Times 2 }}|{{ 3 | .Times }}|{{ . }}|{{ printf "%v" . }}';
  assert.equal(await renderFiles({ main }, { data: item }), "a|aa|aaa|item a|{a 1}");
  assert.equal(await renderFiles({ main }, { data: new Pointer(pointerType(type), item) }), "a|aa|aaa|item a|item a");
  await assert.rejects(renderFiles({ main }, { data: new Pointer(pointerType(type), null) }), /nil \*main\.Item/);
});

Deno.test("Go's own slice serves where nothing hides it", async () => {
  const data = list([1, 2, 3]);
  assert.equal(
    await renderFiles({ main: '{{ slice "orchard" 1 3 }} {{ slice . 1 }} {{ slice . 0 1 2 }}' }, { data }),
    "rc [2 3] [1]",
  );
  await assert.rejects(renderFiles({ main: "{{ slice . 2 1 }}" }, { data }), /must not go down/);
  await assert.rejects(renderFiles({ main: "{{ slice . 4 }}" }, { data }), /out of range/);
});

Deno.test("only the groups that a template names are loaded", async () => {
  const loaded = [];
  const group = (name: string) => ({
    names: name,
    load: () => Promise.resolve({ functions: { [loaded[loaded.push(name) - 1]]: fn([], () => name) } }),
  });
  await compileTemplate([{ path: "t", bytes: encodeLossless("{{ used }}") }], {
    functions: [group("used"), group("unused")],
  });
  assert.deepEqual(loaded, ["used"]);
});

Deno.test("each group has just the functions that its index names", async () => {
  for (const { names, load } of [...builtinGroups, ...jwilderGroups, ...powermanGroups]) {
    assert.deepEqual(Object.keys((await load()).functions).sort(), names.split(" ").sort());
  }
});
