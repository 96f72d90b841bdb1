import { chooseAddress, routedInterfaces } from "../../appliance/app/serve/lan_address.ts";
import { listenAddressIn } from "../../appliance/base/listen_address.ts";
import { redact } from "../../appliance/base/redact.ts";
import { MAX_UNUSED_TOKENS, TokenStore } from "../../appliance/core/token_store.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

test("tokens are stored as hashes, for the owner only, and those never used do not pile up", async () => {
  using folder = scratchFolder();
  const path = `${folder.path}/tokens.json`;
  let nowMs = 1000;
  const open = () => TokenStore.open(folder.path, assert.fail, () => nowMs);
  let token, grant;
  {
    await using tokens = await open();
    token = await tokens.invite();
    assert.equal(await tokens.invite(), token);
    assert.deepEqual(tokens.list(), []);
    grant = await tokens.verify(token, "Phone");
    assert.notEqual(await tokens.invite(), token);
    for (let count = 0; count < MAX_UNUSED_TOKENS + 2; count++) await tokens.issue("watch");
    nowMs = 2000;
    await tokens.verify(token, "Another");
  }
  assert.equal(Deno.statSync(path).mode & 0o777, 0o600);
  for (const secret of [token, grant.watchToken]) {
    assert.ok(!Deno.readTextFileSync(path).includes(secret));
    assert.equal(redact(`a ${secret} b`), "a … b");
  }
  await using tokens = await open();
  assert.equal(tokens.list().length, MAX_UNUSED_TOKENS + 1);
  assert.deepEqual(tokens.list()[0], {
    id: 1,
    name: "Phone",
    role: "control",
    createdMs: 1000,
    lastUsedMs: 2000,
  });
  assert.deepEqual(await tokens.verify(token), grant);
  assert.deepEqual(await tokens.verify(grant.watchToken), { ...grant, role: "watch" });
  assert.equal(await tokens.verify(JSON.parse(Deno.readTextFileSync(path)).tokens[0].hash), null);
});

test("a damaged or newer token file is refused, and kept", async () => {
  using folder = scratchFolder();
  for (const text of ["", "{", "null", '{"version":2,"nextId":1,"tokens":[]}']) {
    Deno.writeTextFileSync(`${folder.path}/tokens.json`, text);
    await assert.rejects(TokenStore.open(folder.path, assert.fail), /tokens.json.*remove it/);
    assert.equal(Deno.readTextFileSync(`${folder.path}/tokens.json`), text);
  }
});

test("addresses to listen on, and the one to give out", () => {
  assert.deepEqual(listenAddressIn("[::]:80"), { host: "::", port: 80 });
  assert.deepEqual(listenAddressIn(":80"), { host: "0.0.0.0", port: 80 });
  for (const text of ["80", "box", "box:65536", "::1:80", "[1]:80", "300.1.1.1:80", "http://box:80"]) {
    assert.equal(listenAddressIn(text), null, text);
  }
  const row = (name, destination, metric) =>
    `${name}\t${destination}\t0\t3\t0\t0\t${metric}\t${destination}\t0`;
  const table = [row("wlan0", "00000000", 600), row("eth0", "00000000", 100), row("eth1", "0000A8C0", 0)];
  const routed = routedInterfaces(table.join("\n"));
  const bestFirst = [
    ["eth0", "192.168.1.5"],
    ["wlan0", "192.168.1.6"],
    ["eth1", "10.0.0.1"],
    ["eth0", "fd00::5"],
    ["eth2", "169.254.3.4"],
    ["docker0", "172.17.0.1"],
    ["lo", "127.0.0.1"],
    ["eth0", "fe80::1"],
  ].map(([name, address]) => ({ name, address, family: address.includes(":") ? "IPv6" : "IPv4" }));
  for (let at = 0; at < 7; at++) {
    assert.equal(chooseAddress(bestFirst.slice(at).reverse(), routed, true), bestFirst[at].address);
  }
  assert.equal(chooseAddress(bestFirst.slice(3), routed, false), "169.254.3.4");
});
