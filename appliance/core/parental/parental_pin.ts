// The parental PIN: checks it, keeps the rules that it guards, and knows who has given it.
import { SerialQueue } from "../../../pipeline/base/serial_queue.ts";
import { hashPin, parentalPath, type ParentalRules, readRules, writeRules } from "./parental_file.ts";

const FREE_TRIES = 3;
/** It doubles with each further wrong try. */
const FIRST_WAIT_MS = 30_000;
const MAX_WAIT_MS = 15 * 60_000;
const UNLOCKED_MS = 4 * 3_600_000;

/** The television, or a paired device by its token's id. */
export type Audience = "television" | number;
export type PinVerdict = "right" | "wrong" | "too-soon" | "no-pin";
export type Restrictions = Pick<ParentalRules, "maxAge" | "channels" | "isUnreadable">;

export interface PinOptions {
  nowMs(): number;
  warn(message: string): void;
  /** The rules have changed, or who is unlocked. */
  onChange(): void;
}

export class ParentalPin {
  readonly #path: string;
  /** Tries made together must each see the count of those before. */
  readonly #queue = new SerialQueue();
  readonly #unlockedAtMs = new Map<Audience, number>();
  /** Undefined until the file has been read. */
  #loaded: ParentalRules | null | undefined;

  constructor(stateFolder: string, private readonly options: PinOptions) {
    this.#path = parentalPath(stateFolder);
  }

  get #rules(): ParentalRules | null {
    if (this.#loaded === undefined) this.#loaded = readRules(this.#path, this.options.warn);
    return this.#loaded;
  }

  /** Null while there is no PIN. */
  get restrictions(): Readonly<Restrictions> | null {
    return this.#rules;
  }

  /** Until the next try is taken. */
  get waitMs(): number {
    const rules = this.#rules;
    if (!rules || rules.wrongTries < FREE_TRIES) return 0;
    const nowMs = this.options.nowMs();
    // A box without a battery may start in 1970.
    rules.wrongAtMs = Math.min(rules.wrongAtMs, nowMs);
    const waitMs = Math.min(FIRST_WAIT_MS * 2 ** (rules.wrongTries - FREE_TRIES), MAX_WAIT_MS);
    return Math.max(0, rules.wrongAtMs + waitMs - nowMs);
  }

  isUnlocked(audience: Audience): boolean {
    return Math.abs(this.options.nowMs() - (this.#unlockedAtMs.get(audience) ?? Infinity)) < UNLOCKED_MS;
  }

  async #verify(pin: string): Promise<PinVerdict> {
    const rules = this.#rules;
    if (!rules) return "no-pin";
    if (rules.isUnreadable) return "wrong";
    if (this.waitMs) return "too-soon";
    const isRight = (await hashPin(pin, rules.salt)).hash === rules.hash;
    if (isRight && !rules.wrongTries) return "right";
    rules.wrongTries = isRight ? 0 : rules.wrongTries + 1;
    rules.wrongAtMs = this.options.nowMs();
    // Before the answer, so that pulling the plug gains no try. A full disk must not lock the parents out.
    await writeRules(this.#path, rules).catch((error) => this.options.warn(error.message));
    return isRight ? "right" : "wrong";
  }

  #withPin(pin: string, action: (rules: ParentalRules) => unknown): Promise<PinVerdict> {
    return this.#queue.run(async () => {
      const verdict = await this.#verify(pin);
      if (verdict === "right") await action(this.#rules!);
      return verdict;
    });
  }

  async #save(rules: ParentalRules | null): Promise<void> {
    await writeRules(this.#path, rules);
    if (rules?.hash !== this.#loaded?.hash) this.#unlockedAtMs.clear();
    this.#loaded = rules;
    this.options.onChange();
  }

  check(pin: string): Promise<PinVerdict> {
    return this.#withPin(pin, () => {});
  }

  unlock(pin: string, audience: Audience): Promise<PinVerdict> {
    return this.#withPin(pin, () => {
      this.#unlockedAtMs.set(audience, this.options.nowMs());
      this.options.onChange();
    });
  }

  /** By default everybody. */
  relock(audience?: Audience): void {
    const audiences = audience === undefined ? [...this.#unlockedAtMs.keys()] : [audience];
    if (audiences.filter((each) => this.#unlockedAtMs.delete(each)).length) this.options.onChange();
  }

  /** `pin` is needed only if there is one. This and those below throw a `YagiError` if the file cannot be written. */
  set(newPin: string, pin: string = ""): Promise<PinVerdict> {
    return this.#queue.run(async () => {
      const verdict = this.#rules ? await this.#verify(pin) : "right";
      const rules = this.#rules ?? { maxAge: null, channels: [], wrongTries: 0, wrongAtMs: 0 };
      if (verdict === "right") await this.#save({ ...rules, ...await hashPin(newPin) });
      return verdict;
    });
  }

  restrict(pin: string, change: (before: Restrictions) => Partial<Restrictions>): Promise<PinVerdict> {
    return this.#withPin(pin, (rules) => this.#save({ ...rules, ...change(rules) }));
  }

  /** The restrictions go with it. */
  remove(pin: string): Promise<PinVerdict> {
    return this.#withPin(pin, () => this.#save(null));
  }

  /** As `remove`, for the box's owner. */
  reset(): Promise<void> {
    return this.#queue.run(() => this.#save(null));
  }
}
