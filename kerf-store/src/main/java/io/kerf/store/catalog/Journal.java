package io.kerf.store.catalog;

import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.wire.WireWriter;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A catalog's history in a blob store: a chain of links, each of which names the one before it and holds changed rows.
 * The chain that counts ends in the highest link that completes a transaction. Not thread-safe.
 */
final class Journal {
    /** What the first link of a chain follows. */
    static final String ORIGIN = "0".repeat(24);

    private static final String FOLDER = "catalog";
    private static final Pattern NAME = Pattern.compile("(0[0-9a-f]{23})-([0-9a-f]{24})(-more)?");

    /** Rewriting the chain costs its bytes, and reading it costs a request for each link. */
    private static final int TOLERATED_LINKS = 128;

    private static final int BYTES_PER_FURTHER_LINK = 256 << 10;

    /** An ID is a sequence number and a random part, twelve hexadecimal digits each. */
    record Link(String id, String previous, boolean isLast) {
        String blob() {
            return FOLDER + "/" + id + "-" + previous + (isLast ? "" : "-more");
        }
    }

    private final BlobStore blobs;
    private final SecureRandom random = new SecureRandom();
    private final NavigableMap<String, Link> links = new TreeMap<>();
    private long bytes;

    Journal(BlobStore blobs) {
        this.blobs = blobs;
    }

    void list() throws IOException {
        Map<String, Long> sizes = blobs.list(FOLDER);
        links.clear();
        bytes = 0;
        sizes.forEach((name, size) -> {
            Matcher parts = NAME.matcher(name);
            if (parts.matches()) {
                links.put(parts.group(1), new Link(parts.group(1), parts.group(2), parts.group(3) == null));
                bytes += size;
            }
        });
    }

    /** The links after the given one, oldest first; all from the origin if it is not in the chain. */
    List<Link> after(String known) throws DamagedException {
        String id = links.descendingMap().values().stream()
                .filter(Link::isLast)
                .findFirst()
                .orElseThrow(() -> new DamagedException("the catalog is missing; 'kerf repair' rebuilds it"))
                .id();
        var chain = new ArrayList<Link>();
        while (!id.equals(known) && !id.equals(ORIGIN)) {
            Link link = links.get(id);
            if (link == null || link.previous.compareTo(id) >= 0) {
                throw damaged("lacks a part");
            }
            chain.add(link);
            id = link.previous;
        }
        return chain.reversed();
    }

    byte[] read(Link link) throws IOException {
        byte[] blob;
        try {
            blob = blobs.read(link.blob());
        } catch (NoSuchFileException gone) {
            throw damaged("lacks a part");
        }
        byte[] rows = Arrays.copyOfRange(blob, Math.min(ObjectId.BYTES, blob.length), blob.length);
        if (!Arrays.equals(blob, withChecksum(link, rows))) {
            throw damaged("has a part that fails its checksum");
        }
        return rows;
    }

    /** Returns the new link's ID. */
    String append(String previous, byte[] rows, boolean isLast) throws IOException {
        long number = links.isEmpty() ? 1 : Long.parseLong(links.lastKey(), 0, 12, 16) + 1;
        var link = new Link("%012x%012x".formatted(number, random.nextLong() >>> 16), previous, isLast);
        links.put(link.id, link);
        blobs.put(link.blob(), withChecksum(link, rows));
        bytes += rows.length;
        return link.id;
    }

    boolean isWorthRewriting() {
        return links.size() > TOLERATED_LINKS + bytes / BYTES_PER_FURTHER_LINK;
    }

    /** Deletes the links that come before the chain that counts. */
    void deleteSuperseded() throws IOException {
        for (Link old : List.copyOf(links.headMap(after(ORIGIN).getFirst().id).values())) {
            blobs.delete(old.blob());
            links.remove(old.id);
        }
    }

    private static byte[] withChecksum(Link link, byte[] rows) {
        ObjectId checksum =
                ObjectId.ofContent(new WireWriter().text(link.blob()).raw(rows).toBytes());
        return new WireWriter().id(checksum).raw(rows).toBytes();
    }

    private static DamagedException damaged(String how) {
        return new DamagedException("the catalog in the bucket " + how + "; run 'kerf repair'");
    }
}
