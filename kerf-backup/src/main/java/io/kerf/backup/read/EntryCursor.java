package io.kerf.backup.read;

import static io.kerf.store.wire.WireReader.require;

import io.kerf.backup.Repository;
import io.kerf.backup.format.AttributeCodec;
import io.kerf.backup.format.Attributes;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Flaw;
import io.kerf.backup.format.ListingCodec;
import io.kerf.backup.format.Metadata;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.format.Span;
import io.kerf.posix.BytePath;
import io.kerf.store.DamagedException;
import io.kerf.store.Fetched;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Walks forward through a snapshot's entries in bounded memory, reading only the segments that it does not skip. */
public final class EntryCursor implements Entries {
    private static final int MAX_READ_AHEAD = 32;

    /** A run of entries that damage has taken, or has taken the attributes of. {@code before} is null at the end. */
    public record Gap(BytePath from, @Nullable BytePath before, boolean onlyAttributes, String reason) {
        public String describe() {
            return "the " + (onlyAttributes ? "attributes of the " : "") + "entries from here "
                    + (before == null ? "to the end" : "up to " + before) + " are lost: " + reason;
        }
    }

    /** Decides what damage means. If it returns, the walk goes on after the gap. */
    public interface OnGap {
        OnGap FAIL = gap -> {
            throw new DamagedException((gap.from.isEmpty() ? "." : gap.from) + ": " + gap.describe());
        };

        void found(Gap gap) throws IOException;
    }

    private record Pending(Span span, int nesting) {}

    private final Store store;
    private final Metadata metadata;
    private final OnGap onGap;
    private final Deque<Pending> spans = new ArrayDeque<>();
    private final Deque<Entry> entries = new ArrayDeque<>();
    private final Map<ObjectId, Fetched> fetched = new HashMap<>();
    private Predicate<Span> wanted = _ -> true;
    private @Nullable BytePath lastLoaded;
    private int readAhead = 1;

    public EntryCursor(Repository repository, Snapshot snapshot, OnGap onGap) {
        this.store = repository.store();
        this.metadata = repository.metadata();
        this.onGap = onGap;
        spans.add(new Pending(new Span.Index(BytePath.EMPTY, snapshot.index()), 0));
    }

    /** Passes over the spans that fail the test, such as those already seen in another snapshot. */
    public EntryCursor only(Predicate<Span> test) {
        wanted = test;
        return this;
    }

    @Override
    public @Nullable Entry next() throws IOException {
        while (entries.isEmpty() && !spans.isEmpty()) {
            load(spans.removeFirst());
        }
        return entries.pollFirst();
    }

    /** Drops everything before the path, and returns the entry at it, if any, without consuming that. */
    public @Nullable Entry seek(BytePath path) throws IOException {
        while (true) {
            while (!entries.isEmpty() && entries.getFirst().path().compareTo(path) < 0) {
                entries.removeFirst();
            }
            if (!entries.isEmpty()) {
                return entries.getFirst().path().equals(path) ? entries.getFirst() : null;
            }
            if (!nextSpanStartsBy(path)) {
                return null;
            }
            Pending next = spans.removeFirst();
            if (nextSpanStartsBy(path)) {
                readAhead = 1;
            } else {
                load(next);
            }
        }
    }

    /** As {@link #seek}, for a path that the user named. */
    public Entry find(BytePath path) throws IOException {
        Entry entry = seek(path);
        if (entry == null) {
            throw new IOException(
                    "the snapshot has no " + (path.isEmpty() ? "." : path) + "; 'kerf ls' shows its paths");
        }
        return entry;
    }

    private boolean nextSpanStartsBy(BytePath path) {
        return !spans.isEmpty() && spans.getFirst().span.first().compareTo(path) <= 0;
    }

    private void load(Pending pending) throws IOException {
        if (!wanted.test(pending.span)) {
            readAhead = 1;
            return;
        }
        try {
            require(lastLoaded == null || pending.span.first().compareTo(lastLoaded) > 0, "paths are out of order");
            switch (pending.span) {
                case Span.Index index -> loadIndex(index, pending.nesting);
                case Span.Segment segment -> loadSegment(segment);
            }
        } catch (DamagedException damage) {
            report(pending.span, false, damage);
        }
    }

    private void loadIndex(Span.Index index, int nesting) throws IOException {
        require(nesting < Span.MAX_NESTING, "indexes are nested too deeply");
        List<Span> children = Span.decode(metadata.open(ObjectSource.of(store).get(index.id())));
        // Confining each index to its own range keeps a crafted one from being walked many times over.
        boolean inRange = children.isEmpty()
                || (children.getFirst().first().compareTo(index.first()) >= 0
                        && !nextSpanStartsBy(children.getLast().first()));
        require(inRange, "paths are out of order");
        children.reversed().forEach(child -> spans.addFirst(new Pending(child, nesting + 1)));
    }

    private void loadSegment(Span.Segment segment) throws IOException {
        if (!fetched.containsKey(segment.listing()) || !fetched.containsKey(segment.attributes())) {
            fetchFrom(segment);
        }
        Metadata.Opened listing = open(segment.listing());
        List<Attributes> attributes = List.of();
        DamagedException attributeDamage = null;
        try {
            attributes = AttributeCodec.decode(open(segment.attributes()));
        } catch (DamagedException damage) {
            attributeDamage = damage;
        }
        List<Attributes> known = attributes;
        List<Entry> loaded = ListingCodec.decode(
                listing,
                segment.first(),
                i -> i < known.size() ? known.get(i) : Attributes.unknown(Flaw.ATTRIBUTES_LOST, ""));
        require(attributeDamage != null || known.size() == loaded.size(), "attributes do not match their listing");
        if (attributeDamage != null) {
            report(segment, true, attributeDamage);
        }
        entries.addAll(loaded);
        lastLoaded = loaded.getLast().path();
    }

    private Metadata.Opened open(ObjectId id) throws DamagedException {
        return metadata.open(fetched.getOrDefault(id, new Fetched.Failed("an object was not read"))
                .orThrow());
    }

    /** Reads further ahead the longer the walk goes on without skipping, to spare round trips. */
    private void fetchFrom(Span.Segment segment) throws IOException {
        var ids = new ArrayList<>(List.of(segment.listing(), segment.attributes()));
        for (Pending pending : spans) {
            if (ids.size() >= 2 * readAhead || !(pending.span instanceof Span.Segment following)) {
                break;
            }
            ids.addAll(List.of(following.listing(), following.attributes()));
        }
        readAhead = Math.min(MAX_READ_AHEAD, readAhead * 4);
        List<Fetched> objects = store.read(ids);
        fetched.clear();
        for (int i = 0; i < ids.size(); i++) {
            fetched.put(ids.get(i), objects.get(i));
        }
    }

    private void report(Span span, boolean onlyAttributes, DamagedException damage) throws IOException {
        BytePath before = spans.isEmpty() ? null : spans.getFirst().span.first();
        onGap.found(new Gap(span.first(), before, onlyAttributes, String.valueOf(damage.getMessage())));
    }
}
