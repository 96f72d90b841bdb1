// Who may do what over HTTP.
import { routeTable } from "../../appliance/app/serve/routes.ts";
import { HTTP_ACCESS } from "../../appliance/commands/http_access.ts";
import { SCHEMAS } from "../../appliance/commands/schemas.ts";
import { assert, test } from "../support/test.ts";
import { bearer, JSON_TYPE, startHarness } from "./harness.ts";

const NO_LOCKOUT = { limits: { failures: Infinity } };
const WRONG = "0123456789abcdef".repeat(2);

/** A path that each row matches. The row for commands is tried with every command. */
function everyRequest() {
  return routeTable(null).flatMap(({ method, path, access }) => {
    const fillings = ["1", "1.ts", "v1", "a.ts"];
    const filled = path.replaceAll("*", "x").replace(
      /:\w+(?:\{(.*)\})?/g,
      (_, pattern = ".*") => fillings.find((each) => new RegExp(`^${pattern}$`).test(each)),
    );
    const paths = path === "/api/:command" ? Object.keys(SCHEMAS).map((name) => `/api/${name}`) : [filled];
    return paths.map((path) => ({ method, path, access }));
  });
}

test("every route and command, with no token, a wrong one, a revoked one and a watch-only one", async () => {
  await using server = await startHarness(NO_LOCKOUT);
  const { ask, tokens, url, port, watch, control } = server;
  const revoked = await tokens.issue("control");
  const { id, watchToken: revokedWatchForm } = await tokens.verify(revoked);
  await tokens.revoke(id);
  const watchForm = (await tokens.verify(control)).watchToken;
  const inEveryPlace = (method, path, token) =>
    Promise.all([
      ask(`${method} ${path}`, bearer(token)),
      ask(`${method} /t/${token}${path}`),
      ask(`${method} ${path}`, { cookie: `yagi${port}=${token}`, origin: url, ...JSON_TYPE }),
    ]);
  const isTurnedAway = ({ status, header }) =>
    status === 401 || (status === 303 && header("location") === "/pair");

  const requests = everyRequest();
  assert.deepEqual(requests.filter(({ access }) => access === "none").map(({ path }) => path), [
    "/pair",
    "/pair/1",
  ]);
  for (const { method, path, access } of requests.filter(({ access }) => access !== "none")) {
    assert.ok(!path.includes("undefined"), `give everyRequest a filling for ${path}`);
    for (const each of method === "GET" ? ["GET", "HEAD"] : [method]) {
      assert.ok(isTurnedAway(await ask(`${each} ${path}`)), `${each} ${path} with no token`);
    }
    for (const token of [WRONG, revoked, revokedWatchForm]) {
      assert.ok((await inEveryPlace(method, path, token)).every(isTurnedAway), `${path} with ${token}`);
    }
    for (const token of [watch, watchForm]) {
      for (const { status, code } of await inEveryPlace(method, path, token)) {
        if (access === "control") assert.deepEqual([path, status, code], [path, 403, "forbidden"]);
        else {assert.ok(
            ![401, 403].includes(status) && code !== "not-found",
            `${path} gave ${status} ${code}`,
          );}
      }
    }
    assert.equal((await ask(`${method} /t/${control}${path}`)).status, 403, "a URL never controls");
  }
  for (const [token, status] of [[WRONG, 401], [revoked, 401], [watch, 403], [watchForm, 403]]) {
    for (const path of [`/pair/${token}`, `/pair?code=${token}`]) {
      const answer = await ask(`GET ${path}`);
      assert.deepEqual([answer.status, answer.header("set-cookie")], [status, undefined]);
      assert.ok(!answer.text.includes(token));
    }
  }
  assert.deepEqual(server.ran, []);
  assert.equal((await server.post("pause")).status, 200);
  assert.deepEqual(server.ran, ["pause"]);
});

test("without a token, a path that does not exist looks like one that does", async () => {
  await using server = await startHarness();
  const answer = async (line) => (await server.ask(line)).text.replace(/^date:.*/im, "");
  for (
    const line of ["GET /nothing", "POST /api/nothing", "PUT /api/status", "OPTIONS /api/stop", "GET /%zz"]
  ) {
    assert.equal(await answer(line), await answer("GET /api/status"), line);
  }
  assert.equal((await server.ask("GET /nothing", bearer(server.control))).status, 404);
  const page = await server.ask("GET /pair");
  assert.match(page.text, /^HTTP\/1.1 200[^]*yagi pair/);
  assert.doesNotMatch(page.text, /<script|src=|https?:\/\//);
});

test("another site cannot use the cookie, by a form, a script or DNS rebinding", async () => {
  await using server = await startHarness();
  const { ask, url, port, control } = server;
  const paired = await ask(`GET /pair/${control}`);
  assert.match(paired.header("set-cookie"), /; HttpOnly; SameSite=Strict$/);
  assert.equal(paired.header("refresh"), "0; url=/");
  const own = { cookie: paired.header("set-cookie").split(";")[0], origin: url, ...JSON_TYPE };
  for (
    const [change, code] of [
      [{ origin: "http://evil.example" }, "wrong-origin"],
      [{ origin: "http://127.0.0.1:1" }, "wrong-origin"],
      [{ origin: "null" }, "wrong-origin"],
      [{ origin: null }, "wrong-origin"],
      [{ "content-type": "text/plain" }, "wrong-origin"],
      [{ "content-type": null }, "wrong-origin"],
      [{ host: `evil.example:${port}`, origin: `http://evil.example:${port}` }, "wrong-host"],
      [{ host: `${Deno.hostname()}.evil.example`, origin: null, ...bearer(control) }, "wrong-host"],
      [{ host: "127.0.0.1.evil.example", origin: null, ...bearer(control) }, "wrong-host"],
    ]
  ) {
    const answer = await ask("POST /api/stop", { ...own, ...change }, "{}");
    assert.deepEqual([answer.status, answer.code], [403, code], JSON.stringify(change));
  }
  const embedded = { cookie: own.cookie, "sec-fetch-site": "same-site", "sec-fetch-dest": "script" };
  assert.equal((await ask("GET /api/status", embedded)).status, 403);
  assert.equal((await ask("GET /pair", { host: "evil.example" })).status, 403);
  assert.equal((await ask("GET /api/stop", own)).status, 404);
  assert.deepEqual(server.ran, []);

  for (const host of ["localhost:1", "[::1]:1", "192.168.1.9", `${Deno.hostname().split(".")[0]}.local:1`]) {
    assert.equal((await ask("GET /pair", { host })).status, 200, host);
  }
  for (const answer of [paired, await ask("POST /api/stop", own, "{}"), await ask("GET /nothing")]) {
    assert.match(answer.header("content-security-policy"), /default-src 'none'.*frame-ancestors 'none'/);
    assert.equal(answer.header("x-content-type-options"), "nosniff");
    assert.equal(answer.header("referrer-policy"), "no-referrer");
    assert.equal(answer.header("access-control-allow-origin"), undefined);
  }
  assert.deepEqual(server.ran, ["stop"]);
});

test("behind a TLS proxy, its name is let in and its scheme goes into URLs", async () => {
  await using server = await startHarness({ settings: 'public_url = "https://tv.example.org:8443"' });
  const host = "tv.example.org";
  const cookie = (await server.ask(`GET /pair/${server.control}`, { host })).header("set-cookie");
  assert.match(cookie, /; Secure$/);
  const own = { host, cookie: cookie.split(";")[0], origin: `https://${host}:8443`, ...JSON_TYPE };
  assert.match(
    (await server.ask("GET /api/session", own)).text,
    /"https:\/\/tv.example.org:8443\/t\/\w{32}"/,
  );
  assert.equal((await server.ask("POST /api/stop", own)).status, 200);
  assert.equal((await server.ask("POST /api/stop", { ...own, origin: `http://${host}` })).status, 403);
});

test("no command can name a file outside the library", async () => {
  await using server = await startHarness();
  const { folder, post } = server;
  const [library, outside] = [`${folder}/recordings`, `${folder}/recordings-private/a.rec`];
  for (const path of [`${library}/News/a.rec`, outside]) Deno.mkdirSync(path, { recursive: true });
  Deno.symlinkSync(outside, `${library}/link.rec`);
  Deno.writeTextFileSync(`${library}/list.m3u`, `${outside}\n`);
  const paths = [
    outside,
    `${library}/../recordings-private/a.rec`,
    `${library}/link.rec`,
    `${library}/missing.rec`,
    `file://${outside}`,
    `/usr/share/dvb/../../..${folder}/list.m3u`,
    ` http://127.0.0.1/../..${outside}`,
    "deno.json",
    "a\0b",
  ];
  for (const path of paths) {
    for (
      const [name, args] of [
        ["open", { source: path }],
        ["delete", { path }],
        ["scan", { table: path }],
        ["playlist", { action: "add", location: path }],
      ]
    ) assert.equal((await post(name, args)).code, "forbidden", `${name} ${path}`);
  }
  assert.equal((await post("open", { source: `${library}/list.m3u` })).code, "forbidden");
  const closed = Object.keys(SCHEMAS).filter((name) => !(name in HTTP_ACCESS));
  assert.ok(closed.includes("quit"));
  for (const name of [...closed, "QUIT"]) assert.ok([400, 403].includes((await post(name)).status), name);
  assert.deepEqual(server.ran, []);

  await post("open", { source: `${library}/News/a.rec` });
  await post("delete", { path: `${library}/News/a.rec` });
  await post("playlist", { action: "add", location: "http://127.0.0.1:1/list.m3u" });
  assert.deepEqual(server.ran, ["open", "delete", "playlist"]);
});
