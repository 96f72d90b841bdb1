import { YagiError } from "../../../pipeline/base/errors.ts";

/** The systemd of this machine when `root` is "", else that of a system whose files are in `root`. */
export class Systemd {
  constructor(readonly root: string) {}

  /** It is not, while an image is being prepared. */
  async isRunning(): Promise<boolean> {
    return await Deno.stat(`${this.root}/run/systemd/system`).then(() => true, () => false);
  }

  /** Runs one of its programs on the files. @throws {YagiError} */
  configure(program: string, ...args: string[]): Promise<void> {
    return run(program, this.root ? [`--root=${this.root}`, ...args] : args);
  }

  /** Does nothing unless it is running. @throws {YagiError} */
  async notify(...args: string[]): Promise<void> {
    if (await this.isRunning()) await this.configure("systemctl", ...args);
  }
}

async function run(program: string, args: string[]): Promise<void> {
  let output: Deno.CommandOutput;
  try {
    output = await new Deno.Command(program, { args }).output();
  } catch (cause) {
    if (!(cause instanceof Deno.errors.NotFound)) throw cause;
    throw new YagiError(
      "unsupported",
      `Cannot find ${program}: install systemd, or have your init system run "yagi --kiosk"`,
      { cause },
    );
  }
  if (output.success) return;
  const reason = new TextDecoder().decode(output.stderr).trim().replace(/\s*\n\s*/g, " ");
  throw new YagiError(
    "failed",
    `"${program} ${args.join(" ")}" failed: ${reason || `status ${output.code}`}`,
  );
}
