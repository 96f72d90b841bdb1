// Fetches a channel list, and keeps the last good one for when its server is down.
import { YagiError } from "../../pipeline/base/errors.ts";
import { fetchBytes } from "../../pipeline/network/fetch_text.ts";
import { HttpClient } from "../../pipeline/network/http_client.ts";
import { replaceAtomically } from "../base/files.ts";
import { createHash } from "../base/hash.ts";

/** Shorter than usual, as the box can start without the answer. */
const TIMEOUT_WITH_COPY_MS = 20_000;

/**
 * `read` throws a `YagiError` for what is no list, such as a hotel's login page.
 *
 * @throws {YagiError} if neither the server nor the state folder has a list.
 */
export async function fetchList<List>(
  url: string,
  { maxBytes, stateFolder, warn }: {
    maxBytes: number;
    stateFolder?: string;
    warn: (message: string) => void;
  },
  read: (bytes: Uint8Array, name: string) => List,
): Promise<List> {
  const { name } = new HttpClient({ url });
  const folder = stateFolder && `${stateFolder}/fetched-lists`;
  const path = folder && `${folder}/${createHash("sha256").update(url).digest("hex").slice(0, 16)}`;
  const copy = path ? await Deno.readFile(path).catch(() => null) : null;
  let bytes: Uint8Array;
  let list: List;
  try {
    ({ bytes } = await fetchBytes({ url }, { maxBytes, timeoutMs: copy ? TIMEOUT_WITH_COPY_MS : undefined }));
    list = read(bytes, name);
  } catch (error) {
    if (!copy || !(error instanceof YagiError)) throw error;
    warn(`Using the last good copy of the channel list. ${error.message}`);
    return read(copy, name);
  }
  const isKept = copy?.length === bytes.length && copy.every((byte, at) => byte === bytes[at]);
  if (folder && path && !isKept) {
    // A list's addresses often hold passwords. If the folder cannot be made, the writing says why.
    await Deno.mkdir(stateFolder, { recursive: true }).then(() => Deno.mkdir(folder, { mode: 0o700 })).catch(
      () => {},
    );
    await replaceAtomically(path, bytes).catch((error) => warn(error.message));
  }
  return list;
}
