// Numbers the line-up. Each list has thousands of its own, so that no list's growth moves another's channels.
import { forEachIndex, type Steps } from "../../base/steps.ts";
import { type LineupPart, positionOfId } from "../lineup.ts";
import type { ChannelTable } from "../table/channel_table.ts";
import { allocate } from "../table/hash_index.ts";
import type { Blocks, UserData } from "./user_store.ts";

const BLOCK_NUMBERS = 1000;

export interface NumberedList {
  id: string;
  /** Missing while it cannot be read. Its thousands stay reserved. */
  table?: ChannelTable;
  /** It keeps its own numbers, and others give way: "always", or only when it is "new" to the line-up. */
  precedence?: "always" | "new";
}

function* blocksUsedBy(table: ChannelTable | undefined): Steps<number[]> {
  const used = new Set<number>();
  yield* forEachIndex(
    table?.length ?? 0,
    (row) => used.add(Math.floor(table!.columns.number[row] / BLOCK_NUMBERS)),
  );
  return [...Uint32Array.from(used).sort()];
}

/** For each list, where each of its thousands goes. What is newly given is added to `stored`. */
function* placeBlocks(lists: NumberedList[], stored: Record<string, Blocks>): Steps<Map<number, number>[]> {
  const taken = new Set<number>();
  const wanting: { id: string; own: number; placed: Map<number, number> }[] = [];
  const places: Map<number, number>[] = [];
  for (const { id, table, precedence } of lists) {
    const placed = new Map<number, number>();
    const used = yield* blocksUsedBy(table);
    if (precedence === "new" && table) stored[id] ??= Object.fromEntries(used.map((own) => [own, [own]]));
    for (const own of used) {
      const block = precedence === "always" ? own : stored[id]?.[own]?.find((each) => !taken.has(each));
      if (block === undefined) wanting.push({ id, own, placed });
      else taken.add(placed.set(own, block).get(own)!);
    }
    places.push(placed);
  }
  const blocksOf = (id: string): number[] => Object.values(stored[id] ?? {}).flat();
  for (const { id } of lists) for (const block of blocksOf(id)) taken.add(block);
  const given = new Set<number>();
  let block = 0;
  for (const [at, { id, own, placed }] of wanting.entries()) {
    block = wanting[at - 1]?.id === id ? Math.max(block, own) : own;
    while (taken.has(block)) block++;
    taken.add(block);
    given.add(block);
    placed.set(own, block);
    ((stored[id] ??= {})[own] ??= []).push(block);
    yield;
  }
  // A list that is no longer named loses its claim on what has now been given to another.
  for (const id of Object.keys(stored)) {
    if (!lists.some((list) => list.id === id) && blocksOf(id).some((each) => given.has(each))) {
      delete stored[id];
    }
  }
  return places;
}

/** A channel whose number the user has given to another takes the one that the other has left. */
function* applyMoves(numbers: Uint32Array, parts: LineupPart[], moves: UserData["numbers"]): Steps {
  const moved = new Map<number, number>();
  /** By a number that has been given to a channel: the one that it had. */
  const left = new Map<number, number>();
  for (const [id, number] of Object.entries(moves)) {
    const position = positionOfId(parts, id);
    if (position === undefined || left.has(number)) continue;
    moved.set(position, number);
    left.set(number, numbers[position]);
  }
  if (!moved.size) return;
  yield* forEachIndex(numbers.length, (position) => {
    if (moved.has(position)) numbers[position] = moved.get(position)!;
    else while (left.has(numbers[position])) numbers[position] = left.get(numbers[position])!;
  });
}

/** The numbers of the channels of `lists`, one list after the other. It adds to `user.blocks`. */
export function* numberLists(
  lists: NumberedList[],
  user: Pick<UserData, "blocks" | "numbers">,
): Steps<Uint32Array> {
  const places = yield* placeBlocks(lists, user.blocks);
  const numbers = allocate(lists.reduce((sum, { table }) => sum + (table?.length ?? 0), 0));
  const parts: LineupPart[] = [];
  let position = 0;
  for (const [at, { id, table }] of lists.entries()) {
    if (!table) continue;
    parts.push({ id, table });
    yield* table.index("idLow");
    yield* forEachIndex(table.length, (row) => {
      const own = table.columns.number[row];
      numbers[position++] = places[at].get(Math.floor(own / BLOCK_NUMBERS))! * BLOCK_NUMBERS +
        own % BLOCK_NUMBERS;
    });
  }
  yield* applyMoves(numbers, parts, user.numbers);
  return numbers;
}
