import { Decoder, loadDecoders } from "../../../ffi/ffmpeg/avcodec.ts";
import { hasFilter } from "../../../ffi/inventory.ts";
import { AUDIO_CODECS, decoderNameOf, VIDEO_CODECS } from "../../../pipeline/transport/coded_frame.ts";
import { examine, faultIf, type Finding } from "./finding.ts";

const REMEDY = "install a full build of FFmpeg's libraries";

function opens(codec: string): boolean {
  try {
    new Decoder(decoderNameOf(codec))[Symbol.dispose]();
    return true;
  } catch {
    return false;
  }
}

/** A decoder that is missing stops only the channels that use it. */
function decoders(subject: string, codecs: readonly string[]): Promise<Finding> {
  return examine(subject, "fault", () => {
    loadDecoders();
    const present = codecs.filter(opens);
    const missing = codecs.filter((codec) => !present.includes(codec));
    const facts = { present, missing };
    if (!missing.length) return { status: "ok", summary: present.join(", "), facts };
    return { status: faultIf(!present.length), summary: `no ${missing.join(", ")}`, remedy: REMEDY, facts };
  });
}

export async function* checkDecoders(): AsyncIterable<Finding> {
  yield decoders("video", VIDEO_CODECS);
  yield decoders("audio", AUDIO_CODECS);
  yield examine(
    "deinterlacer",
    "fault",
    () =>
      hasFilter("bwdif")
        ? { status: "ok", summary: "bwdif" }
        : { status: "fault", summary: "no bwdif", remedy: REMEDY },
  );
}
