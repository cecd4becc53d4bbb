package io.kerf.cli.chunk;

import java.nio.ByteBuffer;

/** What tells chunks apart: half of a SHA-256, or a hash list's hash and size. */
record ChunkId(long high, long low) {
    static ChunkId ofDigest(byte[] digest) {
        ByteBuffer words = ByteBuffer.wrap(digest);
        return new ChunkId(words.getLong(), words.getLong());
    }
}
