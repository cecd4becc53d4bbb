package io.kerf.backup.write;

import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Piece;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A file's content, whose pieces are known once the pipeline has delivered its chunks. */
public final class Content {
    static final Content NONE = new Content(Entry.Layout.ALONE, 0, List.of());

    private final Entry.Layout layout;
    private final long size;
    private @Nullable List<Piece> pieces;

    Content(Entry.Layout layout, long size, @Nullable List<Piece> pieces) {
        this.layout = layout;
        this.size = size;
        this.pieces = pieces;
    }

    Entry.Layout layout() {
        return layout;
    }

    long size() {
        return size;
    }

    boolean isReady() {
        return pieces != null;
    }

    void complete(List<Piece> delivered) {
        pieces = delivered;
    }

    Entry attachTo(Entry entry) {
        return entry.withContent(layout, Objects.requireNonNull(pieces));
    }
}
