package io.kerf.store.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.store.ObjectId;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.catalog.Catalog;
import io.kerf.store.catalog.RecordTable;
import io.kerf.store.wire.WireWriter;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A server's small named values. Each is a row of the catalog and also a blob, from which repair rebuilds the row. The
 * blob is written first, inside the transaction, so it is never the older of the two.
 */
public final class Records {
    private static final String FOLDER = "records";
    private static final Pattern BLOB = Pattern.compile("([a-z]{1,32})/([0-9a-f]{1,128})");
    private static final int MAX_BYTES = 4096;

    /** The body of a transaction. It writes only once it can no longer refuse, since blobs are not rolled back. */
    public interface Work<T> {
        T run(View records) throws IOException;
    }

    private final BlobStore blobs;
    private final Catalog catalog;

    Records(BlobStore blobs, Catalog catalog) {
        this.blobs = blobs;
        this.catalog = catalog;
    }

    public <T> T read(Work<T> work) throws IOException {
        return catalog.read(tables -> {
            tables.state().requireReadable();
            return work.run(new View(tables.records()));
        });
    }

    public <T> T write(Work<T> work) throws IOException {
        return catalog.write(tables -> {
            tables.state().requireReadable();
            return work.run(new View(tables.records()));
        });
    }

    /** Takes every sound blob into the catalog, and writes the others anew from it. */
    void reconcile(RecordTable table) throws IOException {
        var sound = new HashSet<String>();
        for (String blob : blobs.list(FOLDER).keySet()) {
            Matcher parts = BLOB.matcher(blob);
            if (parts.matches()) {
                Optional<byte[]> content = contentOf(blobs.read(FOLDER + "/" + blob, 0, 2 * MAX_BYTES));
                if (content.isPresent()) {
                    table.put(
                            parts.group(1), new String(HexFormat.of().parseHex(parts.group(2)), UTF_8), content.get());
                    sound.add(FOLDER + "/" + blob);
                }
            }
        }
        for (String kind : table.kinds()) {
            for (Map.Entry<String, byte[]> row : table.all(kind).entrySet()) {
                if (!sound.contains(blobOf(kind, row.getKey()))) {
                    blobs.put(blobOf(kind, row.getKey()), withChecksum(row.getValue()));
                }
            }
        }
    }

    /** In hexadecimal, a name is safe in any blob store. */
    private static String blobOf(String kind, String name) {
        String blob = kind + "/" + HexFormat.of().formatHex(name.getBytes(UTF_8));
        if (!BLOB.matcher(blob).matches()) {
            throw new IllegalArgumentException("a record has a kind in small letters and a name of 1 to 64 bytes");
        }
        return FOLDER + "/" + blob;
    }

    private static byte[] withChecksum(byte[] content) {
        return new WireWriter().id(ObjectId.ofContent(content)).raw(content).toBytes();
    }

    private static Optional<byte[]> contentOf(byte[] blob) {
        byte[] content = Arrays.copyOfRange(blob, Math.min(ObjectId.BYTES, blob.length), blob.length);
        return Arrays.equals(blob, withChecksum(content)) ? Optional.of(content) : Optional.empty();
    }

    /** The records as one transaction sees them. */
    public final class View {
        private final RecordTable table;

        private View(RecordTable table) {
            this.table = table;
        }

        public Optional<byte[]> find(String kind, String name) throws IOException {
            return table.find(kind, name);
        }

        public Map<String, byte[]> all(String kind) throws IOException {
            return table.all(kind);
        }

        public void put(String kind, String name, byte[] content) throws IOException {
            if (content.length > MAX_BYTES) {
                throw new IllegalArgumentException("a record has at most " + MAX_BYTES + " bytes");
            }
            blobs.put(blobOf(kind, name), withChecksum(content));
            table.put(kind, name, content);
        }

        public void remove(String kind, String name) throws IOException {
            blobs.delete(blobOf(kind, name));
            table.remove(kind, name);
        }
    }
}
