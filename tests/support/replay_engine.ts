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
  inspect: Pick<Summary, "Id" | "NetworkSettings"> & { Name: string; Config: { Env: string[] } };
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

  constructor(readonly socket: string, readonly fleet: Fleet = recordedFleet()) {
    this.start();
  }

  get endpoint(): string {
    return `unix://${this.socket}`;
  }

  get subscribers(): number {
    return this.#streams.size;
  }

  start(): void {
    this.#server = Deno.serve({ path: this.socket, onListen() {} }, (request) => this.#answer(request));
  }

  async stop(): Promise<void> {
    if (!this.#server) return;
    for (const stream of this.#streams) stream.close();
    this.#streams.clear();
    await this.#server.shutdown();
    this.#server = undefined;
    await Deno.remove(this.socket).catch(() => {});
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

  /** Sends an event about a container, in the form of the newest engines. */
  announce(action: string, { inspect }: Container): void {
    this.emit({ Type: "container", Action: action, Actor: { ID: inspect.Id, Attributes: {} } });
  }

  emit(event: object): void {
    for (const stream of this.#streams) stream.enqueue(encoder.encode(`${JSON.stringify(event)}\n`));
  }

  async #answer(request: Request): Promise<Response> {
    const { pathname, search, searchParams } = new URL(request.url.replace(/^[^/]*\/\/[^/]*/, "http://engine"));
    this.calls.push(`${request.method} ${pathname}${search}`);
    const path = pathname.replace(/^\/v[\d.]+\//, "/");
    return await this.intercept(path) ?? this.#replay(path, searchParams);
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
