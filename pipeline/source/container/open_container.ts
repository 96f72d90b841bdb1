import { type ContainerInput, ContainerReader } from "./container_reader.ts";
import { checkMp4Index } from "./mp4_boxes.ts";
import { type Container, MP4 } from "./signatures.ts";

/**
 * Opens a whole file or stream. `head` is the start of a stream, which `input` gives too.
 *
 * @throws {YagiError} if it is damaged, encrypted, or needs seeking that `input` cannot do.
 */
export function openContainer(
  container: Container,
  input: ContainerInput,
  head: Uint8Array,
): ContainerReader {
  const isSeekable = input.sizeBytes !== null;
  if (container === MP4) {
    checkMp4Index((position, count) => {
      if (!isSeekable) return head.subarray(position, position + count);
      const bytes = new Uint8Array(count);
      input.seek(position);
      // A read stops at the end of the source's chunk.
      let filled = 0;
      for (let got = 1; got > 0 && filled < count; filled += got) got = input.read(bytes.subarray(filled));
      return bytes.subarray(0, filled);
    }, input.sizeBytes);
  }
  if (isSeekable) input.seek(0);
  return new ContainerReader(container, input);
}
