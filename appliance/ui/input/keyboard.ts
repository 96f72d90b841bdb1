// Keys typed in the terminal that Yagi was started from.
import { CHARACTER_KEYS, keyOfCharacter } from "../../../pipeline/types/character_keys.ts";

export const TERMINAL_KEYS: Record<string, string> = {
  "\x1b[A": "up",
  "\x1b[B": "down",
  "\x1b[C": "right",
  "\x1b[D": "left",
  "\x1b[5~": "yellow",
  "\x1b[6~": "green",
  "\r": "ok",
  "\n": "ok",
  "\x7f": "back",
  "\t": "menu",
  ...CHARACTER_KEYS,
};

/** An escape sequence is one key, so that the letters of one that we do not know are not taken for keys. */
function sequencesIn(typed: string): string[] {
  // deno-lint-ignore no-control-regex
  return typed.replaceAll("\x1bO", "\x1b[").match(/\x1b\[\[?[\d;]*.|./gsu) ?? [];
}

export function keysIn(typed: string): string[] {
  return sequencesIn(typed).flatMap((sequence) => TERMINAL_KEYS[sequence] ?? keyOfCharacter(sequence) ?? []);
}

/** Offers each character to `onText`, and makes a key of what that does not take. */
export function dispatchTyped(
  typed: string,
  onKey: (key: string) => void,
  onText: (text: string) => boolean,
): void {
  for (const sequence of sequencesIn(typed)) {
    const text = sequence === "\x7f" || sequence === "\b" ? "\b" : /^\P{Cc}$/u.test(sequence) ? sequence : "";
    if (text && onText(text)) continue;
    // Backspace is "back" elsewhere, so Escape must be while it deletes.
    for (const key of sequence === "\x1b" && onText("") ? ["back"] : keysIn(sequence)) onKey(key);
  }
}

/** A job in the background would be stopped for touching the terminal. */
function inForeground(): boolean {
  const [, , group, , , foregroundGroup] = Deno.readTextFileSync("/proc/self/stat").split(") ").at(-1)!.split(
    " ",
  );
  return group === foregroundGroup;
}

/** Does nothing unless standard input is a terminal. Disposal puts the terminal back. */
export function listenToKeyboard(
  onKey: (key: string) => void,
  onText: (text: string) => boolean = () => false,
): Disposable | null {
  if (!Deno.stdin.isTerminal() || !inForeground()) return null;
  let listening = true;
  Deno.stdin.setRaw(true, { cbreak: true });
  (async (): Promise<void> => {
    const buffer = new Uint8Array(256);
    for (let count; (count = await Deno.stdin.read(buffer)) && listening;) {
      dispatchTyped(new TextDecoder().decode(buffer.subarray(0, count)), onKey, onText);
    }
  })().catch(() => {});
  return {
    [Symbol.dispose](): void {
      listening = false;
      if (Deno.stdin.isTerminal()) Deno.stdin.setRaw(false);
    },
  };
}
