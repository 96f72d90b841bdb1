import { chooseAdapter, physicalAddressIn } from "../../appliance/ui/input/cec/adapter_choice.ts";
import { recallLastRun, rememberRun, startAction } from "../../appliance/ui/input/cec/start_policy.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

function edidWith(...dataBlocks) {
  const edid = new Uint8Array(384);
  // A block map comes first where there are several extensions.
  edid[128] = 0xf0;
  edid.set([0x02, 3, 4 + dataBlocks.flat().length, 0, ...dataBlocks.flat()], 256);
  return edid;
}

test("the physical address is that of the HDMI block, and no look-alike's", () => {
  const video = [0x45, 0x03, 0x0c, 0x00, 0x10, 0x1f];
  const hdmiForum = [0x65, 0xd8, 0x5d, 0xc4, 0x01, 0x78];
  const edid = edidWith(video, hdmiForum, [0x65, 0x03, 0x0c, 0x00, 0x21, 0x00]);
  assert.equal(physicalAddressIn(edid), 0x2100);
  const without = [
    edid.subarray(0, 300),
    edidWith(video),
    edidWith([0x65, 3, 12, 0, 0, 0]),
    edidWith([0x7f, 3, 12, 0]),
  ];
  assert.deepEqual(without.map(physicalAddressIn), [null, null, null, null]);
});

test("the adapter is the one on the connector in use", () => {
  const adapter = (path, more) => ({ path, canClaim: true, connector: null, physicalAddress: null, ...more });
  const onPort = (connectorId) =>
    adapter(`hdmi${connectorId}`, { connector: { cardNumber: 1, connectorId } });
  const usb = adapter("usb", { needsPhysicalAddress: true });
  const capture = adapter("capture", { physicalAddress: 0 });
  const blind = (physicalAddress) => adapter(`at${physicalAddress}`, { physicalAddress });
  const choose = (adapters, port, current) =>
    chooseAdapter(adapters, [{
      cardNumber: 1,
      connectorId: 42,
      connected: true,
      physicalAddress: 0x2000,
      ...port,
    }], current)
      ?.adapter.path;
  assert.equal(choose([usb, onPort(32), onPort(42)], {}, "usb"), "hdmi42");
  assert.equal(choose([onPort(32), capture], {}), undefined);
  assert.equal(choose([onPort(42)], { cardNumber: 0 }), undefined);
  assert.equal(choose([onPort(32), usb], {}), "usb");
  assert.equal(choose([blind(0x1000), usb, blind(0x2000)], {}), "at8192");
  assert.equal(choose([usb], { physicalAddress: null }), undefined);
  assert.equal(choose([usb], { physicalAddress: null, connected: false }), "usb");
  assert.equal(choose([onPort(32), onPort(42)], { connectorId: NaN }, "hdmi42"), "hdmi42");
});

test("a kiosk takes the television only when somebody is likely to want that", () => {
  const action = (start) =>
    startAction({ unattended: true, lastRun: null, afterCrash: false, isTimerDue: false, ...start });
  const [watched, left] = [true, false].map((wasActiveSource) => ({ wasActiveSource, inThisBoot: false }));
  assert.equal(action({}), "wake");
  assert.equal(action({ lastRun: watched }), "wake");
  assert.equal(action({ lastRun: left }), "none");
  assert.equal(action({ lastRun: watched, isTimerDue: true }), "none");
  assert.equal(action({ lastRun: { ...watched, inThisBoot: true } }), "resume");
  assert.equal(action({ lastRun: watched, afterCrash: true }), "stay");
  assert.equal(action({ afterCrash: true }), "none");
  assert.equal(action({ isLate: true }), "resume");
  assert.equal(action({ unattended: false, lastRun: left, isTimerDue: true }), "wake");
});

test("the last run is remembered, and a damaged file is as none", async () => {
  using folder = scratchFolder();
  await rememberRun(folder.path, true);
  assert.deepEqual(await recallLastRun(folder.path), { wasActiveSource: true, inThisBoot: true });
  Deno.writeTextFileSync(`${folder.path}/cec.json`, '{"version":1,"activeSource":false,"bootId":"other"}');
  assert.deepEqual(await recallLastRun(folder.path), { wasActiveSource: false, inThisBoot: false });
  Deno.writeTextFileSync(`${folder.path}/cec.json`, "{");
  assert.equal(await recallLastRun(folder.path), null);
});
