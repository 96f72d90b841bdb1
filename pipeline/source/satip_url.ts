// A URL that is a SAT>IP address stands for a tuner source.
import { YagiError } from "../base/errors.ts";
import type { TunerSource } from "../types/source.ts";

export function mayBeSatipUrl(url: string): boolean {
  return /^(satip:|rtsp:.*[?&]msys=)/i.test(url);
}

/**
 * Undefined for any other URL, and for an rtsp:// one whose query only its server may understand.
 *
 * @throws {YagiError} "unsupported" for a satip:// address with no valid tuning.
 */
export async function satipSourceOf(
  url: string,
  tuners?: Pick<TunerSource, "adapter" | "setup">,
): Promise<TunerSource | undefined> {
  if (!mayBeSatipUrl(url)) return;
  const [{ satipReceptionOf }, { sourceOfAddress }] = await Promise.all([
    import("../tuner/satip/address_query.ts"),
    import("../tuner/satip/address_source.ts"),
  ]);
  const reception = satipReceptionOf(url);
  const source = reception && sourceOfAddress({ url, ...reception }, tuners);
  if (source || !/^satip:/i.test(url)) return source;
  const example = "satip://HOST/?freq=474&msys=dvbt&bw=8";
  throw new YagiError("unsupported", `That satip:// address has no valid tuning: write it as in ${example}`);
}
