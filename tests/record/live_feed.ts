// A live source that the test feeds by hand, and a programme whose every frame can be told apart.
import { becomesReady, Descriptor, write } from "../../ffi/libc.ts";
import { concat, mp2Frame, MPEG2_SEQUENCE, mpeg2Picture, Multiplexer } from "../transport/multiplexer.ts";
import { packetsOf } from "./judges.ts";

export const VIDEO_PID = 0x100;
export const AUDIO_PID = 0x101;
export const GROUP_FRAMES = 10;

export class Programme {
  multiplexer = new Multiplexer();
  frames = 0;

  constructor(readonly sliceBytes = 1000) {}

  /** The next frames, at 25 a second. Each has its number in its PTS. */
  next(count) {
    for (const end = this.frames + count; this.frames < end; this.frames++) {
      const pts = this.frames * 3600;
      const isIntra = this.frames % GROUP_FRAMES === 0;
      if (isIntra) this.multiplexer.tables([[2, VIDEO_PID], [4, AUDIO_PID]]);
      const picture = mpeg2Picture(this.frames % GROUP_FRAMES, isIntra ? 1 : 2, 3, this.sliceBytes);
      this.multiplexer.video(VIDEO_PID, concat(isIntra ? MPEG2_SEQUENCE : [], picture), {
        pts,
        bounded: false,
      });
      this.multiplexer.audio(AUDIO_PID, mp2Frame(), { pts });
    }
    return new Uint8Array(Buffer.concat(this.multiplexer.packets.splice(0)));
  }
}

export function frameNumbersIn(bytes) {
  return packetsOf(bytes, VIDEO_PID).filter((packet) => packet[1] & 0x40).map((packet) => {
    const [high, a, b, c, d] = packet.subarray((packet[3] & 0x20 ? 5 + packet[4] : 4) + 9);
    return ((high >> 1 & 7) * 2 ** 30 + (a << 22 | b >> 1 << 15 | c << 7 | d >> 1)) / 3600;
  });
}

export const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

export function liveFeed(live = true) {
  const { reader, writer } = Descriptor.pipe(2 ** 20);
  return {
    streamHandle: { fd: reader.fd, name: "the test", live },
    /** Returns only when the recorder has taken all but a pipeful. */
    async send(bytes) {
      for (let at = 0; at < bytes.length && await becomesReady(writer.fd, "write");) {
        at += Math.max(0, write(writer.fd, bytes.subarray(at)));
      }
    },
    end: () => writer[Symbol.dispose](),
    [Symbol.dispose]() {
      reader[Symbol.dispose]();
      writer[Symbol.dispose]();
    },
  };
}
