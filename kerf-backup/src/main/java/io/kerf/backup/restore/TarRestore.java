package io.kerf.backup.restore;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.kerf.backup.Listener;
import io.kerf.backup.Patterns;
import io.kerf.backup.Repository;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Piece;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.EntryCursor;
import io.kerf.backup.read.Feed;
import io.kerf.backup.read.PieceCursor;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileType;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;

/** Writes a snapshot as a pax archive. A stream cannot take a member back, so the first damage ends it. Use it once. */
public final class TarRestore {
    private record Region(long start, long end) {}

    private final Repository repository;
    private final OutputStream out;
    private final Listener listener;
    private final HardLinks<BytePath> links = new HardLinks<>();

    public TarRestore(Repository repository, OutputStream out, Listener listener) {
        this.repository = repository;
        this.out = out;
        this.listener = listener;
    }

    public void run(Snapshot snapshot, Patterns included) throws IOException {
        listener.started();
        var entries = new Included(new EntryCursor(repository, snapshot, EntryCursor.OnGap.FAIL), included);
        try (var feed = new Feed(repository, entries)) {
            for (Feed.Item item = feed.next(); item != null; item = feed.next()) {
                if (item instanceof Feed.Start(Entry entry) && Restore.noteFlaw(entry, listener)) {
                    write(entry, feed);
                }
            }
        }
        Cat.writeZeros(out, 2L * TarHeader.BLOCK);
        out.flush();
        entries.requireAllMatched();
    }

    private void write(Entry entry, Feed feed) throws IOException {
        BytePath original = links.earlier(entry);
        links.saw(entry, entry::path);
        if (entry.type() == FileType.SOCKET) {
            listener.note(entry.path() + " is a socket, which a tar cannot hold.");
        } else if (original != null) {
            new TarHeader('1', entry.path(), 0)
                    .attributes(entry.attributes())
                    .link(original)
                    .writeTo(out);
        } else if (entry.type() == FileType.FILE) {
            writeFile(entry, feed);
        } else {
            BytePath name =
                    entry.isFolder() ? BytePath.of((entry.path().isEmpty() ? "." : entry.path()) + "/") : entry.path();
            new TarHeader(typeOf(entry), name, 0)
                    .attributes(entry.attributes())
                    .link(entry.linkTarget())
                    .device(entry.device())
                    .writeTo(out);
        }
    }

    private void writeFile(Entry entry, Feed feed) throws IOException {
        List<Region> regions = dataRegions(entry);
        long dataBytes =
                regions.stream().mapToLong(region -> region.end - region.start).sum();
        // GNU tar reads each region from whole blocks.
        boolean isSparse = dataBytes < entry.size()
                && regions.stream()
                        .allMatch(region ->
                                region.end == entry.size() || (region.end - region.start) % TarHeader.BLOCK == 0);
        if (isSparse) {
            writeSparseHeader(entry, regions, dataBytes);
        } else {
            new TarHeader('0', entry.path(), entry.size())
                    .attributes(entry.attributes())
                    .writeTo(out);
        }
        Cat.copyToEnd(feed, entry, out, !isSparse, listener);
        TarHeader.pad(out, isSparse ? dataBytes : entry.size());
    }

    /** GNU's sparse format 1.0: the member starts with a map of its regions, which must reach the end of the file. */
    private void writeSparseHeader(Entry entry, List<Region> regions, long dataBytes) throws IOException {
        var map = new StringBuilder().append(regions.size() + 1).append('\n');
        regions.forEach(region -> map.append(region.start)
                .append('\n')
                .append(region.end - region.start)
                .append('\n'));
        map.append(entry.size()).append("\n0\n");
        long mapBytes = Math.ceilDiv(map.length(), TarHeader.BLOCK) * (long) TarHeader.BLOCK;
        new TarHeader('0', BytePath.of("GNUSparseFile.0/data"), mapBytes + dataBytes)
                .attributes(entry.attributes())
                .record("GNU.sparse.major", "1")
                .record("GNU.sparse.minor", "0")
                .record("GNU.sparse.name", entry.path())
                .record("GNU.sparse.realsize", Long.toString(entry.size()))
                .writeTo(out);
        out.write(map.toString().getBytes(US_ASCII));
        TarHeader.pad(out, map.length());
    }

    private List<Region> dataRegions(Entry entry) throws IOException {
        var regions = new ArrayList<Region>();
        var pieces = new PieceCursor(repository, entry.content());
        for (Piece piece = pieces.next(); piece != null; piece = pieces.next()) {
            if (piece instanceof Piece.Slice) {
                boolean continues = !regions.isEmpty() && regions.getLast().end == pieces.start();
                regions.add(new Region(continues ? regions.removeLast().start : pieces.start(), pieces.end()));
            }
        }
        return regions;
    }

    private static char typeOf(Entry entry) {
        return switch (entry.type()) {
            case FILE, SOCKET -> '0';
            case SYMLINK -> '2';
            case CHARACTER_DEVICE -> '3';
            case BLOCK_DEVICE -> '4';
            case FOLDER -> '5';
            case FIFO -> '6';
        };
    }
}
