package io.kerf.store.local;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.kerf.store.ObjectId;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.catalog.OwnerTable.Root;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The blobs that name each snapshot's owner and root, so that the catalog can be rebuilt. They change only
 * inside a catalog transaction, which keeps commit, forget and prune from crossing.
 */
final class Markers {
    private static final String FOLDER = "snapshots";
    private static final Pattern NAME = Pattern.compile("([1-9]\\d{0,17})/([0-9a-f]{64})");

    private final BlobStore blobs;

    Markers(BlobStore blobs) {
        this.blobs = blobs;
    }

    void put(Root root) throws IOException {
        // Only the name counts, but some copying tools skip empty files.
        blobs.put(blobOf(root), (root.id() + "\n").getBytes(US_ASCII));
    }

    void delete(Root root) throws IOException {
        blobs.delete(blobOf(root));
    }

    Set<Root> list() throws IOException {
        var roots = new LinkedHashSet<Root>();
        for (String blob : blobs.list(FOLDER).keySet()) {
            Matcher name = NAME.matcher(blob);
            if (name.matches()) {
                roots.add(new Root(Long.parseLong(name.group(1)), ObjectId.fromHex(name.group(2))));
            }
        }
        return roots;
    }

    private static String blobOf(Root root) {
        return FOLDER + "/" + root.owner() + "/" + root.id();
    }
}
