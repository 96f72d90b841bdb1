import { YagiError } from "../base/errors.ts";

const REASONS: Record<string, string> = {
  ECONNREFUSED: "Connection refused",
  ENOTFOUND: "no such host",
  EAI_AGAIN: "the name server does not answer",
  EHOSTUNREACH: "No route to host",
  ENETUNREACH: "Network is unreachable",
  ETIMEDOUT: "no answer",
  ERR_PROXY_TUNNEL: "the proxy refuses",
};

/** Made of the error's code alone, since its message may quote the server or a proxy's password. */
export function socketError(name: string, cause: unknown): YagiError {
  const code = String((cause as { code?: unknown }).code ?? "");
  if (/CERT|SIGNATURE|ISSUER/.test(code)) {
    const remedy = "check the host's name and the clock, or name its authority's file in SSL_CERT_FILE";
    return new YagiError("network", `The certificate of ${name} is not trusted (${code}): ${remedy}`);
  }
  const reason = code.startsWith("HPE_")
    ? "its answer is not valid HTTP"
    : REASONS[code] ?? (code || "no connection");
  return new YagiError("network", `Cannot reach ${name} (${reason}): check the network and the server`);
}
