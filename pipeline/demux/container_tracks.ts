// Which of a container's tracks are played, and how they are described.
import { Decoder } from "../../ffi/ffmpeg/avcodec.ts";
import { FfmpegError } from "../../ffi/ffmpeg/avutil.ts";
import { YagiError } from "../base/errors.ts";
import type { ContainerReader, ContainerTrack } from "../source/container/container_reader.ts";
import { languageRank } from "../transport/languages.ts";
import { CONTENT_SERVICE_ID } from "../transport/service.ts";
import type { DecoderSetup } from "../types/decoder_setup.ts";
import type { Orientation } from "../types/orientation.ts";
import type { Program, Track } from "./demuxer.ts";

/** The matrix takes (x, y) to (ax + cy, bx + dy), with y downwards. Other angles go to the nearest right one. */
function orientationOf([a, b, c, d]: readonly number[]): Orientation | undefined {
  const mirrored = a * d - b * c < 0;
  // Mirroring leaves the y axis as it is, so that shows the turn.
  const degrees = ([0, 90, 180, 270] as const)[Math.round(Math.atan2(-c, d) / (Math.PI / 2)) & 3];
  return degrees || mirrored ? { degrees, mirrored } : undefined;
}

export function toTrack({ index, kind, codec, language, displayMatrix }: ContainerTrack): Track {
  const orientation = kind === "video" && displayMatrix && orientationOf(displayMatrix);
  return { id: index, kind, codec, language, ...orientation && { orientation } };
}

export function programOf({ container, title, tracks }: ContainerReader): Program {
  return {
    id: CONTENT_SERVICE_ID,
    name: title,
    scrambled: false,
    container: container.name,
    tracks: tracks.map(toTrack),
  };
}

/** A decoder that cannot be opened later would fail its whole thread, and not only this source. */
function opens({ decoder, parameters }: DecoderSetup): boolean {
  try {
    new Decoder(decoder, { threads: "1" }, {}, parameters)[Symbol.dispose]();
    return true;
  } catch (error) {
    if (error instanceof FfmpegError) return false;
    throw error;
  }
}

/** Of the tracks of pictures and sound that can be decoded, by their index. */
export function decoderSetups(reader: ContainerReader): Map<number, DecoderSetup> {
  return new Map(
    reader.tracks.filter(({ kind, decoder }) => decoder && (kind === "video" || kind === "audio"))
      .map((track) => [track.index, setupOf(reader, track)] as const)
      .filter(([, setup]) => opens(setup)),
  );
}

/** @throws {YagiError} if there is neither. */
export function chooseContainerTracks(
  { container, tracks }: ContainerReader,
  setups: ReadonlyMap<number, DecoderSetup>,
  languages: readonly string[] | undefined,
): { video: ContainerTrack | null; audio: ContainerTrack | null } {
  const playable = tracks.filter(({ index }) => setups.has(index))
    .sort((a, b) => Number(b.isDefault) - Number(a.isDefault));
  const video = playable.find(({ kind }) => kind === "video") ?? null;
  const audio =
    playable.filter(({ kind }) => kind === "audio").sort((a, b) =>
      Number(a.isSupplementary) - Number(b.isSupplementary) ||
      languageRank(a.language, languages) - languageRank(b.language, languages)
    )[0] ?? null;
  if (video || audio) return { video, audio };
  const codecs = tracks.filter(({ kind }) => kind === "video" || kind === "audio").map(({ codec }) => codec);
  const reason = codecs.length
    ? `this FFmpeg cannot decode its ${[...new Set(codecs)].join(", ")}`
    : "it has no pictures or sound";
  throw new YagiError("nothing-to-play", `The ${container.name} file cannot be played: ${reason}`);
}

function setupOf(reader: ContainerReader, track: ContainerTrack): DecoderSetup {
  const { codec, decoder, parameters, pixelAspect } = track;
  // Extradata would tell the decoder to expect the container's framing.
  const extradata = reader.hasBroadcastFraming(track) ? undefined : parameters.extradata;
  return {
    codec,
    decoder: decoder!,
    parameters: { ...parameters, extradata },
    pixelAspect: pixelAspect ?? undefined,
  };
}
