import { YagiError } from "../base/errors.ts";
import { isPlayable, type KnownService, type Multiplex } from "./multiplex.ts";
import { delivers, findService } from "./service_choice.ts";
import { DESCRAMBLING_WAIT_TICKS, FIRST_FRAME_WAIT_TICKS, SDT_WAIT_TICKS } from "./waits.ts";

/** More would not make one readable line. */
const MAX_SERVICES_NAMED = 24;

/** Why no frame has come, once waiting longer is pointless; otherwise null. */
export function startFailure(
  multiplex: Multiplex,
  wanted: number | string | undefined,
  waitedTicks: number,
): YagiError | null {
  const services: KnownService[] = multiplex.listedServices();
  const selected: KnownService | undefined = wanted === undefined ? undefined : findService(services, wanted);
  if (wanted !== undefined && selected === undefined) {
    const { hasPat, hasSdt } = multiplex.tables;
    // An id is known to be wrong from the PAT alone, but the names make the list of use.
    const timeoutTicks: number = hasPat && typeof wanted === "number"
      ? SDT_WAIT_TICKS
      : FIRST_FRAME_WAIT_TICKS;
    return (hasPat && hasSdt) || waitedTicks >= timeoutTicks ? unknownService(wanted, services) : null;
  }
  if (waitedTicks < DESCRAMBLING_WAIT_TICKS) return null;
  const candidates: KnownService[] = selected === undefined ? services : [selected];
  const { census } = multiplex;
  const isScrambled: boolean = selected === undefined && services.every(({ awaitsPmt }) => awaitsPmt)
    ? census.pids.some((pid) => census.isScrambled(pid))
    : candidates.some(({ scrambled }) => scrambled);
  if (isScrambled && !candidates.some((service) => delivers(service, multiplex, waitedTicks))) {
    const clear: KnownService[] = services.filter((service) =>
      !service.scrambled && delivers(service, multiplex, waitedTicks)
    );
    return scrambled(selected, clear);
  }
  return waitedTicks >= FIRST_FRAME_WAIT_TICKS ? nothingToPlay(selected, candidates) : null;
}

function unknownService(wanted: number | string, services: readonly KnownService[]): YagiError {
  const remedy: string = services.length > 0
    ? `Choose one of: ${list(services)}.`
    : "The stream lists no services, so play it without choosing one.";
  return new YagiError("unknown-service", `There is no service ${JSON.stringify(wanted)}. ${remedy}`);
}

function scrambled(selected: KnownService | undefined, clear: readonly KnownService[]): YagiError {
  const subject: string = selected === undefined ? "The stream" : `Service ${label(selected)}`;
  const choices: string = clear.length > 0 ? `: ${list(clear)}` : "";
  return new YagiError(
    "scrambled",
    `${subject} is scrambled, and Yagi does not descramble. Choose a free-to-air service${choices}.`,
  );
}

function nothingToPlay(selected: KnownService | undefined, candidates: readonly KnownService[]): YagiError {
  const subject: string = selected === undefined ? "The stream" : `Service ${label(selected)}`;
  const unsupported: Set<string> = new Set(
    candidates.flatMap(({ streams }) => streams)
      .filter((stream) => (stream.kind === "video" || stream.kind === "audio") && !isPlayable(stream))
      .map(({ codec }) => codec),
  );
  const cause: string = unsupported.size > 0
    ? `has no pictures or sound that Yagi can play (not supported: ${[...unsupported].join(", ")})`
    : "delivers no pictures or sound";
  return new YagiError(
    "nothing-to-play",
    `${subject} ${cause}. Run "yagi probe" on it to see what it holds, and choose another service or source.`,
  );
}

function label({ id, name }: KnownService): string {
  return name === null ? `${id}` : `${id} (${name})`;
}

function list(services: readonly KnownService[]): string {
  const named: string = services.slice(0, MAX_SERVICES_NAMED).map(label).join(", ");
  return services.length > MAX_SERVICES_NAMED
    ? `${named} and ${services.length - MAX_SERVICES_NAMED} more`
    : named;
}
