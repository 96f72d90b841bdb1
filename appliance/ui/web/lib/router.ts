// The address after "#" says which page is shown, so the server has only one page to serve.
import { Store } from "./store.ts";

export interface PageProps {
  /** The segments after the page's name. */
  path: string[];
  query: URLSearchParams;
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

function parse(hash: string): PageProps & { name: string } {
  const [, segments, query] = /^#?([^?]*)\??(.*)$/.exec(hash)!;
  const [name = "", ...path] = segments.split("/").filter(Boolean).map(decode);
  return { name, path, query: new URLSearchParams(query) };
}

export const route = new Store(parse(location.hash));
addEventListener("hashchange", () => route.set(parse(location.hash)));

/** `route` follows the address only at the next `hashchange`. */
export function pageInAddress(): string {
  return parse(location.hash).name;
}

export function href(...segments: (string | number)[]): string {
  return `#/${segments.map(encodeURIComponent).join("/")}`;
}

/** With `replace`, Back skips the page that is left. */
export function navigate(target: string, { replace = false } = {}): void {
  if (replace) location.replace(target);
  else location.hash = target;
}
