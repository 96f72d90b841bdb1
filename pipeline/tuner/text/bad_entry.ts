/** What is wrong with one entry of a list, or with an address. It is no Error, as a list may have a million. */
export class BadEntry {
  constructor(readonly cause: string, readonly line?: number) {}
}
