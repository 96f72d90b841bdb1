// The form in which a list is kept: a line of JSON for each channel, the columns, a JSON trailer, and its length.
import type { Steps } from "../../base/steps.ts";
import type { ByteStore } from "./byte_store.ts";
import { ChannelTable } from "./channel_table.ts";
import { COLUMN_NAMES, type ColumnName, type Columns, makeColumns } from "./columns.ts";

const FORMAT_VERSION = 1;
const LENGTH_BYTES = 4;
const READ_BYTES = 2 ** 18;

export interface ListFacts {
  /** The attributes of #EXTM3U. */
  header?: Record<string, string>;
  warnings: string[];
  /** Of the entries. It changes when they do. */
  digest: string;
  /** Of the channels' names and tvg-ids, in any order. */
  namesDigest: number;
  /** The text ended in a line break, after a whole entry. */
  endsCleanly: boolean;
  /** The size and time of the file that it was read from. */
  stamp?: string;
}

export interface StoredList {
  table: ChannelTable;
  facts: ListFacts;
  bytes: ByteStore;
}

interface Trailer {
  version: number;
  length: number;
  rows: number;
  /** The others are all zeros. */
  columns: ColumnName[];
  columnsAt: number;
  facts: ListFacts;
}

function tableOf(bytes: ByteStore, columns: Columns, length: number): ChannelTable {
  const decoder = new TextDecoder();
  return new ChannelTable(columns, length, (row) => {
    const start = row && columns.end[row - 1];
    const record = decoder.decode(bytes.read(start, columns.end[row] - start));
    return { number: columns.number[row], ...JSON.parse(record) };
  });
}

/** `bytes` has the records already. */
export function* finishList(
  bytes: ByteStore,
  filled: Columns,
  { length, rows, facts }: Pick<Trailer, "length" | "rows" | "facts">,
): Steps<StoredList> {
  const trailer: Trailer = {
    version: FORMAT_VERSION,
    length,
    rows,
    columns: [],
    columnsAt: bytes.size,
    facts,
  };
  const columns = { ...filled };
  for (const name of COLUMN_NAMES) {
    const column = columns[name] = filled[name].subarray(0, rows);
    const isUsed = column[0] !== 0 || column.some(Boolean);
    yield;
    if (!isUsed) continue;
    trailer.columns.push(name);
    bytes.append(new Uint8Array(column.buffer, 0, column.byteLength));
  }
  const text = new TextEncoder().encode(JSON.stringify(trailer));
  bytes.append(text);
  bytes.append(new Uint8Array(Uint32Array.of(text.length).buffer));
  return { table: tableOf(bytes, columns, length), facts, bytes };
}

/** Null if there is none, or it is damaged or of another version. The list is then read anew. */
export function* openList(bytes: ByteStore): Steps<StoredList | null> {
  try {
    const end = bytes.size - LENGTH_BYTES;
    const [textBytes] = new Uint32Array(bytes.read(end, LENGTH_BYTES).buffer);
    if (textBytes > end) return null;
    const trailer: Trailer = JSON.parse(new TextDecoder().decode(bytes.read(end - textBytes, textBytes)));
    const { version, length, rows, columnsAt, facts } = trailer;
    const columnBytes = rows * Uint32Array.BYTES_PER_ELEMENT;
    if (version !== FORMAT_VERSION) return null;
    if (columnsAt + trailer.columns.length * columnBytes !== end - textBytes) return null;
    const columns = makeColumns(rows);
    const part = new Uint8Array(Math.min(columnBytes, READ_BYTES));
    for (const [at, name] of trailer.columns.entries()) {
      // A file cannot be read straight into a resizable buffer.
      const target = new Uint8Array(columns[name].buffer);
      for (let done = 0; done < columnBytes; done += part.length) {
        target.set(
          bytes.readInto(columnsAt + at * columnBytes + done, part.subarray(0, columnBytes - done)),
          done,
        );
        yield;
      }
    }
    const table = tableOf(bytes, columns, length);
    table.read(0);
    table.read(length - 1);
    return { table, facts, bytes };
  } catch {
    return null;
  }
}
