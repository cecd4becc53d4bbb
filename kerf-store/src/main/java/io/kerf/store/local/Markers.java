package io.kerf.store.local;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.kerf.store.ObjectId;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.catalog.Catalog;
import io.kerf.store.catalog.OwnerTable.Root;
import io.kerf.store.catalog.Tables;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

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
        return list(FOLDER, "");
    }

    Set<Root> list(long owner) throws IOException {
        return list(FOLDER + "/" + owner, owner + "/");
    }

    /** What a comparison of markers and catalog finds. */
    interface Comparison<T> {
        Collection<T> run(Tables tables) throws IOException;
    }

    /** A commit or forget under way looks like a difference for a moment, so only one that is seen twice counts. */
    static <T> List<T> lasting(Catalog catalog, Comparison<T> comparison) throws IOException {
        var differences = new ArrayList<>(catalog.read(comparison::run));
        if (!differences.isEmpty()) {
            catalog.refresh();
            differences.retainAll(new HashSet<>(catalog.read(comparison::run)));
        }
        return differences;
    }

    /** Those of the markers whose snapshots the catalog lacks. */
    static List<Root> unknown(Tables tables, Set<Root> markers) throws IOException {
        var ids = markers.stream()
                .collect(Collectors.groupingBy(Root::owner, Collectors.mapping(Root::id, Collectors.toList())));
        var unknown = new LinkedHashSet<>(markers);
        for (Map.Entry<Long, List<ObjectId>> user : ids.entrySet()) {
            tables.objects().lookUp(user.getKey(), user.getValue()).forEach((id, standing) -> {
                if (standing.isOwned()) {
                    unknown.remove(new Root(user.getKey(), id));
                }
            });
        }
        return List.copyOf(unknown);
    }

    private Set<Root> list(String folder, String prefix) throws IOException {
        var roots = new LinkedHashSet<Root>();
        for (String blob : blobs.list(folder).keySet()) {
            Matcher name = NAME.matcher(prefix + blob);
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
