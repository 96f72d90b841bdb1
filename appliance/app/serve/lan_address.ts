// Which of this machine's addresses to give to another machine on the home network.

/** Containers' bridges and tunnels, which a phone cannot reach. */
const VIRTUAL_INTERFACE = /^(docker|br-|virbr|veth|lxc|lxd|podman|cni|flannel|tun|tap|wg|tailscale|zt)/;
const PRIVATE_IPV4 = /^(10\.|192\.168\.|172\.(1[6-9]|2\d|3[01])\.)/;
/** An IPv6 link-local address needs a zone, which browsers do not take. */
const UNUSABLE = /^(127\.|::1$|fe80:)/;

type Interface = Pick<Deno.NetworkInterfaceInfo, "name" | "address" | "family">;

/** The interfaces that have a default route, from the text of /proc/net/route. */
export function routedInterfaces(table: string): string[] {
  const rows = table.split("\n").map((line) => line.split("\t"));
  return rows.filter((row) => row[1] === "00000000" && row[7] === "00000000")
    .sort((a, b) => Number(a[6]) - Number(b[6])).map(([name]) => name);
}

export function chooseAddress(interfaces: Interface[], routed: string[], allowsIpv6: boolean): string {
  const score = ({ name, address, family }: Interface): number =>
    (VIRTUAL_INTERFACE.test(name) ? 0 : 32) + (address.startsWith("169.254.") ? 0 : 16) +
    (family === "IPv4" ? 8 : 0) + (PRIVATE_IPV4.test(address) ? 4 : 0) +
    (routed.includes(name) ? 2 : 0) + (routed[0] === name ? 1 : 0);
  const usable = interfaces.filter(({ address, family }) =>
    !UNUSABLE.test(address) && (allowsIpv6 || family === "IPv4")
  );
  return usable.sort((a, b) => score(b) - score(a))[0]?.address ?? "127.0.0.1";
}

/** The host itself, unless it is a wildcard. Ask each time, as DHCP may come late or change its mind. */
export function reachableHost(listenHost: string): string {
  if (listenHost !== "0.0.0.0" && !/^[0:]+$/.test(listenHost)) return listenHost;
  let routed: string[] = [];
  try {
    routed = routedInterfaces(Deno.readTextFileSync("/proc/net/route"));
  } catch { /* The addresses alone give a good guess. */ }
  return chooseAddress(Deno.networkInterfaces(), routed, listenHost.includes(":"));
}
