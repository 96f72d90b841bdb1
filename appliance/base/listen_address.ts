// The values of --listen, and of the settings `listen` and `public_url`.

const DEFAULT_PORT = 9244;

export interface ListenAddress {
  /** An IPv6 address has no brackets. */
  host: string;
  /** With 0 the kernel chooses. */
  port: number;
}

export const DEFAULT_LISTEN: ListenAddress = { host: "0.0.0.0", port: DEFAULT_PORT };

export const LISTEN_REMEDY = `write HOST:PORT, as in 0.0.0.0:${DEFAULT_PORT} or [::]:${DEFAULT_PORT}`;

export function listenAddressIn(text: string): ListenAddress | null {
  const [, ipv6, name, port] = /^(?:\[([\da-f]*:[\da-f:.]+)\]|([\w.-]*)):(\d{1,5})$/i.exec(text) ?? [];
  if (!port || Number(port) > 65_535) return null;
  const address = { host: (ipv6 ?? (name || DEFAULT_LISTEN.host)).toLowerCase(), port: Number(port) };
  return URL.canParse(`http://${formatAddress(address)}`) ? address : null;
}

export function formatAddress({ host, port }: ListenAddress): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

export const PUBLIC_URL_REMEDY = 'write a scheme and a host with no path, as in "https://tv.example.org"';

export function originIn(text: string): string | null {
  const url = URL.parse(text);
  return url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/` ? url.origin : null;
}
