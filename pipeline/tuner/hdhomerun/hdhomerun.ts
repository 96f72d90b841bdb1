// HDHomeRun, as the table of network protocols needs it.
import { sleep } from "../../base/back_off.ts";
import type { NetworkProtocol } from "../network/protocol.ts";
import { httpUrlOf } from "./answers.ts";
import { describeDevice, type HdHomeRun } from "./device.ts";
import { askForDevices } from "./discover.ts";
import type { DiscoverReply } from "./packet.ts";
import { HdHomeRunTuner } from "./tuner.ts";

/** For a device that has answered discovery to describe itself. */
const DESCRIPTION_TIMEOUT_MS = 3000;

/** It is always the sender that is asked, so that a datagram cannot point Yagi at another host. */
function addressOf({ baseUrl }: DiscoverReply, senderIp: string): string {
  const { protocol, port, pathname } = new URL(httpUrlOf(baseUrl) ?? "http://device");
  return `${protocol}//${senderIp}${port && `:${port}`}${pathname.replace(/\/?$/, "/")}`;
}

export const hdhomerun: NetworkProtocol<HdHomeRun> = {
  probe(typed, signal): Promise<HdHomeRun | null> {
    const url = URL.parse(httpUrlOf(typed.includes("://") ? typed : `http://${typed}`) ?? "");
    if (!url) return Promise.resolve(null);
    return describeDevice(url.origin + url.pathname.replace(/\/?((discover|lineup)\.json)?$/, "/"), signal);
  },

  async discover(targets, waitMs, onFound): Promise<HdHomeRun[]> {
    const listening = new AbortController();
    const describing: Promise<HdHomeRun | null>[] = [];
    const asking = askForDevices(targets, listening.signal, (reply, senderIp) => {
      const described = describeDevice(
        addressOf(reply, senderIp),
        AbortSignal.timeout(DESCRIPTION_TIMEOUT_MS),
        reply,
      );
      describing.push(described.then((device) => (device && onFound?.(device), device)));
    });
    await Promise.all([asking, sleep(waitMs).then(() => listening.abort())]);
    return (await Promise.all(describing)).filter((device) => device !== null);
  },

  open: (device, info, locate) => new HdHomeRunTuner(device, info, locate),
};
