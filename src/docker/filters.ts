// Which containers a template is given.
import type { ContainerSummary, Filters } from "./api.ts";
import { cut } from "./container.ts";

const STATUSES = ["created", "restarting", "running", "removing", "paused", "exited", "dead"];
const ANY_PORT = "1-65535";
const PORT_RANGE = /^([1-9]\d{0,4})(?:-(\d{1,5}))?(?:\/(tcp|udp|sctp))?$/;

export interface Selection {
  readonly filters: Filters;
  readonly onlyExposed?: boolean;
  readonly onlyPublished?: boolean;
  readonly includeStopped?: boolean;
}

type Test = (summary: ContainerSummary) => boolean;

/** Gathers `key=value` texts by their key. */
export function parseFilters(texts: readonly string[]): Filters {
  const pairs = Map.groupBy(texts.map((text) => cut(text, "=")), ([key]) => key);
  return new Map(Array.from(pairs, ([key, group]) => [key, group.map(([, value]) => value)]));
}

/** The switches only fill in what the filters leave open. */
export function filtersOf({ filters, onlyExposed, onlyPublished, includeStopped }: Selection): Filters {
  const defaults = new Map([["status", includeStopped ? STATUSES : ["running"]]]);
  if (onlyPublished && !filters.has("publish")) defaults.set("publish", [ANY_PORT]);
  else if (onlyExposed) defaults.set("expose", [ANY_PORT]);
  return new Map([...defaults, ...filters]);
}

/**
 * The same verdict as the engine's, from a container's summary, so that many templates can share one list call.
 * Undefined for filters whose meaning only the engine knows, or that it would refuse.
 */
export function localTest(filters: Filters): Test | undefined {
  // Engines disagree on whether a container must meet both of these or one.
  if (filters.has("expose") && filters.has("publish")) return undefined;
  const tests = Array.from(filters, ([key, values]) => testFor(key, values));
  return tests.every((test) => test !== undefined) ? (summary) => tests.every((test) => test(summary)) : undefined;
}

function testFor(key: string, values: readonly string[]): Test | undefined {
  switch (key) {
    case "status":
      return values.every((value) => STATUSES.includes(value)) ? ({ State = "" }) => values.includes(State) : undefined;
    case "label":
      return ({ Labels }) => values.every((value) => hasLabel(Labels ?? {}, value));
    case "expose":
      return portTest("PrivatePort", values);
    case "publish":
      return portTest("PublicPort", values);
    default:
      return undefined;
  }
}

function hasLabel(labels: Readonly<Record<string, string>>, wanted: string): boolean {
  const [name, value] = cut(wanted, "=");
  return Object.hasOwn(labels, name) && (name === wanted || labels[name] === value);
}

function portTest(side: "PrivatePort" | "PublicPort", values: readonly string[]): Test | undefined {
  const ranges = values.map((value) => {
    const [, from, to = from, protocol = "tcp"] = PORT_RANGE.exec(value) ?? [];
    return { from: Number(from), to: Number(to), protocol };
  });
  if (!ranges.every(({ from, to }) => from <= to && to <= 65535)) return undefined;
  return ({ Ports }) =>
    (Ports ?? []).some(({ [side]: port = 0, Type }) =>
      ranges.some(({ from, to, protocol }) => Type === protocol && port >= from && port <= to)
    );
}
