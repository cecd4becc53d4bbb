package io.kerf.store.local;

import io.kerf.store.MissingObjectsException;
import io.kerf.store.ObjectId;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.blob.Names;
import io.kerf.store.catalog.Catalog;
import io.kerf.store.catalog.ObjectTable;
import io.kerf.store.catalog.ObjectTable.Place;
import io.kerf.store.catalog.Tables;
import io.kerf.store.pack.Pack;
import io.kerf.store.pack.Parity;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;

/** Writes and deletes packs, keeping blob store and catalog in an order that any crash can interrupt. */
final class Packs {
    private static final String PACKS = "packs";
    private static final String PARITY = "parity/";

    /** Records the objects of a new pack, in the transaction that makes the pack count. */
    interface Registration<T> {
        T run(Tables tables, long packNumber) throws IOException;
    }

    /** A pack is spare if another upload of the same objects finished first. */
    private record Outcome<T>(T result, boolean isSpare) {}

    private final BlobStore blobs;
    private final Catalog catalog;
    private final int parityPercent;

    Packs(BlobStore blobs, Catalog catalog, int parityPercent) {
        this.blobs = blobs;
        this.catalog = catalog;
        this.parityPercent = parityPercent;
    }

    static String blobOf(String pack) {
        return PACKS + "/" + pack;
    }

    /** Tells the rows whose objects this pack does not hold where the catalog says. */
    static Predicate<ObjectTable.Row> absentFrom(String name, Pack pack) {
        var places = new HashMap<ObjectId, Place>();
        for (Pack.Placed at : pack.records()) {
            places.put(at.object().id(), new Place(name, at.start(), at.object().length()));
        }
        return row -> !(row.place() instanceof Place at && at.equals(places.get(row.id())));
    }

    /** A config in place of a lost one, with as much parity as the packs have. */
    static StoreConfig recoverConfig(BlobStore blobs) throws IOException {
        for (String name : blobs.list("parity").keySet()) {
            Optional<Integer> percent = Parity.percentOf(readParity(blobs, name));
            if (percent.isPresent()) {
                return StoreConfig.fresh(StoreConfig.DEFAULT_PACK_SIZE, percent.get());
            }
        }
        return StoreConfig.fresh(StoreConfig.DEFAULT_PACK_SIZE, 0);
    }

    /** The sizes of the packs in the blob store, by name. Other files that have strayed there are left alone. */
    Map<String, Long> list() throws IOException {
        var sizes = new TreeMap<>(blobs.list(PACKS));
        sizes.keySet().removeIf(name -> !Names.isRandomName(name));
        return sizes;
    }

    <T> T store(Pack.Draft pack, long epoch, Registration<T> registration) throws IOException {
        String name = blobs.freshName();
        catalog.add(tables -> {
            tables.state().requireWritable();
            tables.packs().announce(name, pack.length(), epoch);
            return true;
        });
        try {
            writeAnnounced(name, pack.parts());
            Outcome<T> outcome = catalog.add(tables -> {
                tables.state().requireWritable();
                var row = tables.packs().activate(name).orElseThrow(Packs::takenByPrune);
                T result = registration.run(tables, row.number());
                return new Outcome<>(result, tables.objects().bytesInPack(row.number(), 0) == 0);
            });
            if (outcome.isSpare) {
                deleteSpare(name);
            }
            return outcome.result;
        } catch (IOException failure) {
            try {
                deleteIfUnused(name);
            } catch (IOException leftForPrune) {
                failure.addSuppressed(leftForPrune);
            }
            throw failure;
        }
    }

    private void writeAnnounced(String name, List<byte[]> pack) throws IOException {
        try {
            writeBlobs(name, pack);
        } catch (NoSuchFileException unfinishedFileGone) {
            throw takenByPrune();
        }
    }

    private static MissingObjectsException takenByPrune() {
        return new MissingObjectsException("a prune removed a pack while it was written");
    }

    /** Returns whether the pack was deleted. */
    boolean deleteIfUnused(String name) throws IOException {
        boolean doomed = catalog.write(tables -> {
            tables.state().requireWritable();
            return tables.packs().doomIfUnused(name);
        });
        if (doomed) {
            deleteBlobs(name);
            catalog.change(tables -> tables.packs().remove(name));
        }
        return doomed;
    }

    void writeBlobs(String name, List<byte[]> pack) throws IOException {
        blobs.put(blobOf(name), pack);
        writeParity(name, pack);
    }

    void writeParity(String name, List<byte[]> pack) throws IOException {
        if (parityPercent > 0) {
            blobs.put(PARITY + name, Parity.of(pack, parityPercent));
        }
    }

    void deleteBlobs(String name) throws IOException {
        if (parityPercent > 0) {
            blobs.delete(PARITY + name);
        }
        blobs.delete(blobOf(name));
    }

    /** Empty if there is none that can be read. */
    byte[] readParity(String name) throws IOException {
        return readParity(blobs, name);
    }

    private static byte[] readParity(BlobStore blobs, String name) throws IOException {
        try {
            return blobs.read(PARITY + name);
        } catch (FileSystemException absentOrUnreadable) {
            return new byte[0];
        }
    }

    /** Whether a pack has exactly the parity that it should. */
    boolean hasSoundParity(String name, byte[] pack) throws IOException {
        return parityPercent == 0 || Arrays.equals(readParity(name), Parity.of(List.of(pack), parityPercent));
    }

    private void deleteSpare(String name) {
        try {
            deleteIfUnused(name);
        } catch (IOException leftForPrune) {
            // The objects are stored, which is all that the caller asked for.
        }
    }
}
