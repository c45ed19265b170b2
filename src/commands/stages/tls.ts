import type { Environment } from "../../base/environment.ts";
import { ExitCode, Failure } from "../../base/failure.ts";
import { readCertificates } from "../../net/pem.ts";
import type { TlsOptions } from "../../net/tls_options.ts";
import type { Settings } from "../../options/settings.ts";
import { TLS } from "../../options/table/waits.ts";

export function tlsOptionsOf(settings: Settings, environment: Environment): TlsOptions {
  const caFile = settings.get(TLS.caFile);
  const skipVerify = settings.get(TLS.skipVerify);
  try {
    const extraRoots = caFile === undefined ? [] : readCertificates(caFile, "--cacert file");
    return { environment, extraRoots, skipVerify };
  } catch (error) {
    throw error instanceof Failure ? new Failure(error.message, { exitCode: ExitCode.usage, cause: error }) : error;
  }
}
