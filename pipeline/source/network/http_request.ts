// One request for a stream, through redirects and a demand for a password.
import { YagiError } from "../../base/errors.ts";

/** A server may have to tune before it answers. */
const ANSWER_TIMEOUT_MS = 10_000;

/** Without the password, nor the query, which often holds a token. */
export function nameOf(url: URL): string {
  return url.origin + url.pathname;
}

async function fetchWithPassword(
  url: URL,
  headers: Record<string, string>,
  signal: AbortSignal,
): Promise<Response> {
  const response = await fetch(nameOf(url) + url.search, { headers, signal });
  const answering = new URL(response.url);
  // The password is for the server that the user named, and not for one that it redirects to.
  if (response.status !== 401 || !url.username || answering.origin !== url.origin) return response;
  const { authorise } = await import("./authorisation.ts");
  const [user, password] = [url.username, url.password].map((part) =>
    new URLSearchParams(`v=${part.replaceAll("+", "%2B").replaceAll("&", "%26")}`).get("v")!
  );
  const challenge = response.headers.get("www-authenticate") ?? "";
  const authorization = authorise(challenge, { user, password }, answering.pathname + answering.search);
  if (!authorization) return response;
  await response.body?.cancel();
  return fetch(answering, { headers: { ...headers, authorization }, signal });
}

function refusalOf({ ok, status, statusText, headers }: Response): string | null {
  if (status === 401 || status === 403) {
    return `answers ${status} ${statusText}: give a user and password that it accepts, as in http://user:password@host/`;
  }
  if (!ok) return `answers ${status} ${statusText}: check the URL and the server`;
  const type = headers.get("content-type") ?? "";
  if (/mpegurl/i.test(type)) return "is a playlist: save it and name it with --channels; HLS is not played";
  return /html|json|xml/i.test(type) ? "is a web page: give the URL of the stream itself" : null;
}

/** @throws {YagiError} "network". `connection` aborts the request and its body. */
export async function requestStream(
  url: URL,
  fromByte: number,
  connection: AbortController,
): Promise<Response> {
  const headers = {
    "accept-encoding": "identity",
    "user-agent": "Yagi",
    ...fromByte && { range: `bytes=${fromByte}-` },
  };
  const timer = setTimeout(() => connection.abort(new Error("no answer")), ANSWER_TIMEOUT_MS);
  let response: Response;
  try {
    response = await fetchWithPassword(url, headers, connection.signal);
  } catch (cause) {
    const { message, cause: inner } = cause as Error;
    const reason = ((inner as Error | undefined)?.message ?? message).split(": ").at(-1)!.replace(
      / \(os error \d+\)/,
      "",
    );
    throw new YagiError(
      "network",
      `Cannot reach ${nameOf(url)} (${reason}): check the network and the server`,
      { cause },
    );
  } finally {
    clearTimeout(timer);
  }
  const refusal = refusalOf(response);
  if (!refusal) return response;
  await response.body?.cancel();
  throw new YagiError("network", `${nameOf(url)} ${refusal}`);
}
