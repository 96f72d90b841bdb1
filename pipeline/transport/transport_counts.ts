/** What was received, and what had to be left out. */
export interface TransportCounts {
  /** Transport packets read. */
  packets: number;
  /** Times that a sync byte was missing after a packet. */
  syncLosses: number;
  /** Bytes that belonged to no packet. */
  skippedBytes: number;
  /** Packets that the tuner marked as damaged, or whose header is impossible. */
  transportErrors: number;
  /** Gaps in a continuity_counter. */
  continuityErrors: number;
  /** Packets that repeated the one before. */
  duplicatePackets: number;
  /** Sections with a wrong CRC_32. */
  crcErrors: number;
  /** Packets whose payload is scrambled. */
  scrambledPackets: number;
  /** PES packets of the chosen tracks with a bad header. */
  pesErrors: number;
  /** Pictures dropped for exceeding `MAX_FRAME_BYTES`. */
  oversizedFrames: number;
  /** Sections dropped for their length, or because too many tables are held. */
  droppedSections: number;
  /** Packets pushed out of a full backlog. */
  backlogDrops: number;
}

/** All counts at zero. */
export function newTransportCounts(): TransportCounts {
  return {
    packets: 0,
    syncLosses: 0,
    skippedBytes: 0,
    transportErrors: 0,
    continuityErrors: 0,
    duplicatePackets: 0,
    crcErrors: 0,
    scrambledPackets: 0,
    pesErrors: 0,
    oversizedFrames: 0,
    droppedSections: 0,
    backlogDrops: 0,
  };
}
