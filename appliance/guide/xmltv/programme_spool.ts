// Holds a guide's programmes while its file is read: in memory, and in a temporary file once they are many.
import { ByteStore } from "../../channels/table/byte_store.ts";
import { hasNoLength, type Programme } from "./arrange.ts";
import { LimitError } from "./limits.ts";

/** One channel's programmes may have to be arranged in memory. */
const MAX_CHANNEL_CHARACTERS = 2 ** 27;
/** A row holds several programmes of one channel, as reading one back costs a system call or two. */
const ROW_CHARACTERS = 2 ** 13;
/** Of all channels together: some files are in order of time. */
const MAX_UNWRITTEN_CHARACTERS = 2 ** 21;
/** What a programme takes in memory beside its texts. */
const OVERHEAD_CHARACTERS = 32;
/** A programme's texts have no control codes but line feeds. */
const SEPARATOR = "\x1f";
/** A programme has three numbers and three texts. */
const FIELD_COUNT = 3;
const NUMBERS_BYTES = FIELD_COUNT * Float64Array.BYTES_PER_ELEMENT;
const [ENCODER, DECODER] = [new TextEncoder(), new TextDecoder("utf-8", { ignoreBOM: true })];

interface Lane {
  /** Three figures for each row: its offset, its length in bytes, and how many programmes it has. */
  readonly rows: number[];
  count: number;
  characters: number;
  lastStartMs: number;
  isRegular: boolean;
}

export class ProgrammeSpool implements AsyncDisposable {
  readonly #bytes: ByteStore;
  #buffer = new Uint8Array();
  readonly #lanes = new Map<string, Lane>();
  /** The lane that has waited longest comes first. */
  readonly #unwritten = new Map<Lane, { numbers: number[]; records: string[]; characters: number }>();
  #unwrittenCharacters = 0;

  /** @param folder For the file. The temporary folder is often in memory. */
  constructor(folder: string) {
    this.#bytes = new ByteStore(folder);
  }

  /** @throws {Error} with the reason. */
  add(channelId: string, programme: Programme): void {
    const { startMs, stopMs, title, summary, description, minimumAge = 0 } = programme;
    let lane = this.#lanes.get(channelId);
    if (!lane) {
      lane = { rows: [], count: 0, characters: 0, lastStartMs: -Infinity, isRegular: true };
      // A copy, as the id may be a slice of a long text.
      this.#lanes.set(structuredClone(channelId), lane);
    }
    lane.characters += title.length + summary.length + description.length;
    if (lane.characters > MAX_CHANNEL_CHARACTERS) throw new LimitError("128 MiB of text for one channel");
    lane.count++;
    if (startMs < lane.lastStartMs || hasNoLength(programme)) lane.isRegular = false;
    lane.lastStartMs = startMs;

    // Joining copies the texts, which may be slices of a long one.
    const record = [title, summary, description].join(SEPARATOR);
    let row = this.#unwritten.get(lane);
    if (!row) this.#unwritten.set(lane, row = { numbers: [], records: [], characters: 0 });
    row.numbers.push(startMs, stopMs ?? 0, minimumAge);
    row.records.push(record);
    row.characters += record.length + OVERHEAD_CHARACTERS;
    this.#unwrittenCharacters += record.length + OVERHEAD_CHARACTERS;
    if (row.characters >= ROW_CHARACTERS) this.#write(lane);
    while (this.#unwrittenCharacters > MAX_UNWRITTEN_CHARACTERS) {
      this.#write(this.#unwritten.keys().next().value!);
    }
  }

  #bufferOf(bytes: number): Uint8Array<ArrayBuffer> {
    if (this.#buffer.length < bytes) this.#buffer = new Uint8Array(2 * bytes);
    return this.#buffer.subarray(0, bytes);
  }

  /** A row is its programmes' numbers, and then their texts. */
  #write(lane: Lane): void {
    const row = this.#unwritten.get(lane);
    if (!row) return;
    const textAt = row.records.length * NUMBERS_BYTES;
    const bytes = this.#bufferOf(textAt + 3 * row.characters);
    new Float64Array(bytes.buffer, 0, row.numbers.length).set(row.numbers);
    const length = textAt + ENCODER.encodeInto(row.records.join(SEPARATOR), bytes.subarray(textAt)).written;
    const offset = this.#bytes.size;
    this.#bytes.append(bytes.subarray(0, length));
    this.#bytes.forgetPath();
    lane.rows.push(offset, length, row.records.length);
    this.#unwritten.delete(lane);
    this.#unwrittenCharacters -= row.characters;
  }

  /** How many programmes each channel id has. */
  counts(): Iterable<[string, number]> {
    return this.#lanes.entries().map(([id, { count }]) => [id, count]);
  }

  /** Whether its programmes are in order of time, and none depends on what is stored, as those of no length do. */
  isRegular(channelId: string): boolean {
    return this.#lanes.get(channelId)!.isRegular;
  }

  /** In the order of the file, some at a time. */
  *programmesOf(channelId: string): Generator<Programme[]> {
    const lane = this.#lanes.get(channelId)!;
    this.#write(lane);
    for (let row = 0; row < lane.rows.length; row += 3) {
      const [offset, length, count] = lane.rows.slice(row, row + 3);
      const bytes = this.#bytes.readInto(offset, this.#bufferOf(length));
      const numbers = new Float64Array(bytes.buffer, 0, count * FIELD_COUNT);
      const texts = DECODER.decode(bytes.subarray(numbers.byteLength)).split(SEPARATOR);
      const programmes: Programme[] = [];
      for (let at = 0; at < texts.length; at += FIELD_COUNT) {
        programmes.push({
          startMs: numbers[at],
          stopMs: numbers[at + 1] || null,
          minimumAge: numbers[at + 2],
          title: texts[at],
          summary: texts[at + 1],
          description: texts[at + 2],
        });
      }
      yield programmes;
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#bytes.discard();
  }
}
