import { BadValue } from "../../base/failure.ts";
import type { Header } from "../../net/headers.ts";
import type { Settings } from "../../options/settings.ts";
import { HTTP } from "../../options/table/waits.ts";
import type { ProbeOptions } from "../../probes/probe.ts";
import type { Manner, StageContext } from "./context.ts";
import { tlsOptionsOf } from "./tls.ts";

const FILE_HOST = { entrypoint: undefined, jwilder: "ignored", powerman: "failure" } as const;

/** The HTTP and TLS options, checked. */
export async function probeOptionsOf({ settings, environment, manner }: StageContext): Promise<ProbeOptions> {
  const headers = settings.has(HTTP.headers) ? await headersOf(settings, manner) : [];
  const body = settings.has(HTTP.body)
    ? settings.parse(HTTP.body, (await import("../../probes/body_pattern.ts")).parseBodyPattern)
    : undefined;
  return {
    environment,
    tls: await tlsOptionsOf(settings, environment),
    http: {
      headers,
      statusCodes: settings.get(HTTP.statusCodes),
      skipRedirect: settings.get(HTTP.skipRedirect),
      body,
    },
    fileHost: FILE_HOST[manner],
  };
}

async function headersOf(settings: Settings, manner: Manner): Promise<Header[]> {
  const { parseHeaderOption } = await import("../../net/header_option.ts");
  const headers = settings.parseEach(HTTP.headers, (text) => {
    const header = parseHeaderOption(text);
    if (manner === "powerman" && header[1] === "") throw new BadValue("expected a value after the colon");
    return header;
  });
  // In both dockerizes a Host header has no effect.
  return headers.filter(([name]) => manner === "entrypoint" || name.toLowerCase() !== "host");
}
