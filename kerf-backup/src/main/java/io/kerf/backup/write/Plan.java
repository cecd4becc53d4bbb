package io.kerf.backup.write;

import io.kerf.backup.format.ChunkRef;
import io.kerf.delta.Sketch;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * What is known about a new chunk before the store is asked.
 *
 * @param same a chunk with the same content
 * @param similar possible bases, the likeliest first
 */
record Plan(Digest digest, @Nullable Candidate same, List<Candidate> similar) {
    /**
     * A chunk that is stored, or will be.
     *
     * @param unconfirmed the chunk, if the store has yet to say that it still has it
     */
    record Candidate(
            ChunkRef.Tag tag,
            Sketch sketch,
            CompletableFuture<ChunkRef> ref,
            @Nullable ChunkRef unconfirmed) {
        static Candidate of(ChunkRef ref, boolean isConfirmed) {
            return new Candidate(
                    ref.tag(), ref.sketch(), CompletableFuture.completedFuture(ref), isConfirmed ? null : ref);
        }
    }
}
