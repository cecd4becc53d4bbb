package io.kerf.store.local;

import io.kerf.store.ObjectId;
import io.kerf.store.StoredObject;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.pack.Pack;
import io.kerf.store.pack.Parity;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;

/** Turns a pack in any state into a sound one, keeping a copy of whatever it could not mend. */
final class PackSurgeon {
    private static final String SET_ASIDE = "damaged/";
    private static final int SECTOR_RUN = 16 << 10;
    private static final int READ_ATTEMPTS = 4;

    private final PackStore store;
    private int mended;
    private int setAside;

    PackSurgeon(PackStore store) {
        this.store = store;
    }

    int mended() {
        return mended;
    }

    int setAside() {
        return setAside;
    }

    /** The pack as it lies in the blob store afterwards; empty if nothing of it is left. */
    Optional<Pack> makeSound(String name, long size) throws IOException {
        Pack found = Pack.scan(readWhatIsReadable(name, size));
        if (found.isSound() && store.packs.hasSoundParity(name, found.bytes())) {
            return Optional.of(found);
        }
        Pack corrected = Parity.mend(found.bytes(), store.packs.readParity(name))
                .map(Pack::scan)
                .orElse(found);
        var objects = new LinkedHashMap<ObjectId, StoredObject>();
        for (Pack version : List.of(corrected, found)) {
            version.objects().forEach(object -> objects.put(object.id(), object));
        }
        if (found.isSound() && objects.size() == found.records().size()) {
            store.packs.writeParity(name, List.of(found.bytes()));
            return Optional.of(found);
        }
        boolean isMended =
                corrected.isSound() && objects.size() == corrected.records().size();
        if (isMended) {
            mended++;
        } else if (size > 0) {
            store.blobs.put(SET_ASIDE + name + "-" + store.blobs.freshName().substring(0, 8), found.bytes());
            setAside++;
        }
        if (objects.isEmpty()) {
            store.packs.deleteBlobs(name);
            return Optional.empty();
        }
        Pack sound = isMended ? corrected : Pack.of(List.copyOf(objects.values()));
        store.packs.writeBlobs(name, List.of(sound.bytes()));
        return Optional.of(sound);
    }

    /** Bad sectors come back as zeros. A pack of which nothing can be read is an error, as the cause lies elsewhere. */
    private byte[] readWhatIsReadable(String name, long size) throws IOException {
        try {
            return store.blobs.read(Packs.blobOf(name));
        } catch (NoSuchFileException missing) {
            return new byte[0];
        } catch (FileSystemException failure) {
            byte[] bytes = new byte[(int) Math.min(size, BlobStore.MAX_BLOB)];
            boolean any = false;
            for (int start = 0; start < bytes.length; start += SECTOR_RUN) {
                any |= readRun(name, bytes, start);
            }
            if (!any) {
                throw new IOException(
                        "nothing of pack " + name + " can be read (" + failure.getMessage()
                                + "); mend that, or move the file out of the repository, and repair again",
                        failure);
            }
            return bytes;
        }
    }

    private boolean readRun(String name, byte[] into, int start) throws IOException {
        for (int attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
            try {
                byte[] run = store.blobs.read(Packs.blobOf(name), start, Math.min(SECTOR_RUN, into.length - start));
                System.arraycopy(run, 0, into, start, run.length);
                return true;
            } catch (FileSystemException perhapsBadSector) {
                // Only a failure that persists counts as damage.
            }
        }
        return false;
    }
}
