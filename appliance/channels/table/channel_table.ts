// One list's channels: columns in memory, and whole entries that are read when they are asked for.
import { runNow, type Steps } from "../../base/steps.ts";
import type { Channel } from "../channel.ts";
import { type Columns, describeRow, type LookupKey, makeColumns } from "./columns.ts";
import { HashIndex } from "./hash_index.ts";

export class ChannelTable {
  readonly #indexes = new Map<LookupKey | "idLow", HashIndex>();

  /** @param length How many channels it has. The rows after them are channels that have left the list. */
  constructor(
    readonly columns: Columns,
    readonly length: number,
    readonly read: (row: number) => Channel,
  ) {}

  static of(channels: readonly Channel[]): ChannelTable {
    const columns = makeColumns(channels.length);
    channels.forEach((channel, row) => {
      describeRow(columns, row, channel);
      columns.number[row] = channel.number;
    });
    return new ChannelTable(columns, channels.length, (row) => channels[row]);
  }

  /** Builds an index now, which its first lookup would otherwise do in one go. */
  *index(column: LookupKey | "idLow"): Steps<HashIndex> {
    const index = this.#indexes.get(column) ??
      (yield* HashIndex.of(this.columns[column].subarray(0, this.length)));
    this.#indexes.set(column, index);
    return index;
  }

  rowsWith(column: LookupKey | "idLow", key: number): Generator<number> {
    return runNow(this.index(column)).rows(key);
  }

  idOf(row: number): string {
    return `${this.columns.idHigh[row].toString(36)}-${this.columns.idLow[row].toString(36)}`;
  }

  rowOf(id: string): number | undefined {
    return this.rowsWith("idLow", parseInt(id.split("-")[1], 36)).find((row) => this.idOf(row) === id);
  }
}
