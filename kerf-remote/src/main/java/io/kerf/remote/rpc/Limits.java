package io.kerf.remote.rpc;

/**
 * What a server takes on at once.
 *
 * @param messageBytes the longest request
 * @param memoryBytes for the requests and replies under way; one caller gets at most half
 */
public record Limits(int messageBytes, int streams, int streamsPerCaller, long memoryBytes) {
    /** A message's bytes exist as they arrived, as parsed, and as they are passed on. */
    static final int COPIES = 3;

    /** The memory in which one caller has room for the longest request together with the longest reply. */
    public static long leastMemoryFor(int messageBytes) {
        return 2L * COPIES * (messageBytes + (1L << 20));
    }
}
