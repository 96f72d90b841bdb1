// Requests with a mangled path, Host, Origin, Authorization and Cookie, through the server's own checks.
import { clientNameOf, credentialOf, pathWithoutToken } from "../../appliance/ui/http/credentials.ts";
import { HttpError } from "../../appliance/ui/http/errors.ts";
import { checkCookieUse, checkedOrigin } from "../../appliance/ui/http/site_checks.ts";
import { assert } from "../support/test.ts";
import { encodeSomehow, mutateText } from "./mutate.ts";
import { REFUSED } from "./refusal.ts";

const HEADERS = ["origin", "authorization", "cookie", "user-agent"];
const REQUESTS = [
  "127.0.0.1:9244/t/abc/playlist.m3u\n\n\n\nVLC/3.0",
  "[::1]:80/api/status\n\nBearer abc\n\ncurl/8",
  "tv.example.org/api/stop\nhttps://tv.example.org\n\na=b; yagi=abc\nMozilla/5.0 (iPhone)",
];
const SITE = { listenHost: "0.0.0.0", publicUrl: "https://tv.example.org" };

function check(bytes) {
  const [address, ...values] = new TextDecoder().decode(bytes).split("\n");
  let request;
  try {
    const headers = HEADERS.map((name, at) => [name, values[at]]).filter(([, value]) => value);
    request = new Request(`http://${address}`, { headers });
  } catch {
    return REFUSED;
  }
  try {
    const origin = checkedOrigin(request, SITE);
    assert.equal(request.headers.get("origin") ?? origin, origin);
    assert.ok(pathWithoutToken(request).startsWith("/"));
    assert.match(clientNameOf(request) ?? "", /^[\w .-]{0,40}$/);
    if (credentialOf(request, origin)?.place === "cookie") checkCookieUse(request);
  } catch (error) {
    if (error instanceof HttpError) return REFUSED;
    throw error;
  }
}

export const HTTP_TARGET = {
  share: 2,
  make: (random) => encodeSomehow(random, mutateText(random, REQUESTS, 1024)),
  check,
};
