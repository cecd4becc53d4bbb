package io.kerf.backup.write;

import io.kerf.backup.Workers;
import io.kerf.backup.format.Attributes;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Label;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.ChunkCache;
import io.kerf.backup.read.PieceCursor;
import io.kerf.cdc.Chunker;
import io.kerf.posix.BytePath;
import io.kerf.posix.Stat;
import io.kerf.store.ObjectId;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Takes a snapshot's entries from a {@link Source}, in the order of their paths and on one thread. */
public final class SnapshotWriter implements AutoCloseable {
    /** Entries wait for the shared chunk before them to end, so after this many it is ended. */
    private static final int MAX_ENTRIES_PER_JOIN = 4096;

    private static final int MAX_WAITING = 4 * MAX_ENTRIES_PER_JOIN;
    /** Beyond this, a further link to a forgotten file is read again, and is still restored as a link. */
    private static final int MAX_OPEN_LINKS = 100_000;

    private record Waiting(Entry entry, Content content) {}

    private record Link(Content content, long unseen) {}

    private final Pass pass;
    private final Parent parent;
    private final Uploader uploader;
    private final Pipeline pipeline;
    private final Joiner joiner;
    private final IndexWriter index;
    private final ContentWriter.Tools tools;
    private final Deque<Waiting> waiting = new ArrayDeque<>();
    private final LinkedHashMap<Attributes.Identity, Link> links = new LinkedHashMap<>();
    private int entriesSinceJoinBegan;

    SnapshotWriter(Pass pass, Parent parent) {
        Chunker chunker = pass.settings().keyedChunker(pass.scope().chunkKeys.domain());
        this.pass = pass;
        this.parent = parent;
        this.uploader = new Uploader(pass);
        var chunks = new ChunkCache(uploader);
        this.pipeline =
                new Pipeline(pass, new Matcher(parent, pass.settings().patches()), new Encoder(pass, uploader, chunks));
        this.joiner = new Joiner(pass, pipeline, chunks, chunker.minSize());
        this.index = new IndexWriter(uploader);
        this.tools =
                new ContentWriter.Tools(chunker, new byte[3 * chunker.lookahead()], pipeline, uploader, pass.tally());
    }

    /** The parent snapshot, if its content may stand for files that have not changed since. */
    public Optional<Snapshot> trustedParent() {
        return parent.isTrusted() ? Optional.ofNullable(parent.snapshot()) : Optional.empty();
    }

    /** The parent's file in this place. Paths must be asked for in order. */
    public @Nullable Entry earlierFile(BytePath path) throws IOException {
        return parent.fileAt(path);
    }

    /** Whether a file is certainly as it was when the parent saved it. */
    public boolean isUnchanged(Entry earlier, Stat now) {
        return parent.isUnchanged(earlier, now);
    }

    /** A file below this size, if it has no holes, should go through {@link #small}. */
    public int smallBelow() {
        return joiner.smallBelow();
    }

    public Workers workers() {
        return pass.repository().workers();
    }

    /** The content of a hard link to this file that has been added already. The size guards against shared inodes. */
    public @Nullable Content linked(Attributes.Identity identity, long size) {
        Link link = links.get(identity);
        return link == null || link.content.size() != size ? null : link.content;
    }

    public Content unchanged(Entry earlier) throws IOException {
        return earlier.layout() == Entry.Layout.ALONE
                ? new Content(earlier.layout(), earlier.size(), earlier.content())
                : joiner.addUnchanged(earlier);
    }

    /** Copies the buffer's remaining bytes, so the caller may use it again. */
    public Content small(ByteBuffer data, @Nullable Entry earlier) throws IOException {
        pass.tally().read.add(data.remaining());
        return data.hasRemaining() ? joiner.add(data, earlier) : Content.NONE;
    }

    public ContentWriter large(@Nullable Entry earlier) {
        return new ContentWriter(
                tools,
                earlier == null
                        ? null
                        : new EarlierVersion(new PieceCursor(pass.repository(), earlier.content()), parent));
    }

    /** Adds an entry that has no content. */
    public void add(Entry entry) throws IOException {
        add(entry, Content.NONE);
    }

    public void add(Entry entry, Content content) throws IOException {
        if (entry.isLinked()) {
            countLink(entry.attributes(), content);
        }
        waiting.add(new Waiting(entry, content));
        entriesSinceJoinBegan = joiner.isEmpty() ? 0 : entriesSinceJoinBegan + 1;
        if (entriesSinceJoinBegan >= MAX_ENTRIES_PER_JOIN) {
            joiner.flush();
            entriesSinceJoinBegan = 0;
        }
        if (waiting.size() >= MAX_WAITING) {
            pipeline.drain();
        }
        storeReadyEntries();
    }

    /** Stores the rest and the root, which is then ready to be committed. */
    Snapshot finish(Label label) throws IOException {
        joiner.flush();
        pipeline.drain();
        storeReadyEntries();
        if (!waiting.isEmpty()) {
            throw new IllegalStateException(
                    "no content came for " + waiting.getFirst().entry.path());
        }
        ObjectId top = index.finish();
        ObjectId root = uploader.add(Snapshot.encode(label, index.totals(), top));
        uploader.flush();
        return new Snapshot(root, label, index.totals(), top);
    }

    @Override
    public void close() {
        pipeline.close();
        uploader.close();
    }

    private void countLink(Attributes attributes, Content content) {
        Link link = links.remove(attributes.identity());
        long unseen = (link == null ? attributes.links() : link.unseen) - 1;
        if (unseen > 0) {
            links.put(attributes.identity(), new Link(content, unseen));
        }
        if (links.size() > MAX_OPEN_LINKS) {
            links.pollFirstEntry();
        }
    }

    private void storeReadyEntries() throws IOException {
        while (!waiting.isEmpty() && waiting.getFirst().content.isReady()) {
            Waiting ready = waiting.removeFirst();
            index.add(ready.content.attachTo(ready.entry));
        }
    }
}
