// A frontend's satellite equipment control: LNB voltage, 22 kHz tone and DiSEqC.
import V from "../layouts/dvbv5_0.json" with { type: "json" };
import { Struct } from "../memory.ts";
import type { DvbDevice } from "./device.ts";
import { dvbv5 } from "./libdvbv5.ts";

export type Voltage = "13" | "18" | "OFF";

/** Each method gives false or null where the driver lacks it or fails. */
export class SatelliteControl {
  constructor(private readonly frontend: DvbDevice) {}

  #call(start: (parms: Deno.PointerObject) => Promise<number>, kept?: unknown): Promise<boolean> {
    return this.frontend.call(() => start(this.frontend.parms.pointer), kept);
  }

  voltage(voltage: Voltage): Promise<boolean> {
    return this.#call((parms) =>
      dvbv5().dvb_fe_sec_voltage(parms, Number(voltage !== "OFF"), Number(voltage === "18"))
    );
  }

  highVoltage(on: boolean): Promise<boolean> {
    return this.#call((parms) => dvbv5().dvb_fe_lnb_high_voltage(parms, Number(on)));
  }

  tone(on: boolean): Promise<boolean> {
    return this.#call((parms) => dvbv5().dvb_fe_sec_tone(parms, on ? V.SEC_TONE_ON : V.SEC_TONE_OFF));
  }

  burst(side: "A" | "B"): Promise<boolean> {
    return this.#call((parms) => dvbv5().dvb_fe_diseqc_burst(parms, Number(side === "B")));
  }

  /** Three to six bytes. */
  diseqc(bytes: number[]): Promise<boolean> {
    const command = Uint8Array.from(bytes);
    return this.#call((parms) => dvbv5().dvb_fe_diseqc_cmd(parms, command.length, command), command);
  }

  /** Not by `dvb_fe_diseqc_reply`, which gives the kernel its struct in place of a pointer, and so always fails. */
  async reply(timeoutMs: number): Promise<number[] | null> {
    const at = V.dvb_diseqc_slave_reply;
    const reply = Struct.zeroed(at.sizeof);
    reply.setI32(at.timeout, timeoutMs);
    if (!await this.frontend.ioctl(V.FE_DISEQC_RECV_SLAVE_REPLY, reply)) return null;
    return [...reply.copyBytes(at.msg, Math.min(reply.view.getUint8(at.msg_len), at.msg_len - at.msg))];
  }

  resetOverload(): Promise<boolean> {
    return this.frontend.ioctl(V.FE_DISEQC_RESET_OVERLOAD);
  }

  legacySwitch(command: number): Promise<boolean> {
    return this.frontend.ioctl(V.FE_DISHNETWORK_SEND_LEGACY_CMD, command);
  }
}
