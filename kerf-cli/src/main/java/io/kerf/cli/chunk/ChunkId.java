package io.kerf.cli.chunk;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** What tells chunks apart: half of a SHA-256, or a hash list's hash and size. */
record ChunkId(long high, long low) {
    static ChunkId ofDigest(byte[] digest) {
        ByteBuffer words = ByteBuffer.wrap(digest);
        return new ChunkId(words.getLong(), words.getLong());
    }

    static MessageDigest sha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java runtime has SHA-256", e);
        }
    }
}
