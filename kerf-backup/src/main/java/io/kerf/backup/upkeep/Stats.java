package io.kerf.backup.upkeep;

import io.kerf.backup.Repository;
import io.kerf.backup.format.ChunkRef;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.Snapshots;
import io.kerf.backup.read.UniqueChunks;
import java.io.IOException;
import java.util.HashSet;
import java.util.Set;

/**
 * Where a repository's saving comes from. The file bytes, less the three savings, plus the other bytes, are the stored.
 *
 * @param fileBytes the sizes of all files in all snapshots
 * @param savedByDuplicates content that is stored once and used again, and holes
 * @param savedByPatches how much smaller the patched chunks are than their content
 * @param savedByCompression the same for the chunks stored whole; negative if sealing adds more than compression saves
 * @param otherBytes metadata, bases that only patches need, and what prune has yet to delete
 * @param isComplete false if damage kept some chunks from being counted
 */
public record Stats(
        int snapshots,
        long files,
        long fileBytes,
        long chunks,
        long patchedChunks,
        long savedByDuplicates,
        long savedByPatches,
        long savedByCompression,
        long otherBytes,
        long storedBytes,
        boolean isComplete) {

    public static Stats of(Repository repository) throws IOException {
        Snapshots snapshots = Snapshots.of(repository);
        var chunks = new UniqueChunks(repository);
        var whole = new Sum();
        var patched = new Sum();
        long files = 0;
        long fileBytes = 0;
        for (Snapshot snapshot : snapshots.readable()) {
            files += snapshot.totals().files();
            fileBytes += snapshot.totals().bytes();
            chunks.visit(snapshot, ref -> (ref.isPatch() ? patched : whole).add(ref));
        }
        long stored = repository.store().usedBytes();
        return new Stats(
                snapshots.readable().size(),
                files,
                fileBytes,
                (long) whole.ids.size() + patched.ids.size(),
                patched.ids.size(),
                fileBytes - whole.content - patched.content,
                patched.content - patched.stored,
                whole.content - whole.stored,
                stored - whole.stored - patched.stored,
                stored,
                snapshots.unreadable().isEmpty() && !chunks.metDamage());
    }

    private static final class Sum {
        final Set<Long> ids = new HashSet<>();
        long content;
        long stored;

        void add(ChunkRef ref) {
            if (ids.add(ref.id().first())) {
                content += ref.length();
                stored += ref.storedLength();
            }
        }
    }
}
