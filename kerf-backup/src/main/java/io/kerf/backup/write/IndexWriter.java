package io.kerf.backup.write;

import io.kerf.backup.format.AttributeCodec;
import io.kerf.backup.format.Attributes;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.ListingCodec;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.format.Span;
import io.kerf.posix.BytePath;
import io.kerf.store.ObjectId;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** Stores finished entries as segments under a tree of indexes. Names pick the ends, so unchanged runs are shared. */
final class IndexWriter {
    private static final int MIN_ENTRIES = 128;
    private static final int MEAN_FURTHER_ENTRIES = 384;
    private static final int MAX_WEIGHT = 1 << 20;
    private static final int WEIGHT_OF_PIECE = 128;
    private static final int MIN_SPANS = 8;
    private static final int MEAN_FURTHER_SPANS = 32;
    private static final int MAX_SPANS = 128;

    private final Uploader uploader;
    private final TreeBuilder<Span> spans;
    private final List<Entry> entries = new ArrayList<>();
    private long weight;
    private @Nullable BytePath last;
    private Snapshot.Totals totals = Snapshot.Totals.ZERO;

    IndexWriter(Uploader uploader) {
        this.uploader = uploader;
        this.spans = new TreeBuilder<>(
                MIN_SPANS, MAX_SPANS, span -> isPicked(span.first(), MEAN_FURTHER_SPANS), this::storeIndex);
    }

    void add(Entry entry) throws IOException {
        BytePath path = entry.path();
        // A reader would refuse such a snapshot, so none is written.
        if (!path.isConfined() || path.length() > Entry.MAX_PATH || (last != null && path.compareTo(last) <= 0)) {
            throw new IOException("the source gave a malformed path, or gave it out of order: " + path);
        }
        last = path;
        entries.add(entry);
        totals = totals.plus(entry);
        weight += path.length()
                + entry.linkTarget().length()
                + entry.attributes().reason().length();
        weight += (long) WEIGHT_OF_PIECE * entry.content().size()
                + Attributes.sizeOf(entry.attributes().xattrs());
        if (weight >= MAX_WEIGHT
                || entries.size() == ListingCodec.MAX_ENTRIES
                || (entries.size() >= MIN_ENTRIES && isPicked(path, MEAN_FURTHER_ENTRIES))) {
            storeSegment();
        }
    }

    Snapshot.Totals totals() {
        return totals;
    }

    /** Returns the top index. */
    ObjectId finish() throws IOException {
        if (!entries.isEmpty()) {
            storeSegment();
        }
        return uploader.add(Span.encode(spans.finish()));
    }

    private void storeSegment() throws IOException {
        ObjectId listing = uploader.add(ListingCodec.encode(entries));
        spans.add(new Span.Segment(entries.getFirst().path(), listing, uploader.add(AttributeCodec.encode(entries))));
        entries.clear();
        weight = 0;
    }

    private Span storeIndex(List<Span> children) throws IOException {
        return new Span.Index(children.getFirst().first(), uploader.add(Span.encode(children)));
    }

    private static boolean isPicked(BytePath path, int oneIn) {
        var crc = new CRC32C();
        crc.update(path.name().bytes());
        return crc.getValue() % oneIn == 0;
    }
}
