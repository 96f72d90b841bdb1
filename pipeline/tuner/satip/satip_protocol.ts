import type { NetworkProtocol } from "../network/protocol.ts";
import { discoverServers, probeServer, type SatipServer } from "./find_server.ts";
import { SatipTuner } from "./tuner.ts";

export const satipProtocol: NetworkProtocol<SatipServer> = {
  probe: probeServer,
  discover: discoverServers,
  open: (server, info, locate) => new SatipTuner(info, server, locate),
};
