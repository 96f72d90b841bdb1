// Where Yagi keeps things: where systemd says, else where XDG says.

function folder(systemdVariable: string, xdgVariable: string, underHome: string): string {
  const fromSystemd = Deno.env.get(systemdVariable)?.split(":")[0];
  return fromSystemd || `${Deno.env.get(xdgVariable) || `${Deno.env.get("HOME") ?? ""}/${underHome}`}/yagi`;
}

export function configFolder(): string {
  return folder("CONFIGURATION_DIRECTORY", "XDG_CONFIG_HOME", ".config");
}

export function stateFolder(): string {
  return folder("STATE_DIRECTORY", "XDG_STATE_HOME", ".local/state");
}
