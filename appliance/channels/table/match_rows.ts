// Recognises the channels of a list in its next edition, so that they keep their identities and numbers.
import { forEachIndex, type Steps } from "../../base/steps.ts";
import type { ChannelTable } from "./channel_table.ts";
import type { ColumnName, Columns } from "./columns.ts";
import { allocate, combine, HashIndex, release } from "./hash_index.ts";

/** How many channels that have left a list are remembered, in case they come back. The latest to leave stay. */
export const MAX_DEPARTED = 200_000;

/**
 * The surest first. Each rule pairs, in the order of the lists, the rows that are still single and agree in its
 * columns. The first column must have a value.
 */
const RULES: { same: ColumnName[]; onlyIfUnique?: true }[] = [
  { same: ["address", "name", "stem", "tvgId", "group"] },
  { same: ["stem", "name", "tvgId", "group"] },
  { same: ["address", "name"] },
  { same: ["stem", "name"] },
  { same: ["tvgId", "name", "group"] },
  { same: ["tvgId", "name"] },
  { same: ["address", "stem"] },
  { same: ["tvgId", "stem"] },
  { same: ["stem"], onlyIfUnique: true },
  { same: ["service", "name"] },
  { same: ["name", "group"] },
  { same: ["name"] },
  { same: ["tvgId"], onlyIfUnique: true },
  { same: ["service"], onlyIfUnique: true },
];
const REMEMBERED: ColumnName[] = [
  "address",
  "name",
  "stem",
  "service",
  "tvgId",
  "group",
  "number",
  "idHigh",
  "idLow",
];

/** For each new row its old one plus 1, or 0; and for each old row whether it has been found. */
function* pairRows(
  old: Columns,
  fresh: Columns,
  length: number,
): Steps<[Uint32Array<ArrayBuffer>, Uint8Array]> {
  const oldLength = old.number.length;
  const [partners, isFound] = [allocate(length), new Uint8Array(oldLength)];
  let pairs = 0;
  for (const { same, onlyIfUnique } of RULES) {
    if (pairs === Math.min(length, oldLength)) break;
    const [before, after] = [old, fresh].map((columns) => same.map((name) => columns[name]));
    const keyAt = (columns: Uint32Array[], row: number): number =>
      columns[0][row] && columns.reduce((key, column) => combine(key, column[row]), 0);
    const keys = allocate(oldLength);
    yield* forEachIndex(oldLength, (row) => {
      if (onlyIfUnique || !isFound[row]) keys[row] = keyAt(before, row);
    });
    using index = yield* HashIndex.of(keys);
    using rivals = onlyIfUnique ? yield* HashIndex.of(after[0].subarray(0, length)) : null;
    // By the first row of a key: the last one that has been paired, plus 1.
    const cursors = allocate(oldLength);
    yield* forEachIndex(length, (row) => {
      const first = partners[row] ? -1 : index.first(keyAt(after, row));
      if (first < 0) return;
      if (rivals && (index.after(first) >= 0 || rivals.after(rivals.first(after[0][row])) >= 0)) return;
      const match = cursors[first] ? index.after(cursors[first] - 1) : first;
      if (match < 0 || isFound[match] || before.some((column, at) => column[match] !== after[at][row])) {
        return;
      }
      cursors[first] = partners[row] = match + 1;
      isFound[match] = 1;
      pairs++;
    });
    release(keys, cursors);
  }
  return [partners, isFound];
}

/** An identity follows from what the channel is when it is first seen, so two processes arrive at the same. */
function* giveIds(columns: Columns, rows: number): Steps {
  const { idHigh, idLow, name, address, stem, group } = columns;
  using index = yield* HashIndex.of(idLow.subarray(0, rows));
  const twins = allocate(rows);
  yield* forEachIndex(rows, (row) => {
    if (idLow[row]) return;
    const wanted = combine(name[row], address[row]);
    const holder = index.first(wanted);
    let id = wanted;
    while (index.first(id) >= 0) id = combine(wanted, ++twins[holder]);
    idHigh[row] = combine(stem[row], group[row]);
    idLow[row] = id;
    index.add(row);
  });
  release(twins);
}

/** A new channel has the number that the list gives it, unless another has had that. Then it goes to the end. */
function* keepNumbers(old: Columns, { number }: Columns, partners: Uint32Array): Steps {
  using taken = yield* HashIndex.of(old.number);
  let highest = 0;
  yield* forEachIndex(old.number.length, (row) => highest = Math.max(highest, old.number[row]));
  yield* forEachIndex(partners.length, (row) => {
    if (partners[row]) number[row] = old.number[partners[row] - 1];
    else if (taken.first(number[row]) >= 0) number[row] = 0;
    highest = Math.max(highest, number[row]);
  });
  yield* forEachIndex(partners.length, (row) => number[row] ||= ++highest);
}

/**
 * Gives the first `length` rows of `columns` their identities, and adds the channels that have left after them.
 * Returns how many rows there are then.
 */
export function* identifyRows(
  columns: Columns,
  length: number,
  previous: ChannelTable | undefined,
  { keepsNumbers }: { keepsNumbers: boolean },
): Steps<number> {
  let rows = length;
  if (previous) {
    const old = previous.columns;
    const [partners, isFound] = yield* pairRows(old, columns, length);
    yield* forEachIndex(length, (row) => {
      if (!partners[row]) return;
      columns.idHigh[row] = old.idHigh[partners[row] - 1];
      columns.idLow[row] = old.idLow[partners[row] - 1];
    });
    if (keepsNumbers) yield* keepNumbers(old, columns, partners);
    release(partners);
    yield* forEachIndex(isFound.length, (row) => {
      if (isFound[row] || rows === length + MAX_DEPARTED) return;
      for (const name of REMEMBERED) columns[name][rows] = old[name][row];
      rows++;
    });
  }
  yield* giveIds(columns, rows);
  return rows;
}
