package io.kerf.backup.write;

import io.kerf.backup.format.ChunkRef;
import io.kerf.backup.format.Piece;
import io.kerf.backup.read.PieceCursor;
import io.kerf.store.DamagedException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** A window that slides over the parent's version of a file, and follows the shifts that insertions cause. */
final class EarlierVersion {
    private static final int CHUNKS_EACH_SIDE = 12;

    private record Placed(ChunkRef chunk, long start, long end) {}

    private final PieceCursor pieces;
    private final Parent parent;
    private final List<Placed> window = new ArrayList<>();
    private long shift;
    private boolean exhausted;
    private boolean hasMatched;

    EarlierVersion(PieceCursor pieces, Parent parent) {
        this.pieces = pieces;
        this.parent = parent;
    }

    /** Neighbourhoods must be looked at in the order of their positions. */
    Neighbourhood around(long position, int length) {
        long middle = position + length / 2;
        return new Neighbourhood() {
            @Override
            public List<ChunkRef> chunks() throws IOException {
                slideTo(middle + shift);
                return nearestFirst(middle + shift).stream().map(Placed::chunk).toList();
            }

            @Override
            public void matched(ChunkRef chunk) {
                hasMatched = true;
                nearestFirst(middle + shift).stream()
                        .filter(placed -> placed.chunk.equals(chunk))
                        .findFirst()
                        .ifPresent(placed -> shift = (placed.start + placed.end) / 2 - middle);
            }

            @Override
            public boolean looksReplaced() {
                return !hasMatched;
            }
        };
    }

    private List<Placed> nearestFirst(long position) {
        return window.stream()
                .sorted(Comparator.comparingLong(placed -> Math.max(placed.start - position, position - placed.end)))
                .toList();
    }

    private void slideTo(long position) throws IOException {
        while (!exhausted
                && (window.size() <= CHUNKS_EACH_SIDE
                        || window.get(window.size() - CHUNKS_EACH_SIDE).start <= position)) {
            try {
                Piece piece = pieces.next();
                exhausted = piece == null;
                if (piece instanceof Piece.Slice slice) {
                    window.add(new Placed(slice.chunk(), pieces.start(), pieces.end()));
                }
            } catch (DamagedException damage) {
                parent.metDamage();
            }
            if (window.size() > 2 * CHUNKS_EACH_SIDE + 1) {
                window.removeFirst();
            }
        }
    }
}
