package io.kerf.backup.upkeep;

import io.kerf.backup.Listener;
import io.kerf.backup.Repository;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Label;
import io.kerf.backup.format.Piece;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.EntryCursor;
import io.kerf.backup.read.Feed;
import io.kerf.backup.write.Content;
import io.kerf.backup.write.ContentWriter;
import io.kerf.backup.write.SnapshotWriter;
import io.kerf.backup.write.Source;
import io.kerf.posix.FileType;
import io.kerf.store.ObjectId;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A snapshot of one repository as the source of a backup into another. What the parent copy has is not read. */
record SnapshotSource(Repository repository, Snapshot snapshot, Map<ObjectId, Snapshot> byOriginal, Listener listener)
        implements Source {

    /** An entry, the parent copy's file in its place, and whether that file has the same content. */
    private record Planned(Entry entry, @Nullable Entry earlier, boolean isUnchanged) {}

    @Override
    public Label.Subject subject() {
        return snapshot.label().subject();
    }

    @Override
    public void writeTo(SnapshotWriter writer) throws IOException {
        var entries = new EntryCursor(repository, snapshot, EntryCursor.OnGap.FAIL);
        // The snapshot here from which the parent over there was copied.
        EntryCursor copied = writer.trustedParent()
                .filter(parent -> parent.label().isSameSeries(snapshot.label()))
                .map(parent -> byOriginal.get(parent.originalId()))
                .map(twin -> new EntryCursor(repository, twin, _ -> {}))
                .orElse(null);
        Deque<Planned> plans = new ArrayDeque<>();
        try (var feed = new Feed(repository, () -> plan(entries.next(), copied, writer, plans))) {
            for (Feed.Item item = feed.next(); item != null; item = feed.next()) {
                if (item instanceof Feed.Start) {
                    write(plans.removeFirst(), feed, writer);
                }
            }
        }
    }

    /** Returns the entry as the feed should see it: with no content if none has to be read. */
    private static @Nullable Entry plan(
            @Nullable Entry entry, @Nullable EntryCursor copied, SnapshotWriter writer, Deque<Planned> plans)
            throws IOException {
        if (entry == null) {
            return null;
        }
        Entry earlier = entry.type() == FileType.FILE ? writer.earlierFile(entry.path()) : null;
        Entry before = copied == null ? null : copied.seek(entry.path());
        boolean isUnchanged = earlier != null
                && before != null
                && earlier.size() == entry.size()
                && before.content().equals(entry.content());
        plans.add(new Planned(entry, earlier, isUnchanged));
        return isUnchanged ? entry.withContent(Entry.Layout.ALONE, List.of()) : entry;
    }

    private void write(Planned plan, Feed feed, SnapshotWriter writer) throws IOException {
        Entry entry = plan.entry;
        Content linked = entry.isLinked() ? writer.linked(entry.attributes().identity(), entry.size()) : null;
        if (entry.type() != FileType.FILE) {
            writer.add(entry);
        } else if (linked != null) {
            writer.add(entry, linked);
        } else if (plan.isUnchanged && plan.earlier != null) {
            writer.add(entry, writer.unchanged(plan.earlier));
        } else if (entry.size() < writer.smallBelow()
                && entry.content().stream().allMatch(Piece.Slice.class::isInstance)) {
            writer.add(entry, writer.small(readSmall(feed), plan.earlier));
        } else {
            writer.add(entry, readLarge(feed, writer.large(plan.earlier)));
        }
        listener.advanced(entry.size());
    }

    private static ByteBuffer readSmall(Feed feed) throws IOException {
        var bytes = new ByteArrayOutputStream();
        while (feed.next() instanceof Feed.Data data) {
            bytes.write(data.bytes(), data.offset(), data.length());
        }
        return ByteBuffer.wrap(bytes.toByteArray());
    }

    private static Content readLarge(Feed feed, ContentWriter content) throws IOException {
        while (true) {
            switch (feed.next()) {
                case Feed.Data data ->
                    content.append(new ByteArrayInputStream(data.bytes(), data.offset(), data.length())::readNBytes);
                case Feed.Hole hole -> content.appendHole(hole.length());
                case Feed.Lost lost -> throw lost.damage();
                case null, default -> {
                    return content.finish();
                }
            }
        }
    }
}
