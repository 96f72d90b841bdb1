// The one registry of commands. The socket, the keys and the screen are adapters to it.
import * as v from "valibot";
import { suggest } from "../base/suggest.ts";
import { type Caller, isAllowedOverHttp } from "./http_access.ts";
import { CommandError, type CommandEvent, type Result } from "./results.ts";
import { type Arguments, type CommandCall, type CommandName, SCHEMAS } from "./schemas.ts";

/** A "core" command needs no display or player. A "viewer" command acts on what is being watched. */
export type Scope = "core" | "viewer";

export interface RunOptions {
  /** Ends a long command early. */
  signal?: AbortSignal;
  onEvent?(event: CommandEvent): void;
  /** Set for a network client, which may run only what http_access.ts allows. */
  caller?: Caller;
}

export interface Command<Name extends CommandName = CommandName> {
  name: Name;
  schema: typeof SCHEMAS[Name];
  scope: Scope;
  help: string;
  run(args: Arguments<Name>, options: RunOptions): Result<Name> | Promise<Result<Name>>;
}

export function command<Name extends CommandName>(
  name: Name,
  scope: Scope,
  help: string,
  run: Command<Name>["run"],
): Command {
  return { name, schema: SCHEMAS[name], scope, help, run };
}

export interface RegistryOptions {
  /** Called after each command that succeeds, whichever front end ran it. */
  onDone?(name: CommandName): void;
  /** If false, a command of Yagi's that is not in this registry is refused as "no-viewer". */
  hasViewer?: boolean;
}

export class CommandRegistry {
  readonly #commands: Map<string, Command>;

  constructor(readonly commands: readonly Command[], private readonly options: RegistryOptions = {}) {
    this.#commands = new Map(commands.map((each) => [each.name, each]));
  }

  /** @throws {CommandError} "unknown-command" or "no-viewer". */
  find(name: string, caller?: Caller): Command {
    const found = this.#commands.get(name.toLowerCase());
    if (found) return found;
    if (this.options.hasViewer === false && Object.hasOwn(SCHEMAS, name.toLowerCase())) {
      throw new CommandError("no-viewer", `"${name}" needs a television, and "yagi serve" has no display`);
    }
    const near = suggest(name.toLowerCase(), [...this.#commands.keys()]);
    // "help" is the socket's own.
    const usual = caller ? "the manual lists them" : '"help" lists them';
    const remedy = near ? `did you mean "${near}"?` : usual;
    throw new CommandError("unknown-command", `There is no command "${name}": ${remedy}`);
  }

  /** @throws {CommandError | YagiError} */
  run<Call extends CommandCall>({ name, args }: Call, options?: RunOptions): Promise<Result<Call["name"]>> {
    return this.runJson(name, args, options) as Promise<Result<Call["name"]>>;
  }

  /**
   * As `run`, for a name and arguments that come from outside.
   *
   * @throws {CommandError} "bad-argument" if the command's schema refuses `json`.
   */
  async runJson(name: string, json: unknown = {}, options: RunOptions = {}): Promise<object | void> {
    const found = this.find(name, options.caller);
    const parsed = v.safeParse(found.schema, json);
    if (!parsed.success) {
      const [issue] = parsed.issues;
      const what = v.getDotPath(issue) ?? "arguments";
      throw new CommandError("bad-argument", `"${found.name}" cannot take its ${what}: ${issue.message}`);
    }
    if (options.caller && !await isAllowedOverHttp(found.name, parsed.output, options.caller)) {
      throw new CommandError("forbidden", `That use of "${found.name}" is not allowed over the network`);
    }
    const result = await found.run(parsed.output, options);
    this.options.onDone?.(found.name);
    return result;
  }
}
