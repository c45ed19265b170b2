// A Docker engine that answers from a recorded fleet, which a test may change and announce.
import { ROOT } from "./aep.ts";

const encoder = new TextEncoder();

export function recordedFleet() {
  return JSON.parse(Deno.readTextFileSync(`${ROOT}/tests/cases/fleet.json`));
}

/** A running web server on the recorded fleet's `front` network, with a virtual host of its own. */
export function webContainer(model: string, serial: number) {
  const name = `app-${serial}`;
  const container = JSON.parse(model.replaceAll("web-1", name));
  const { summary, inspect } = container;
  summary.Id = inspect.Id = serial.toString(16).padStart(8, "a").repeat(8);
  inspect.Config.Env = [`VIRTUAL_HOST=${name}.example.com`, "VIRTUAL_PORT=80"];
  for (const { NetworkSettings } of [summary, inspect]) {
    NetworkSettings.Networks.front.IPAddress = `172.20.${1 + (serial >> 8)}.${serial & 255}`;
  }
  return container;
}

function hasPort(ports, field: string, range: string) {
  const [, from, to = from, protocol = "tcp"] = /^(\d+)(?:-(\d+))?(?:\/(\w+))?$/.exec(range)!;
  return ports.some((port) => port.Type === protocol && port[field] >= +from && port[field] <= +to);
}

const FILTERS = {
  status: ({ State }, values) => values.includes(State),
  name: ({ Names }, values) => values.some((value) => new RegExp(value).test(Names[0].slice(1))),
  label: ({ Labels }, values) =>
    values.every((value) =>
      Object.entries(Labels ?? {}).some(([name, text]) => value === name || value === `${name}=${text}`)
    ),
  network: ({ NetworkSettings }, values) => values.some((value) => value in NetworkSettings.Networks),
  expose: ({ Ports }, values) => values.some((value) => hasPort(Ports, "PrivatePort", value)),
  publish: ({ Ports }, values) => values.some((value) => hasPort(Ports, "PublicPort", value)),
};

function refusal(status: number, message: string) {
  return Response.json({ message }, { status });
}

export class ReplayEngine {
  /** Each request as `GET /path?query`, with its version prefix. */
  calls: string[] = [];
  /** May answer a request in the fleet's place, or hold it up. It is given the path without a version. */
  intercept: (path: string) => Response | void | Promise<Response | void> = () => {};
  #server;
  #streams = new Set<ReadableStreamDefaultController>();
  #model = JSON.stringify(recordedFleet().containers.find(({ inspect }) => inspect.Name === "/web-1"));
  #serial = 0;

  /** `listen` is what `Deno.serve` takes: a `path`, or a `hostname` and `port`. */
  constructor(readonly listen, readonly fleet = recordedFleet()) {
    this.start();
  }

  get endpoint() {
    return this.listen.path ? `unix://${this.listen.path}` : `tcp://127.0.0.1:${this.#server.addr.port}`;
  }

  get subscribers() {
    return this.#streams.size;
  }

  start() {
    if (this.listen.path) {
      try {
        Deno.removeSync(this.listen.path);
      } catch {
        // The first start finds no socket.
      }
    }
    this.#server = Deno.serve({ ...this.listen, onListen() {} }, (request) => this.#answer(request));
  }

  async stop() {
    for (const stream of this.#streams) stream.close();
    this.#streams.clear();
    await this.#server.shutdown();
  }

  [Symbol.asyncDispose]() {
    return this.stop();
  }

  container(nameOrId: string) {
    return this.fleet.containers.find(({ inspect }) =>
      inspect.Name === `/${nameOrId}` || (nameOrId.length >= 12 && inspect.Id.startsWith(nameOrId))
    );
  }

  /** Adds a `webContainer` without a word, and returns it. */
  add() {
    const container = webContainer(this.#model, ++this.#serial);
    this.fleet.containers.unshift(container);
    return container;
  }

  /** Sends an event about a container, in the form of the newest engines. */
  announce(action: string, { inspect }) {
    this.emit({ Type: "container", Action: action, Actor: { ID: inspect.Id, Attributes: {} } });
  }

  emit(event: object) {
    for (const stream of this.#streams) stream.enqueue(encoder.encode(`${JSON.stringify(event)}\n`));
  }

  async #answer(request: Request) {
    const { pathname, search, searchParams } = new URL(request.url.replace(/^[^/]*\/\/[^/]*/, "http://engine"));
    this.calls.push(`${request.method} ${pathname}${search}`);
    const path = pathname.replace(/^\/v[\d.]+\//, "/");
    return await this.intercept(path) ?? this.#replay(path, searchParams);
  }

  #replay(path: string, query: URLSearchParams) {
    if (path === "/_ping") return new Response("OK");
    if (path === "/events") return this.#subscribe();
    if (path === "/containers/json") return this.#list(query);
    if (["/version", "/info", "/networks"].includes(path)) return Response.json(this.fleet[path.slice(1)]);
    const [, name = "", action] = /^\/containers\/([^/]+)\/(json|kill|restart)$/.exec(path) ?? [];
    const container = this.container(decodeURIComponent(name));
    if (!container) return refusal(404, `No such container: ${name}`);
    return action === "json" ? Response.json(container.inspect) : new Response(null, { status: 204 });
  }

  #list(query: URLSearchParams) {
    const filters = JSON.parse(query.get("filters") ?? "{}");
    const unknown = Object.keys(filters).find((key) => !(key in FILTERS));
    if (unknown) return refusal(400, `invalid filter '${unknown}'`);
    if (query.get("all") !== "1") filters.status ??= ["running", "paused", "restarting"];
    return Response.json(
      this.fleet.containers.map(({ summary }) => summary)
        .filter((summary) => Object.entries(filters).every(([key, values]) => FILTERS[key](summary, values))),
    );
  }

  #subscribe() {
    let own: ReadableStreamDefaultController;
    const body = new ReadableStream({
      start: (controller) => void this.#streams.add(own = controller),
      cancel: () => void this.#streams.delete(own),
    });
    return new Response(body, { headers: { "content-type": "application/json" } });
  }
}
