// Datagram sockets: one that receives UDP for any thread to read, and one that sends to a local service.
import C from "./layouts/c_6.json" with { type: "json" };
import { checkErrno, Descriptor } from "./libc.ts";
import { lazy, openLibrary } from "./library.ts";
import { cString, Struct } from "./memory.ts";

const SYMBOLS = {
  socket: { parameters: ["i32", "i32", "i32"], result: "i32" }, // int domain, int type, int protocol
  bind: { parameters: ["i32", "pointer", "u32"], result: "i32" }, // int fd, const struct sockaddr *, socklen_t
  connect: { parameters: ["i32", "buffer", "u32"], result: "i32" }, // as bind
  // int fd, int level, int name, void *value, socklen_t *
  getsockopt: { parameters: ["i32", "i32", "i32", "buffer", "buffer"], result: "i32" },
  // int fd, int level, int name, const void *value, socklen_t
  setsockopt: { parameters: ["i32", "i32", "i32", "buffer", "u32"], result: "i32" },
  // int fd, const void *, size_t, int flags, const struct sockaddr *, socklen_t; the result fits 32 bits here
  sendto: { parameters: ["i32", "buffer", "usize", "i32", "buffer", "u32"], result: "i32" },
  inet_pton: { parameters: ["i32", "buffer", "pointer"], result: "i32" }, // int af, const char *, void *
} as const;

const libc = lazy(() => openLibrary("libc.so.6", "libc6", SYMBOLS));

interface SocketAddress {
  family: number;
  multicast: boolean;
  struct: Struct;
  bytes: Uint8Array<ArrayBuffer>;
}

function socketAddress(address: string, port: number): SocketAddress {
  const v6 = address.includes(":");
  const { sockaddr_in: four, sockaddr_in6: six } = C;
  const [family, sizeBytes, familyAt, portAt, addressAt] = v6
    ? [C.AF_INET6, six.sizeof, six.sin6_family, six.sin6_port, six.sin6_addr]
    : [C.AF_INET, four.sizeof, four.sin_family, four.sin_port, four.sin_addr];
  const struct = Struct.zeroed(sizeBytes);
  struct.setI16(familyAt, family);
  struct.view.setUint16(portAt, port);
  if (libc().inet_pton(family, cString(address), struct.addressOf(addressAt)) !== 1) {
    throw new RangeError(`"${address}" is not an IP address`);
  }
  const bytes = new Uint8Array(struct.view.buffer);
  return { family, struct, bytes, multicast: v6 ? bytes[addressAt] === 0xff : bytes[addressAt] >> 4 === 0xe };
}

/** @throws {RangeError} unless it is an IP address. */
export function isMulticast(address: string): boolean {
  return socketAddress(address, 0).multicast;
}

function joinRequest(group: SocketAddress, sender: string | undefined): [number, Uint8Array<ArrayBuffer>] {
  const request = new Uint8Array((sender ? C.group_source_req : C.group_req).sizeof);
  request.set(group.bytes, sender ? C.group_source_req.gsr_group : C.group_req.gr_group);
  if (sender) request.set(socketAddress(sender, 0).bytes, C.group_source_req.gsr_source);
  return [sender ? C.MCAST_JOIN_SOURCE_GROUP : C.MCAST_JOIN_GROUP, request];
}

function openSocket(family: number, action: string): Descriptor {
  const type = C.SOCK_DGRAM | C.SOCK_NONBLOCK | C.SOCK_CLOEXEC;
  return new Descriptor(checkErrno(action, () => libc().socket(family, type, 0)));
}

/**
 * Sends one datagram to a Unix socket. A path that starts with a NUL is an abstract name.
 *
 * @throws {SystemError}
 */
export function sendLocalDatagram(path: string, bytes: Uint8Array<ArrayBuffer>): void {
  const action = `send to ${path}`;
  const name = new TextEncoder().encode(path);
  const address = new Uint8Array(C.sockaddr_un.sun_path + name.length);
  new DataView(address.buffer).setUint16(C.sockaddr_un.sun_family, C.AF_UNIX, true);
  address.set(name, C.sockaddr_un.sun_path);
  using socket = openSocket(C.AF_UNIX, action);
  checkErrno(action, () => libc().sendto(socket.fd, bytes, BigInt(bytes.length), 0, address, address.length));
}

export interface UdpOptions {
  /** One of this machine's, or a multicast group. */
  address: string;
  port: number;
  /** For source-specific multicast. */
  sender?: string;
  bufferBytes: number;
}

/** @throws {SystemError}, or {RangeError} for an address that is none. */
export function listenForDatagrams({ address, port, sender, bufferBytes }: UdpOptions): Descriptor {
  const local = socketAddress(address, port);
  const action = `listen on ${address} port ${port}`;
  using owned = new DisposableStack();
  const socket = owned.use(openSocket(local.family, action));
  const setNumber = (name: number, value: number): number =>
    libc().setsockopt(socket.fd, C.SOL_SOCKET, name, Int32Array.of(value), 4);
  if (setNumber(C.SO_RCVBUFFORCE, bufferBytes) < 0) setNumber(C.SO_RCVBUF, bufferBytes);
  // Every listener to a group gets every datagram; a second on a unicast port would take them from the first.
  if (local.multicast) setNumber(C.SO_REUSEADDR, 1);
  checkErrno(action, () => libc().bind(socket.fd, local.struct.pointer, local.bytes.length));
  if (local.multicast) {
    const [name, request] = joinRequest(local, sender);
    const level = local.family === C.AF_INET6 ? C.IPPROTO_IPV6 : C.IPPROTO_IP;
    checkErrno(
      `join the group ${address}`,
      () => libc().setsockopt(socket.fd, level, name, request, request.length),
    );
  }
  owned.move();
  return socket;
}

/**
 * Makes the kernel drop datagrams from other addresses. Port 0 lets them come from any port.
 *
 * @throws {SystemError}
 */
export function acceptOnlyFrom(fd: number, address: string): void {
  const { bytes } = socketAddress(address, 0);
  checkErrno(`reach ${address}`, () => libc().connect(fd, bytes, bytes.length));
}

/** What the kernel has granted, which its own bookkeeping counts against. */
export function receiveBufferBytes(fd: number): number {
  const value = new Int32Array(1);
  libc().getsockopt(fd, C.SOL_SOCKET, C.SO_RCVBUF, value, Uint32Array.of(value.byteLength));
  return value[0];
}

/** A failure is ignored, as the datagram might as well be lost on its way. */
export function sendDatagram(
  fd: number,
  address: string,
  port: number,
  bytes: Uint8Array<ArrayBuffer>,
): void {
  const to = socketAddress(address, port).bytes;
  libc().sendto(fd, bytes, BigInt(bytes.length), 0, to, to.length);
}
