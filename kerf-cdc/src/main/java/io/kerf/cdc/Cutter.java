package io.kerf.cdc;

/** Cuts the chunks of one input in order, and may remember what it has seen of the bytes ahead. */
interface Cutter {
    /** As {@link Chunker#nextCut}, for the chunk that follows the one before. The bytes may have moved meanwhile. */
    int next(byte[] data, int start, int available);
}
