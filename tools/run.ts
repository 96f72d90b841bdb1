/** Runs a program on this terminal, with no input. @throws when it is absent or fails. */
export async function run(program: string, args: string[], options: Deno.CommandOptions = {}): Promise<void> {
  const status = await new Deno.Command(program, { args, stdin: "null", ...options }).spawn().status;
  if (!status.success) throw new Error(`"${program} ${args[0]}" failed with status ${status.code}`);
}

/** What a program prints, whatever its exit status, or `undefined` when there is no such program. */
export async function outputOf(program: string, args: string[]): Promise<string | undefined> {
  try {
    const { stdout } = await new Deno.Command(program, { args, env: { LC_ALL: "C" } }).output();
    return new TextDecoder().decode(stdout);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

/** Runs a tool's body, and turns a failure into its message and status 1. */
export async function runTool(body: () => Promise<void>): Promise<void> {
  try {
    await body();
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    Deno.exitCode = 1;
  }
}
