// Lets the appliance read a channel list from the request that has shown a URL to be one.

export interface ListAnswer {
  header(lowerCaseName: string): string | undefined;
  /** Throws if the connection breaks. It is closed when the reader returns. */
  body: AsyncIterator<Uint8Array>;
}

export type ListReader = (answer: ListAnswer) => Promise<void>;

/** On a URL source: called before the subscription fails with a ChannelListError. It may throw another. */
export const READ_LIST: unique symbol = Symbol("read list");

export interface WithListReader {
  [READ_LIST]?: ListReader;
}
