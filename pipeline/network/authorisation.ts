// Answers an HTTP or RTSP server's demand for a password. Tvheadend asks for Digest (RFC 7616) by default.
import { createHash } from "node:crypto";

export interface Credentials {
  user: string;
  password: string;
}

const HASHES: Record<string, string> = { "MD5": "md5", "SHA-256": "sha256", "SHA-512-256": "sha512-256" };

/** The Authorization header for a request for `target`, or null if the challenge is of a kind that we do not know. */
export function authorise(
  challenge: string,
  { user, password }: Credentials,
  target: string,
  clientNonce: string = crypto.randomUUID(),
  { method, nonceCount }: { method: string; nonceCount: number } = { method: "GET", nonceCount: 1 },
): string | null {
  const digestAt = challenge.search(/\bDigest\s/i);
  if (digestAt < 0) {
    return /\bBasic\b/i.test(challenge)
      ? `Basic ${new TextEncoder().encode(`${user}:${password}`).toBase64()}`
      : null;
  }
  // A server may offer several, and the first one's values must not be mixed with the others'.
  const [digest] = challenge.slice(digestAt).split(/, *(?:Digest|Basic) /i);
  const valueOf = (name: string): string | undefined => {
    const found = new RegExp(`\\b${name}=(?:"([^"]*)"|([^\\s,]*))`, "i").exec(digest);
    return found?.[1] ?? found?.[2];
  };
  const [realm, nonce, opaque, algorithm = "MD5"] = ["realm", "nonce", "opaque", "algorithm"].map(valueOf);
  const hashName = HASHES[algorithm.toUpperCase()];
  if (!hashName || !nonce) return null;
  const hash = (...parts: (string | undefined)[]): string =>
    createHash(hashName).update(parts.join(":")).digest("hex");
  const counted = valueOf("qop") ? [nonceCount.toString(16).padStart(8, "0"), clientNonce, "auth"] : [];
  const response = hash(hash(user, realm, password), nonce, ...counted, hash(method, target));
  // A header is bytes, and the hash is of the name in UTF-8.
  const username = String.fromCharCode(...new TextEncoder().encode(user));
  const quoted = { username, realm, nonce, uri: target, response, opaque, cnonce: counted[1] };
  return `Digest ${
    [
      ...Object.entries(quoted).filter(([, value]) => value !== undefined).map(([name, value]) =>
        `${name}=${JSON.stringify(value)}`
      ),
      `algorithm=${algorithm}`,
      ...counted.length ? [`nc=${counted[0]}`, "qop=auth"] : [],
    ].join(", ")
  }`;
}
