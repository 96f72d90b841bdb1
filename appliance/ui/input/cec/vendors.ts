// What makers' televisions want beyond the standard. The byte sequences are those that libcec has found to work.
import { type Message, numberOf, Opcode } from "./messages.ts";

export const Vendor = { lg: 0x00e091, panasonic: 0x008045, samsung: 0x0000f0 } as const;

/** By this deck status an LG knows the source that it is showing. */
export const LG_DECK_SHOWING = 0x20;

/** LG and Panasonic give some keys only to a device of their own make. */
export function vendorIdToClaim(tvVendorId: number | null): number | null {
  return tvVendorId === Vendor.lg || tvVendorId === Vendor.panasonic ? tvVendorId : null;
}

export interface VendorResponse {
  /** An opcode and its operands. */
  reply?: number[];
  key?: string;
  event?: "selected" | "powerQuery" | "tvOn" | "tvOff";
}

type Rule = [pattern: number[], response: VendorResponse];

const { vendorCommand, vendorCommandWithId, vendorRemoteButtonDown, vendorRemoteButtonUp } = Opcode;
const PANASONIC_KEYS = [0x10, 0x02, 0xff, 0xff, 0x00, 0x05, 0x05, 0x45, 0x55, 0x5c, 0x58, 0x32];

/** A pattern is the start of a message, with the vendor's id left out. */
const RULES: Record<number, Rule[]> = {
  [Vendor.lg]: [
    // SimpLink's greeting and its request to connect.
    [[vendorCommand, 0x01], { reply: [vendorCommand, 0x02, 0x05] }],
    [[vendorCommand, 0x04], { reply: [vendorCommand, 0x05, 0x01] }],
    [[vendorCommand, 0x03], { event: "selected" }],
    [[vendorCommand, 0x0b], { event: "powerQuery" }],
    [[vendorCommand, 0xa0], { event: "powerQuery" }],
  ],
  [Vendor.panasonic]: [
    [[vendorCommand, 0x10, 0x01], { reply: [vendorCommand, ...PANASONIC_KEYS] }],
    [[vendorCommandWithId, 0x20, 0x00], { event: "tvOn" }],
    [[vendorCommandWithId, 0x20, 0x01], { event: "tvOff" }],
  ],
  [Vendor.samsung]: [
    [[vendorRemoteButtonDown, 0x91], { key: "back" }],
    [[vendorRemoteButtonDown, 0x96], { key: "list" }],
    [[vendorRemoteButtonDown], {}],
    [[vendorRemoteButtonUp], {}],
  ],
};

/** For a message from the television. Undefined if it is none of its maker's. */
export function vendorResponse(
  tvVendorId: number | null,
  { opcode, operands }: Message,
): VendorResponse | undefined {
  const hasId = opcode === vendorCommandWithId;
  const vendorId = hasId ? numberOf(operands.slice(0, 3)) : tvVendorId;
  const bytes = [opcode, ...operands.slice(hasId ? 3 : 0)];
  return RULES[vendorId ?? -1]?.find(([pattern]) => pattern.every((byte, at) => byte === bytes[at]))?.[1];
}
