/** Yields each line of a stream, and null for one of over `maxBytes`, of which nothing is kept. */
export async function* readLines(
  stream: ReadableStream<Uint8Array>,
  maxBytes: number,
): AsyncIterable<string | null> {
  // Null while the rest of an overlong line is skipped.
  let held: number[] | null = [];
  const text = (bytes: number[]): string => new TextDecoder().decode(Uint8Array.from(bytes));
  for await (const chunk of stream.values({ preventCancel: true })) {
    for (const byte of chunk) {
      if (byte === 0x0a) {
        if (held) yield text(held);
        held = [];
      } else if (held) {
        held.push(byte);
        if (held.length > maxBytes) {
          held = null;
          yield null;
        }
      }
    }
  }
  if (held?.length) yield text(held);
}

export async function writeLine(connection: Deno.Conn, line: string): Promise<void> {
  const bytes = new TextEncoder().encode(`${line}\n`);
  for (let at = 0; at < bytes.length;) at += await connection.write(bytes.subarray(at));
}
