// The descriptors that libavcodec holds on V4L2 decoders, and the one way to wake a thread that polls one.
import V from "./layouts/v4l2_2.json" with { type: "json" };
import { Descriptor } from "./libc.ts";
import { lazy, openLibrary } from "./library.ts";

const SYMBOLS = {
  // int fd, unsigned long request, int *type. A stalled driver may sleep in it.
  ioctl: { parameters: ["i32", "usize", "buffer"], result: "i32", nonblocking: true },
} as const;

const libc = lazy(() => openLibrary("libc.so.6", "libc6", SYMBOLS));

const QUEUE_PAIRS = [
  [V.V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE, V.V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE],
  [V.V4L2_BUF_TYPE_VIDEO_OUTPUT, V.V4L2_BUF_TYPE_VIDEO_CAPTURE],
];

function isVideoNode(fd: string): boolean {
  try {
    return /^\/dev\/video\d+/.test(Deno.readLinkSync(`/proc/self/fd/${fd}`));
  } catch {
    return false; // Closed since it was listed.
  }
}

/** Every descriptor of this process that is open on a /dev/video node. */
export function videoDescriptors(): number[] {
  try {
    return [...Deno.readDirSync("/proc/self/fd")].map(({ name }) => name).filter(isVideoNode).map(Number);
  } catch {
    return []; // There is no /proc.
  }
}

/**
 * Stops both queues of a memory-to-memory device, which ends every `poll` on it with POLLERR. Any other device is
 * left alone. It does not resolve while the driver blocks.
 *
 * @throws {SystemError} if `fd` is not open.
 */
export async function stopStreaming(fd: number): Promise<void> {
  using own = Descriptor.duplicate(fd);
  const stop = async (type: number): Promise<boolean> =>
    await libc().ioctl(own.fd, BigInt(V.VIDIOC_STREAMOFF), Int32Array.of(type)) === 0;
  for (const [coded, raw] of QUEUE_PAIRS) if (await stop(coded)) await stop(raw);
}
