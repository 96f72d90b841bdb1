// Which CEC adapter is on the cable that carries the picture. Pure.
import type { CecState } from "../../../../ffi/cec.ts";

const EDID_BLOCK_BYTES = 128;
const CTA_EXTENSION = 0x02;
const VENDOR_BLOCK = 3;
const HDMI_OUI = [0x03, 0x0c, 0x00];
const NO_ADDRESS = 0xffff;

/** A display connector that shows the picture, or that will when a television appears. */
export interface Port {
  cardNumber: number;
  /** NaN where the kernel is too old to say. */
  connectorId: number;
  connected: boolean;
  /** From the EDID. */
  physicalAddress: number | null;
}

/** From the HDMI vendor-specific data block of a CTA-861 extension. */
export function physicalAddressIn(edid: Uint8Array): number | null {
  for (let start = EDID_BLOCK_BYTES; start + EDID_BLOCK_BYTES <= edid.length; start += EDID_BLOCK_BYTES) {
    const block = edid.subarray(start, start + EDID_BLOCK_BYTES);
    if (block[0] !== CTA_EXTENSION) continue;
    const end = Math.min(block[2], EDID_BLOCK_BYTES - 1);
    for (let at = 4; at < end; at += 1 + (block[at] & 31)) {
      const payload = block.subarray(at + 1, Math.min(end, at + 1 + (block[at] & 31)));
      const isHdmi = block[at] >> 5 === VENDOR_BLOCK &&
        HDMI_OUI.every((byte, index) => payload[index] === byte);
      if (!isHdmi || payload.length < 5) continue;
      const address = payload[3] << 8 | payload[4];
      // 0.0.0.0 is the television's own.
      return address === 0 || address === NO_ADDRESS ? null : address;
    }
  }
  return null;
}

/** How certain it is that the adapter is on that port. 0 means that it is not. */
function certainty(adapter: CecState, port: Port, isCurrent: boolean): number {
  const { connector, physicalAddress } = adapter;
  if (!adapter.canClaim) return 0;
  if (connector) {
    const isOther = !Number.isNaN(port.connectorId) && connector.connectorId !== port.connectorId;
    return connector.cardNumber !== port.cardNumber || isOther ? 0 : 4;
  }
  // A USB adapter. A connected display with no address is a panel or a DVI monitor.
  if (adapter.needsPhysicalAddress) {
    return port.physicalAddress !== null || !port.connected || isCurrent ? 2 : 0;
  }
  // An HDMI input, which plays the television's part.
  if (physicalAddress === 0) return 0;
  if (physicalAddress === null || port.physicalAddress === null) return 1;
  return physicalAddress === port.physicalAddress ? 3 : 0;
}

/** Of equals, the one at `currentPath` stays. */
export function chooseAdapter(
  adapters: CecState[],
  ports: Port[],
  currentPath?: string,
): { adapter: CecState; port: Port } | null {
  let [best, bestScore] = [null as ReturnType<typeof chooseAdapter>, 0];
  for (const adapter of adapters) {
    const isCurrent = adapter.path === currentPath;
    for (const port of ports) {
      const score = certainty(adapter, port, isCurrent) * (isCurrent ? 1.1 : 1);
      if (score > bestScore) [best, bestScore] = [{ adapter, port }, score];
    }
  }
  return best;
}
