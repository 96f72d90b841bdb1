// A frontend's satellite equipment control: LNB voltage, 22 kHz tone and DiSEqC.
import V from "../layouts/dvbv5_0.json" with { type: "json" };
import { Struct } from "../memory.ts";
import type { Device } from "./device.ts";

export type Voltage = "13" | "18" | "OFF";

/** Each method gives false or null where the driver lacks it or fails. */
export class SatelliteControl {
  constructor(private readonly frontend: Device) {}

  voltage(voltage: Voltage): Promise<boolean> {
    return this.frontend.ioctl(V.FE_SET_VOLTAGE, V[`SEC_VOLTAGE_${voltage}`]);
  }

  highVoltage(on: boolean): Promise<boolean> {
    return this.frontend.ioctl(V.FE_ENABLE_HIGH_LNB_VOLTAGE, Number(on));
  }

  tone(on: boolean): Promise<boolean> {
    return this.frontend.ioctl(V.FE_SET_TONE, on ? V.SEC_TONE_ON : V.SEC_TONE_OFF);
  }

  burst(side: "A" | "B"): Promise<boolean> {
    return this.frontend.ioctl(V.FE_DISEQC_SEND_BURST, V[`SEC_MINI_${side}`]);
  }

  /** Three to six bytes. */
  diseqc(bytes: number[]): Promise<boolean> {
    const at = V.dvb_diseqc_master_cmd;
    const command = Struct.zeroed(at.sizeof);
    new Uint8Array(command.view.buffer, at.msg, at.msg_len - at.msg).set(bytes);
    command.view.setUint8(at.msg_len, bytes.length);
    return this.frontend.ioctl(V.FE_DISEQC_SEND_MASTER_CMD, command);
  }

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
