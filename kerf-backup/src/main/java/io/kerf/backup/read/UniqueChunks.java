package io.kerf.backup.read;

import io.kerf.backup.Repository;
import io.kerf.backup.format.ChunkRef;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Piece;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.format.Span;
import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import java.io.IOException;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;

/** Visits the chunks of several snapshots, passing over the listings and branches that they share. */
public final class UniqueChunks {
    private final Repository repository;
    private final Set<ObjectId> seen = new HashSet<>();
    private boolean metDamage;

    public UniqueChunks(Repository repository) {
        this.repository = repository;
    }

    /** A chunk that stands in several listings or branches is visited for each. Damaged ones are passed over. */
    public void visit(Snapshot snapshot, Consumer<ChunkRef> visitor) throws IOException {
        EntryCursor entries = new EntryCursor(repository, snapshot, _ -> metDamage = true)
                .only(span -> seen.add(
                        switch (span) {
                            case Span.Index index -> index.id();
                            case Span.Segment segment -> segment.listing();
                        }));
        ObjectId last = null;
        for (Entry entry = entries.next(); entry != null; entry = entries.next()) {
            PieceCursor pieces = new PieceCursor(repository, entry.content()).only(branch -> seen.add(branch.id()));
            try {
                for (Piece piece = pieces.next(); piece != null; piece = pieces.next()) {
                    if (piece instanceof Piece.Slice slice
                            && !slice.chunk().id().equals(last)) {
                        last = slice.chunk().id();
                        visitor.accept(slice.chunk());
                    }
                }
            } catch (DamagedException damage) {
                metDamage = true;
            }
        }
    }

    public boolean metDamage() {
        return metDamage;
    }
}
