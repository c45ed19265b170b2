// A Docker engine that answers from a recorded fleet, which a test may change and announce.
// It has types, since a benchmark uses it too.

interface Summary {
  Id: string;
  Names: string[];
  State: string;
  Labels: Record<string, string> | null;
  Ports: { Type: string; PrivatePort: number; PublicPort?: number }[];
  NetworkSettings: { Networks: Record<string, { IPAddress: string }> };
}

interface Container {
  summary: Summary;
  inspect: Pick<Summary, "Id" | "NetworkSettings"> & {
    Name: string;
    Config: { Env: string[] };
    State: { Running: boolean };
  };
}

interface Fleet {
  version: object;
  info: object;
  networks: object[];
  containers: Container[];
}

const encoder = new TextEncoder();

export function recordedFleet(): Fleet {
  return JSON.parse(Deno.readTextFileSync(new URL("../cases/fleet.json", import.meta.url)));
}

function hasPort({ Ports }: Summary, field: "PrivatePort" | "PublicPort", range: string): boolean {
  const [, from, to = from, protocol = "tcp"] = /^(\d+)(?:-(\d+))?(?:\/(\w+))?$/.exec(range)!;
  return Ports.some((port) => port.Type === protocol && port[field]! >= Number(from) && port[field]! <= Number(to));
}

const FILTERS: Record<string, (summary: Summary, values: string[]) => boolean> = {
  status: ({ State }, values) => values.includes(State),
  name: ({ Names }, values) => values.some((value) => new RegExp(value).test(Names[0]!.slice(1))),
  label: ({ Labels }, values) =>
    values.every((value) =>
      Object.entries(Labels ?? {}).some(([name, text]) => value === name || value === `${name}=${text}`)
    ),
  network: ({ NetworkSettings }, values) => values.some((value) => value in NetworkSettings.Networks),
  expose: (summary, values) => values.some((value) => hasPort(summary, "PrivatePort", value)),
  publish: (summary, values) => values.some((value) => hasPort(summary, "PublicPort", value)),
};

export function refusal(status: number, message: string): Response {
  return Response.json({ message }, { status });
}

export class ReplayEngine {
  /** Each request as `GET /path?query`, with its version prefix. */
  calls: string[] = [];
  /** May answer a request in the fleet's place, or hold it up. It is given the path without a version. */
  intercept: (path: string) => Response | void | Promise<Response | void> = () => {};
  #server: Deno.HttpServer | undefined;
  #streams = new Set<ReadableStreamDefaultController>();
  #model = JSON.stringify(recordedFleet().containers.find(({ inspect }) => inspect.Name === "/web-1"));
  #serial = 0;
  #stopping = Promise.withResolvers<void>();

  /** `address` is a socket's path, or a loopback port. */
  constructor(readonly address: string | number, readonly fleet: Fleet = recordedFleet()) {
    this.start();
  }

  get endpoint(): string {
    return typeof this.address === "string" ? `unix://${this.address}` : `tcp://127.0.0.1:${this.address}`;
  }

  get subscribers(): number {
    return this.#streams.size;
  }

  start(): void {
    const { address } = this;
    const answer = (request: Request): Promise<Response> => this.#answer(request);
    this.#server = typeof address === "string"
      ? Deno.serve({ path: address, onListen() {} }, answer)
      : Deno.serve({ hostname: "127.0.0.1", port: address, onListen() {} }, answer);
  }

  async stop(): Promise<void> {
    if (!this.#server) return;
    const server = this.#server;
    this.#server = undefined;
    this.#stopping.resolve();
    for (const stream of this.#streams) stream.close();
    this.#streams.clear();
    await server.shutdown();
    this.#stopping = Promise.withResolvers();
    if (typeof this.address === "string") await Deno.remove(this.address).catch(() => {});
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  container(nameOrId: string): Container | undefined {
    return this.fleet.containers.find(({ inspect }) =>
      inspect.Name === `/${nameOrId}` || (nameOrId.length >= 12 && inspect.Id.startsWith(nameOrId))
    );
  }

  /** Adds `app-1`, `app-2` and so on without a word: a running web server with a virtual host of its own. */
  add(): Container {
    const serial = ++this.#serial;
    const container: Container = JSON.parse(this.#model.replaceAll("web-1", `app-${serial}`));
    const { summary, inspect } = container;
    summary.Id = inspect.Id = serial.toString(16).padStart(8, "0").repeat(8);
    inspect.Config.Env = [`VIRTUAL_HOST=app-${serial}.example.com`, "VIRTUAL_PORT=80"];
    for (const { NetworkSettings } of [summary, inspect]) {
      NetworkSettings.Networks.front!.IPAddress = `172.20.${1 + (serial >> 8)}.${serial & 255}`;
    }
    this.fleet.containers.unshift(container);
    return container;
  }

  /** Stops a container without a word. */
  halt(name: string): Container {
    const container = this.container(name)!;
    container.summary.State = "exited";
    container.inspect.State.Running = false;
    return container;
  }

  /** Sends an event about a container, in the form of the newest engines. */
  announce(action: string, { inspect }: Container): void {
    this.emit({ Type: "container", Action: action, Actor: { ID: inspect.Id, Attributes: {} } });
  }

  emit(event: object): void {
    const line = `${JSON.stringify({ ...event, time: Math.floor(Date.now() / 1000) })}\n`;
    for (const stream of this.#streams) stream.enqueue(encoder.encode(line));
  }

  async #answer(request: Request): Promise<Response> {
    const { pathname, search, searchParams } = new URL(request.url.replace(/^[^/]*\/\/[^/]*/, "http://engine"));
    this.calls.push(`${request.method} ${pathname}${search}`);
    const path = pathname.replace(/^\/v[\d.]+\//, "/");
    const intercepted = this.intercept(path);
    // A request that is held up must not keep the server from stopping.
    const answer = intercepted && await Promise.race([intercepted, this.#stopping.promise]);
    return answer ?? (this.#server ? this.#replay(path, searchParams) : refusal(503, "shutting down"));
  }

  #replay(path: string, query: URLSearchParams): Response {
    if (path === "/_ping") return new Response("OK");
    if (path === "/events") return this.#subscribe();
    if (path === "/containers/json") return this.#list(query);
    if (/^\/(version|info|networks)$/.test(path)) return Response.json(this.fleet[path.slice(1) as keyof Fleet]);
    const [, name = "", action] = /^\/containers\/([^/]+)\/(json|kill|restart)$/.exec(path) ?? [];
    const container = this.container(decodeURIComponent(name));
    if (!container) return refusal(404, `No such container: ${name}`);
    return action === "json" ? Response.json(container.inspect) : new Response(null, { status: 204 });
  }

  #list(query: URLSearchParams): Response {
    const filters: Record<string, string[]> = JSON.parse(query.get("filters") ?? "{}");
    const unknown = Object.keys(filters).find((key) => !(key in FILTERS));
    if (unknown) return refusal(400, `invalid filter '${unknown}'`);
    if (query.get("all") !== "1") filters.status ??= ["running", "paused", "restarting"];
    return Response.json(
      this.fleet.containers.map(({ summary }) => summary)
        .filter((summary) => Object.entries(filters).every(([key, values]) => FILTERS[key]!(summary, values))),
    );
  }

  #subscribe(): Response {
    let own: ReadableStreamDefaultController;
    const body = new ReadableStream({
      start: (controller) => void this.#streams.add(own = controller),
      cancel: () => void this.#streams.delete(own),
    });
    return new Response(body, { headers: { "content-type": "application/json" } });
  }
}
