import { type Field, table, text } from "./fields.ts";

/** The `[keys]` section: by a key of the remote, the key that it stands for or a command. */
export const keyMap: Field<Record<string, string | undefined>> = (value, path) =>
  table(Object.fromEntries(Object.keys(Object(value)).map((name) => [name, text])))(value, path);
