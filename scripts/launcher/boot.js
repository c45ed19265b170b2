// The runtime's main module. Deno analyses a module far more slowly than V8 compiles it, so this one only fetches the
// rest from the static file and evaluates it.
const file = Deno.openSync("/proc/self/exe");
const { core } = Deno[Deno.internal];
const [start, size] = Deno.env.get("_AEP_PROGRAM").split(":").map(Number);

function evaluate(offset, length, name) {
  const bytes = new Uint8Array(length);
  file.seekSync(start + offset, 0);
  for (let filled = 0; filled < length;) filled += file.readSync(bytes.subarray(filled));
  const [value, error] = core.evalContext(core.decode(bytes), `aep:${name}`);
  if (error) throw error.thrown;
  return value;
}

evaluate(0, size, "loader")((offset, length, name) => evaluate(size + offset, length, name));
