import { probe } from "../../mod.ts";
import { fetchText } from "../../pipeline/network/fetch_text.ts";
import { HEADLESS, mustRun, scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { assertSameBytes, CLIP, fileAnswer, receive, serve } from "./http_server.ts";

const CHALLENGE = {
  status: "401 Authorization Required",
  headers: ['WWW-Authenticate: Basic realm="streamserver"'],
};
const redirect = (url) => ({ status: "302 Found", headers: [`Location: ${url}`] });
const playlist = (...urls) => ({
  headers: ["Content-Type: audio/x-mpegurl"],
  body: `#EXTM3U\r\n${urls.map((url) => `#EXTINF:-1,One\r\n${url}\r\n`).join("")}`,
});

function setEnvironment(values) {
  const set = (entries) =>
    entries.forEach(([name, value]) => value ? Deno.env.set(name, value) : Deno.env.delete(name));
  const before = Object.keys(values).map((name) => [name, Deno.env.get(name)]);
  set(Object.entries(values));
  return { [Symbol.dispose]: () => set(before) };
}

test("a server that wants header names in their usual case accepts the password, as Enigma2 does", async () => {
  using server = serve((request) =>
    request.includes(`\r\nAuthorization: Basic ${btoa("me:p@ss+1")}\r\n`) ? fileAnswer() : CHALLENGE
  );
  assertSameBytes(await receive(`http://me:p%40ss+1@${server.host}/`), CLIP);
  const credentials = { origin: `http://${server.host}`, user: "me", password: "p@ss+1" };
  assertSameBytes(await receive({ url: server.url, credentials }), CLIP);
});

test("the password comes before a list's headers, since Enigma2 judges by the first 512 bytes", async () => {
  using server = serve((request) =>
    request.slice(0, 512).includes(`Authorization: Basic ${btoa("me:pass")}\r`) ? fileAnswer() : CHALLENGE
  );
  const headers = { cookie: "x".repeat(500), authorization: "Basic stale" };
  assertSameBytes(await receive({ url: `http://me:pass@${server.host}/`, headers }), CLIP);
});

test("a server that cannot start the channel is named as the cause, and not the network", async () => {
  // Without a free tuner, Tvheadend takes the request and closes the connection.
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const served = listener.accept().then(async (connection) => {
    await connection.read(new Uint8Array(8192));
    connection.close();
  });
  await assert.rejects(receive(`http://127.0.0.1:${listener.addr.port}/`), /without an answer.*free tuner/);
  await served;
  using server = serve([{ status: "503 Unknown Code" }, { status: "405 Method Not Allowed" }]);
  await assert.rejects(receive(server.url), /503.*free tuner/);
  await assert.rejects(receive(server.url), /405.*limit of connections/);
});

test("an XSPF playlist of one entry is followed, with Tvheadend's bare ampersand or an escaped one", async () => {
  for (const ampersand of ["&", "&amp;"]) {
    const track =
      `<track><title>One</title><location>/stream?profile=pass${ampersand}ticket=1</location></track>`;
    using server = serve([{
      headers: ["Content-Type: application/xspf+xml"],
      body: `<?xml version="1.0"?>\r\n<playlist version="1"><trackList>${track}</trackList></playlist>\r\n`,
    }, fileAnswer()]);
    assertSameBytes(await receive(server.url), CLIP);
    assert.equal(server.requests[1].split(" ")[1], "/stream?profile=pass&ticket=1");
  }
});

test("cookies and passwords go to their own server only, through redirects and playlists", async () => {
  for (const leadTo of [redirect, playlist]) {
    using other = serve(() => CHALLENGE);
    using own = serve([CHALLENGE, leadTo("/next"), leadTo(other.url)]);
    const source = {
      url: `http://me:secret@${own.host}/`,
      headers: { "user-agent": "Box/1", referer: "http://list.example/", cookie: "secret" },
      credentials: { origin: `http://${own.host}`, user: "list", password: "secret" },
    };
    await assert.rejects(receive(source), /401/);
    assert.equal(own.requests.length, 3);
    for (const request of own.requests) {
      assert.match(request, /\nUser-Agent: Box\/1\r\n.*Cookie: secret/s);
    }
    assert.equal(other.requests.length, 1);
    assert.doesNotMatch(other.requests[0], /authorization|secret/i);
    assert.match(other.requests[0], /\nUser-Agent: Box\/1\r\n.*Referer: http:\/\/list\.example/s);
  }
  using server = serve([]);
  await assert.rejects(receive({ url: server.url, headers: { Referer: "a\r\nHost: b" } }), /HTTP forbids/);
  assert.deepEqual(server.requests, []);
});

test("a one-entry playlist is followed anew at each connection, as Tvheadend's tickets expire", async () => {
  using server = serve([
    playlist("/stream?ticket=1"),
    { body: CLIP.subarray(0, 18800) },
    playlist("/stream?ticket=2"),
    { body: CLIP.subarray(18800), hold: true },
  ]);
  assertSameBytes(await receive(`${server.url}play`, { length: CLIP.length }), CLIP);
  const paths = server.requests.map((request) => request.split(" ")[1]);
  assert.deepEqual(paths, ["/play", "/stream?ticket=1", "/play", "/stream?ticket=2"]);
});

test("what cannot be played is named from its first bytes, and no server can name a local file", async () => {
  using folder = scratchFolder();
  Deno.writeFileSync(`${folder.path}/clip.ts`, CLIP);
  for (
    const [answer, pattern] of [
      [{ body: new Uint8Array(70_000), hold: true }, /no transport stream/],
      [{ headers: ["Content-Type: text/html"], body: "<p>" }, /web page/],
      [{}, /sends nothing/],
      [playlist("/1", "/2"), /2 entries.*--channels/],
      [playlist("/again"), /without end/],
      [playlist("rtsp://127.0.0.1/"), /rtsp:/],
      [playlist(`file://${folder.path}/clip.ts`), /other than HTTP/],
      [playlist(`${folder.path}/clip.ts`), /without end/],
      [redirect(`file://${folder.path}/clip.ts`), /other than HTTP/],
    ]
  ) {
    using server = serve(() => answer);
    await assert.rejects(receive(server.url), pattern);
  }
  await assert.rejects(probe({ kind: "url", url: "rtsp:live" }), /names no server/);
  await assert.rejects(probe({ kind: "url", url: "udp://127.0.0.1" }), /no valid port/);
});

test("a first request that fails gives one line, without the password or the server's words", async () => {
  using server = serve(() => ({ status: "403 secret is wrong" }));
  const { code, stderr } = await yagi([`http://me:secret@${server.host}/a?ticket=secret`, ...HEADLESS]);
  assert.equal(code, 1);
  assert.match(stderr, /^yagi: [^\n]+403 Forbidden[^\n]+\n$/);
  assert.doesNotMatch(stderr, /secret/);
  const closed = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  closed.close();
  await assert.rejects(receive(`http://127.0.0.1:${closed.addr.port}/`), /refused/);
});

test("a port that browsers refuse works", async () => {
  // Other programs may hold any one of them.
  const listen = ([port, ...others]) => {
    try {
      return serve([fileAnswer()], { port });
    } catch (error) {
      if (!others.length) throw error;
      return listen(others);
    }
  };
  using server = listen([10080, 6666, 6667, 6668]);
  assertSameBytes(await receive(server.url), CLIP);
});

test("HTTPS trusts the authorities that it is told of and no others, over IPv4 and IPv6", async () => {
  using folder = scratchFolder();
  const certify = (name, more = "") =>
    mustRun(
      "openssl",
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key -out ${name}.pem -subj /CN=${name} ${more}`
        .trim().split(" "),
      { cwd: folder.path },
    );
  await certify("ca");
  const signed = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:false -addext subjectAltName=";
  await certify("server", `${signed}IP:127.0.0.1,IP:::1`);
  await certify("stranger", `${signed}DNS:stranger.invalid`);
  const tlsOf = (name) => ({
    cert: Deno.readTextFileSync(`${folder.path}/${name}.pem`),
    key: Deno.readTextFileSync(`${folder.path}/${name}.key`),
  });
  for (const [hostname, variable] of [["127.0.0.1", "SSL_CERT_FILE"], ["::1", "DENO_CERT"]]) {
    using server = serve(() => fileAnswer(), { hostname, tls: tlsOf("server") });
    using stranger = serve(() => fileAnswer(), { hostname, tls: tlsOf("stranger") });
    await assert.rejects(receive(server.url), /certificate.*SSL_CERT_FILE/);
    using _ = setEnvironment({ [variable]: `${folder.path}/ca.pem` });
    assertSameBytes(await receive(server.url), CLIP);
    await assert.rejects(receive(stranger.url), /certificate/);
  }
});

test("the environment's proxy is used, but not for the hosts that it exempts", async () => {
  using proxy = serve((request) => request.startsWith("CONNECT") ? { status: "403 secret" } : fileAnswer());
  using server = serve(() => fileAnswer());
  const address = `http://me:secret@${proxy.host}`;
  using _ = setEnvironment({ HTTP_PROXY: address, HTTPS_PROXY: address, NO_PROXY: "example.invalid" });
  assertSameBytes(await receive(server.url), CLIP);
  assert.match(proxy.requests[0], new RegExp(`^GET ${server.url} .*Proxy-Authorization: Basic `, "s"));
  await assert.rejects(receive(`https://${server.host}/`), /\(the proxy refuses\)/);
  using _exempt = setEnvironment({ NO_PROXY: "example.invalid, 127.0.0.0/8" });
  await receive(server.url);
  assert.deepEqual([proxy.requests.length, server.requests.length], [2, 1]);
});

test("a text is fetched whole and unpacked, or not at all", async () => {
  const packed = await new Response(
    new Blob(["#EXTM3U é"]).stream().pipeThrough(new CompressionStream("gzip")),
  ).bytes();
  using server = serve([
    redirect("/list"),
    { headers: ["Content-Encoding: gzip"], body: packed },
    { body: "x".repeat(101) },
    { headers: ["Content-Length: 9"], body: "short" },
    { body: "never ends", hold: true },
  ]);
  const fetchIt = (timeoutMs) => fetchText({ url: server.url }, { maxBytes: 100, timeoutMs });
  assert.deepEqual(await fetchIt(), { text: "#EXTM3U é", url: `${server.url}list` });
  await assert.rejects(fetchIt(), /larger than/);
  await assert.rejects(fetchIt(), /broke off/);
  await assert.rejects(fetchIt(50), /did not come/);
});
