// What the tuner manager needs of a kind of tuner. dvb/ has the kernel's devices, and network/ the rest.
import type { YagiError } from "../base/errors.ts";
import type { ExpectedIds, TunerSource } from "../types/source.ts";
import type { Priority, Subscription } from "../types/subscription.ts";
import type { TunerSetup } from "../types/tuner_setup.ts";
import type { DeliverySystem, Tuning } from "../types/tuning.ts";
import type { SignalReading } from "./signal_reading.ts";

export type ProtocolName = "satip" | "hdhomerun";

/** Which tuner of which network device a frontend is. */
export interface NetworkAddress {
  protocol: ProtocolName;
  id: string;
  /** From 0. */
  index: number;
  /** Its id, and every `host:port` that is known to mean the device. */
  servers: readonly string[];
  /** Only a stream's URL has named it, so it serves only sources that name it. */
  isUnlisted: boolean;
}

export interface FrontendAddress {
  adapter: number;
  frontend: number;
  /** Frontends that feed the same demux are one tuner. */
  demux: number;
  network?: NetworkAddress;
}

/** A limit of 0 is one that the driver does not state. */
export interface FrontendInfo extends FrontendAddress {
  name: string;
  systems: DeliverySystem[];
  /** For satellite, the intermediate frequency: after the LNB. */
  frequencyHz: { least: number; most: number; step: number };
  symbolRate: { least: number; most: number };
  /** The kernel's names without `FE_CAN_`, such as QAM_256 and MULTISTREAM. */
  capabilities: string[];
}

/** How a frontend would receive a multiplex. A back end adds what it needs, as plain data. */
export interface Plan {
  tuning: Tuning;
  /** `shared` names each rotor or Unicable user band that other tuners reach too, with the setting needed of it. */
  dish?: { shared: Record<string, string> };
}

/**
 * Pure, so that a dry run can call it too.
 *
 * @throws {YagiError} "unsupported" if the frontend cannot receive the multiplex.
 */
export type Planner = (tuning: Tuning, setup: TunerSetup, info: FrontendInfo) => Plan;

/** How strong a subscriber's claim to a tuner is. */
export interface Claim {
  priority: Priority;
  /** Among claims of one priority, a lower number takes the tuner from a higher. The default is 0. */
  order?: number;
}

/** One subscriber, as its tuner sees it. */
export interface TunerUser extends Claim {
  /** Several, if it reads several services. */
  expected?: ExpectedIds | ExpectedIds[];
  /** Set when the tuner has been taken for a stronger claim. */
  evicted?: YagiError;
  onNotice?: (message: string) => void;
  /** Called when `evicted`, or the tuner's status or `failure`, may have changed. */
  onChange?: () => void;
  /** By adapter, the network tuners that it was given and that turned out to be taken or unreachable. */
  refusals?: Map<number, YagiError>;
}

/** All that the allocation policy knows of an open tuner. */
export interface TunerState {
  readonly info: FrontendInfo;
  /** Undefined until it is first started. */
  readonly plan: Plan | undefined;
  /** It has locked on this multiplex, even if it is not locked now. */
  readonly hasLocked: boolean;
  readonly failure?: YagiError;
  readonly users: ReadonlySet<Claim>;
}

export interface LockOptions {
  signal?: AbortSignal;
  /** Counted from when the tuner begins to search, and a rotor has arrived. */
  lockTimeoutMs?: number;
  /** A shorter timeout, for when the tuner sees not even a carrier. */
  giveUpWithoutSignalMs?: number;
  /** False resolves as soon as the search begins, and the search never ends. */
  waitForLock?: boolean;
}

/** One subscriber's copy of a tuner's transport stream. */
export interface TunerStream extends Subscription {
  /** Error ratios are over the time since this subscriber last asked, so the first reading has none. */
  signal(): Promise<SignalReading>;
  /** The parameters that the tuner detected, with the frequency that was asked for. */
  detectedTuning(): Promise<Tuning>;
}

/** An open tuner. Between `start` and `stop` it keeps itself on its multiplex. */
export interface Tuner extends TunerState, AsyncDisposable {
  /** Only the pool adds and removes them. */
  readonly users: Set<TunerUser>;
  readonly isLocked: boolean;
  /** False once it has been unplugged. */
  isPresent(): Promise<boolean>;
  /** Tunes by a plan of its own back end or, without one, carries on with the multiplex that it was on. */
  start(plan?: Plan): void;
  stop(): void;
  /** A user's `expected` has changed. */
  onExpectedChanged?(): void;
  /** @throws {YagiError} "no-signal", the tuner's `failure`, or the user's `evicted`. */
  openStream(user: TunerUser, tuning: Tuning, options: LockOptions): Promise<TunerStream>;
}

export interface TunerBackend {
  /** In the order in which they are tried. It opens none. */
  find(onlyAdapter?: number): Promise<FrontendAddress[]>;
  /** @throws {YagiError} "permission", "busy" or "no-device". */
  describe(address: FrontendAddress): Promise<FrontendInfo>;
  plan: Planner;
  /**
   * The tuner calls `onGone` when it notices that it has been unplugged.
   *
   * @throws {YagiError} "no-firmware", or as `describe` does.
   */
  open(info: FrontendInfo, onGone: () => void): Promise<Tuner>;
  /** The error for when `find` gives nothing. */
  noTunerError(source: TunerSource): YagiError;
}

type Wanted = Pick<TunerSource, "setup" | "server" | "adapter">;

/** The devices that `wanted` names, by its setup or its server. Only `locate` and `locateNext` wait for the network. */
export interface NetworkBackend {
  /** The tuners of those that have answered. */
  known(wanted: Wanted): FrontendInfo[];
  /** Asks the others. Unless it is urgent, one that has just been silent is left alone. */
  locate(wanted: Wanted, isUrgent: boolean): Promise<void>;
  /** Waits for the first of those that are being asked. False if none is. */
  locateNext(wanted: Wanted): Promise<boolean>;
  /** The error for one that has not answered, if there is one. */
  refusal(wanted: Wanted): YagiError | undefined;
  /** Its device has stopped answering, and is to be located again. */
  forget(info: FrontendInfo): void;
  plan: Planner;
  open(info: FrontendInfo): Promise<Tuner>;
}
