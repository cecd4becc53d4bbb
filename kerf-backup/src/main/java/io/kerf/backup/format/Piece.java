package io.kerf.backup.format;

import io.kerf.store.ObjectId;
import java.util.List;

/** A stretch of a file's content. It is never empty. */
public sealed interface Piece {
    /** How deeply branches may nest. */
    int MAX_NESTING = 12;

    long length();

    static long totalLength(List<Piece> pieces) {
        long total = 0;
        for (Piece piece : pieces) {
            total += piece.length();
        }
        return total;
    }

    /** Zeros that take no room on disk. */
    record Hole(long length) implements Piece {}

    /** Part or all of a chunk. */
    record Slice(ChunkRef chunk, int offset, long length) implements Piece {
        public static Slice all(ChunkRef chunk) {
            return new Slice(chunk, 0, chunk.length());
        }
    }

    /** Further pieces, in an object of their own, so that a file of any size has a short entry. */
    record Branch(ObjectId id, long length) implements Piece {}
}
