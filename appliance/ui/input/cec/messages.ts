// The opcodes and operands of CEC 1.4 (HDMI supplement 1) that Yagi uses.

export const TV = 0;
/** As a destination it means everybody, and as an initiator a device with no address. */
export const BROADCAST = 15;

export const Opcode = {
  featureAbort: 0x00,
  imageViewOn: 0x04,
  giveDeckStatus: 0x1a,
  deckStatus: 0x1b,
  standby: 0x36,
  play: 0x41,
  deckControl: 0x42,
  userControlPressed: 0x44,
  userControlReleased: 0x45,
  routingChange: 0x80,
  routingInformation: 0x81,
  activeSource: 0x82,
  requestActiveSource: 0x85,
  setStreamPath: 0x86,
  deviceVendorId: 0x87,
  vendorCommand: 0x89,
  vendorRemoteButtonDown: 0x8a,
  vendorRemoteButtonUp: 0x8b,
  giveDeviceVendorId: 0x8c,
  menuRequest: 0x8d,
  menuStatus: 0x8e,
  givePowerStatus: 0x8f,
  reportPowerStatus: 0x90,
  inactiveSource: 0x9d,
  vendorCommandWithId: 0xa0,
} as const;

export const AbortReason = { unrecognized: 0, incorrectMode: 1, invalidOperand: 3 } as const;
export const PowerStatus = { on: 0, standby: 1, toOn: 2 } as const;
export const UiCommand = { power: 0x40, powerToggle: 0x6b, powerOff: 0x6c, powerOn: 0x6d } as const;
export const MENU_ACTIVATED = 0;

export interface Message {
  from: number;
  to: number;
  opcode: number;
  operands: number[];
}

/** Null for a poll, which has no opcode. */
export function parseMessage([header, opcode, ...operands]: number[]): Message | null {
  return opcode === undefined ? null : { from: header >> 4, to: header & 15, opcode, operands };
}

/** A physical address has two bytes and a vendor's id three, the highest first. */
export function numberOf(bytes: number[]): number {
  return bytes.reduce((value, byte) => value << 8 | byte, 0);
}

/** Whether `address` is a switch or an amplifier between the television and `own`. */
export function isUpstream(address: number, own: number): boolean {
  return address !== 0 && address !== own &&
    [0xf000, 0xff00, 0xfff0].some((mask) => (own & mask) === address);
}
