// Reads a list of any format into a table, a piece at a time.
import { releaseFreedMemory } from "../../../ffi/heap.ts";
import { YagiError } from "../../../pipeline/base/errors.ts";
import { isHttpUrl } from "../../base/files.ts";
import { forEachIndex, type Steps } from "../../base/steps.ts";
import { decodePieces, looksMisread, looksNonWestern } from "../../base/text_file.ts";
import type { ListProblem } from "../channel.ts";
import { type Line, linesOf, numbersFor, type Unnumbered } from "../entries.ts";
import { type Format, MAX_ENTRIES, READERS, recognise, TOO_MANY_ENTRIES } from "../parse_channels.ts";
import { ByteStore } from "./byte_store.ts";
import type { ChannelTable } from "./channel_table.ts";
import { describeRow, makeColumns } from "./columns.ts";
import { allocate, combine, hashOf, release } from "./hash_index.ts";
import { finishList, type ListFacts, type StoredList } from "./list_file.ts";
import { identifyRows, MAX_DEPARTED } from "./match_rows.ts";

export const MAX_LIST_BYTES = 512 * 2 ** 20;
export const TOO_LARGE = `it is over the limit of ${MAX_LIST_BYTES / 2 ** 20} MiB`;
/** A reader cannot be paused between two entries. */
const MAX_BYTES_WITHOUT_ENTRY = 16 * 2 ** 20;
/** What an #EXTM3U line says is repeated in each record, so these can outgrow their list. */
const MAX_RECORD_BYTES = 2 ** 30;
const CHUNK_BYTES = 2 ** 15;
const ENTRIES_PER_STEP = 16;
/** A long download leaves 100 MB of freed buffers with malloc. They are given back while the columns grow. */
const ENTRIES_PER_TRIM = 50_000;
const MAX_PROBLEMS_REPORTED = 10;
/** Readers report nearly in the order of the lines, so the first few are among these. */
const MAX_PROBLEMS_KEPT = 100;
/** A few names come garbled from the air, which is no fault of the file. */
const ORDINARY_GARBLED_SHARE = 0.01;

export function refusal(name: string, why: string): YagiError {
  return new YagiError(
    "bad-channel-list",
    `Cannot use the channel list ${name} (${why}): name another, or make one with yagi scan`,
  );
}

export interface ReadOptions {
  /** For messages. */
  name: string;
  /** It comes from a server: it may name no local file, and its channels keep their numbers. */
  isFetched: boolean;
  /** Its last edition. */
  previous?: ChannelTable;
  /** Where it may be saved. */
  folder?: string;
  stamp?: string;
}

const [LINE_FEED, SPACE] = [0x0a, 0x20];

/** Counts the lines that begin an entry without parsing them. It counts too few in UTF-16, or if lines are indented. */
function* countEntries(source: ByteStore, format: Format): Steps<number> {
  const begins = Array.from(
    { length: 256 },
    (_, byte) => byte > SPACE && (format === "dvbv5" ? /\[/ : /\w/).test(String.fromCharCode(byte)),
  );
  let [count, isAtLineStart] = [0, true];
  for (const chunk of source.chunks(8 * CHUNK_BYTES)) {
    if (isAtLineStart && begins[chunk[0]]) count++;
    isAtLineStart = chunk.at(-1) === LINE_FEED;
    for (let at = chunk.indexOf(LINE_FEED); at >= 0; at = chunk.indexOf(LINE_FEED, at + 1)) {
      if (begins[chunk[at + 1]]) count++;
    }
    if (count > MAX_ENTRIES) break;
    yield;
  }
  return count;
}

/** A server may not send us to a file of the box's, or to one of its devices. */
function namesLocalFile({ url }: Unnumbered): boolean {
  return url !== undefined && !/^(?!file:)[a-z][\w+.-]*:\/\//i.test(url);
}

/** What is wrong with a list, for its warnings. Channels are noted by their place among the entries. */
class Findings {
  readonly problems: ListProblem[] = [];
  problemCount = 0;
  localPlace?: number;
  readonly misread: { count: number; place?: number } = { count: 0 };
  isEncodingGuessed = false;

  addProblem(problem: ListProblem): void {
    if (++this.problemCount <= MAX_PROBLEMS_KEPT) this.problems.push(problem);
  }

  checkName(name: string, place: number): void {
    if (!looksMisread(name) && !(this.isEncodingGuessed && looksNonWestern(name))) return;
    this.misread.count++;
    this.misread.place ??= place;
  }

  warnings(name: string, numbers: Uint32Array, channelCount: number): string[] {
    const { problems, problemCount, localPlace, misread } = this;
    return [
      localPlace !== undefined &&
      `${name}: channels that name a local file are left out, such as channel ${numbers[localPlace]}`,
      ...problems.slice(0, MAX_PROBLEMS_REPORTED).map(({ line, cause }) => `${name}:${line}: ${cause}`),
      problemCount > MAX_PROBLEMS_REPORTED &&
      `${name}: ${problemCount - MAX_PROBLEMS_REPORTED} more bad lines`,
      misread.count > channelCount * ORDINARY_GARBLED_SHARE &&
      `${name}: the name of channel ${numbers[misread.place!]} looks misread: save the list as UTF-8`,
    ].filter((warning) => warning !== false);
  }
}

/** A server's bad line is not quoted, as it may be an address with a password. */
function withoutQuotation(cause: string): string {
  return cause.replace(/".*"/s, '"…"');
}

/** @throws {YagiError} "bad-channel-list" if it is no list, has no usable channel, or is over a limit. */
export function* readList(source: ByteStore, options: ReadOptions): Steps<StoredList> {
  const { name, isFetched, previous, folder, stamp } = options;
  if (source.size > MAX_LIST_BYTES) throw refusal(name, TOO_LARGE);
  const findings = new Findings();
  let bytesWithoutEntry = 0;
  let lastPiece = "";
  function* chunks(): Generator<Uint8Array> {
    for (const chunk of source.chunks(CHUNK_BYTES)) {
      bytesWithoutEntry += chunk.length;
      if (bytesWithoutEntry > MAX_BYTES_WITHOUT_ENTRY) throw refusal(name, "16 MiB of it hold no entry");
      yield chunk;
    }
  }
  const lines = (): Iterable<Line> => {
    bytesWithoutEntry = 0;
    const pieces = decodePieces(chunks(), () => findings.isEncodingGuessed = true);
    return linesOf(pieces.filter(Boolean).map((piece) => lastPiece = piece));
  };
  const recognised = recognise(lines);
  if ("problem" in recognised) throw refusal(name, recognised.problem);
  const { format } = recognised;
  if (source.size > MAX_ENTRIES && (yield* countEntries(source, format)) > MAX_ENTRIES) {
    throw refusal(name, TOO_MANY_ENTRIES);
  }

  using owned = new DisposableStack();
  const records = owned.use(new ByteStore(folder));
  const capacity = Math.min(MAX_ENTRIES, source.size);
  const columns = makeColumns(capacity + Math.min(MAX_DEPARTED, previous?.columns.number.length ?? 0));
  const wantedNumbers = allocate(capacity);
  const encoder = new TextEncoder();
  const scratch = new Uint8Array(CHUNK_BYTES);
  let header: ListFacts["header"];
  let [length, places, strays, digest, namesDigest, isLastWhole] = [0, 0, 0, 0, 0, true];
  for (const entry of READERS[format](lines())) {
    const { channel, problem, line } = entry;
    bytesWithoutEntry = 0;
    if ((places + strays) % ENTRIES_PER_STEP === 0) yield;
    if (problem) findings.addProblem({ line, cause: isFetched ? withoutQuotation(problem) : problem });
    if (entry.header) header = { ...header, ...entry.header };
    else isLastWhole = channel !== undefined;
    if ((entry.stray ? ++strays : ++places) > MAX_ENTRIES + Number(Boolean(entry.header))) {
      throw refusal(name, TOO_MANY_ENTRIES);
    }
    if (entry.stray) continue;
    if (places % ENTRIES_PER_TRIM === 0) releaseFreedMemory();
    const place = places - 1;
    if (entry.number) wantedNumbers[place] = entry.number;
    if (!channel) continue;
    if (isFetched && namesLocalFile(channel)) {
      findings.localPlace ??= place;
      continue;
    }
    if (isFetched && channel.logo && !isHttpUrl(channel.logo) && !/^data:image\//i.test(channel.logo)) {
      channel.logo = undefined;
    }
    findings.checkName(channel.name, place);
    const record = `${JSON.stringify(channel)}\n`;
    const { read, written } = encoder.encodeInto(record, scratch);
    records.append(read === record.length ? scratch.subarray(0, written) : encoder.encode(record));
    if (records.size > MAX_RECORD_BYTES) throw refusal(name, "its entries are over the limit of 1 GiB");
    describeRow(columns, length, channel);
    digest = combine(hashOf(record, digest), combine(place, entry.number ?? 0));
    namesDigest = namesDigest + combine(columns.name[length], columns.tvgId[length]) >>> 0;
    columns.end[length] = records.size;
    columns.number[length++] = place;
  }
  const [first] = findings.problems.sort((a, b) => a.line - b.line);
  if (!length) throw refusal(name, first ? `line ${first.line}: ${first.cause}` : "it has no channels");

  const numbers = yield* numbersFor(wantedNumbers.subarray(0, places));
  yield* forEachIndex(length, (row) => columns.number[row] = numbers[columns.number[row]]);
  const warnings = findings.warnings(name, numbers, length);
  release(numbers, wantedNumbers);
  const rows = yield* identifyRows(columns, length, previous, { keepsNumbers: isFetched });
  const facts: ListFacts = {
    header,
    warnings,
    digest: [records.size, digest, hashOf(JSON.stringify(header))].join("-"),
    namesDigest,
    endsCleanly: isLastWhole && /[\r\n]$/.test(lastPiece.slice(-1)),
    stamp,
  };
  const list = yield* finishList(records, columns, { length, rows, facts });
  owned.move();
  return list;
}
