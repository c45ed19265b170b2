// A small web service for scripts/demo. Like many real ones, it is slow to start and dies if what it needs is not up.
//   service.ts PORT MILLISECONDS_TO_START [PORT_THAT_IT_NEEDS...]
//   service.ts --free-ports COUNT
const HOST = "127.0.0.1";

function say(line: string): void {
  Deno.stdout.writeSync(new TextEncoder().encode(`${line}\n`));
}

function freePorts(count: number): number[] {
  const listeners = Array.from({ length: count }, () => Deno.listen({ hostname: HOST, port: 0 }));
  for (const listener of listeners) listener.close();
  return listeners.map((listener) => listener.addr.port);
}

async function serve(port: number, startMs: number, needs: number[]): Promise<void> {
  say("starting");
  for (const need of needs) {
    try {
      (await Deno.connect({ hostname: HOST, port: need })).close();
      say(`reached ${HOST}:${need}`);
    } catch {
      say(`cannot reach ${HOST}:${need}: giving up`);
      Deno.exit(1);
    }
  }
  await new Promise((resolve) => setTimeout(resolve, startMs));
  Deno.serve({ hostname: HOST, port, onListen: () => say(`listening on ${HOST}:${port}`) }, () => new Response("ok\n"));
}

const [port = 0, number = 0, ...needs] = Deno.args.map(Number);
if (Deno.args[0] === "--free-ports") say(freePorts(number).join(" "));
else await serve(port, number, needs);
