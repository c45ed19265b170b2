import { BadValue } from "../../base/failure.ts";
import { type Header, isNamed, parseHeaderOption } from "../../net/headers.ts";
import { HTTP } from "../../options/table/waits.ts";
import type { ProbeOptions } from "../../probes/probe.ts";
import type { Manner, StageContext } from "./context.ts";
import { tlsOptionsOf } from "./tls.ts";

const FILE_HOST = { entrypoint: undefined, jwilder: "ignored", powerman: "failure" } as const;

/** The HTTP and TLS options, checked. */
export async function probeOptionsOf({ settings, environment, manner }: StageContext): Promise<ProbeOptions> {
  const headers = settings.parseEach(HTTP.headers, (text) => parseHeader(text, manner));
  const body = settings.has(HTTP.body)
    ? settings.parse(HTTP.body, (await import("../../probes/body_pattern.ts")).parseBodyPattern)
    : undefined;
  return {
    environment,
    tls: tlsOptionsOf(settings, environment),
    http: {
      // In both dockerizes a Host header has no effect.
      headers: headers.filter((header) => manner === "entrypoint" || !isNamed(header, "Host")),
      statusCodes: settings.get(HTTP.statusCodes),
      skipRedirect: settings.get(HTTP.skipRedirect),
      body,
    },
    fileHost: FILE_HOST[manner],
  };
}

function parseHeader(text: string, manner: Manner): Header {
  const header = parseHeaderOption(text);
  if (manner === "powerman" && header[1] === "") throw new BadValue("expected a value after the colon");
  return header;
}
