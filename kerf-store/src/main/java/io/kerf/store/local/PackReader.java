package io.kerf.store.local;

import io.kerf.store.DamagedException;
import io.kerf.store.Fetched;
import io.kerf.store.ObjectId;
import io.kerf.store.StoredObject;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.catalog.ObjectTable.Place;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads objects from known places and verifies them. Ranges that lie close together are read as one. */
final class PackReader {
    private static final int LOCAL_GAP = 256 << 10;
    private static final int REMOTE_GAP = 2 << 20;

    private record Wanted(ObjectId id, Place place) {
        long end() {
            return (long) place.start() + place.length();
        }
    }

    private final BlobStore blobs;

    private final RecentPacks recent;

    PackReader(BlobStore blobs, int packSize) {
        this.blobs = blobs;
        this.recent = new RecentPacks(blobs, packSize);
    }

    /** As {@link #read}, for a caller that wants the objects and not proof that they are still stored. */
    Map<ObjectId, Fetched> readThrough(Map<ObjectId, Place> places) throws IOException {
        var byPack = new HashMap<String, List<Wanted>>();
        places.forEach((id, place) ->
                byPack.computeIfAbsent(place.pack(), _ -> new ArrayList<>()).add(new Wanted(id, place)));
        var results = new HashMap<ObjectId, Fetched>();
        for (Map.Entry<String, List<Wanted>> pack : byPack.entrySet()) {
            Optional<byte[]> whole = recent.find(
                    pack.getKey(),
                    pack.getValue().stream()
                            .mapToLong(one -> one.place.length())
                            .sum());
            for (Wanted one : whole.isPresent() ? pack.getValue() : List.<Wanted>of()) {
                if (verify(one, whole.orElseThrow(), one.place.start()) instanceof Fetched.Found found) {
                    results.put(one.id, found);
                } else {
                    // A repair may have rewritten it.
                    recent.discard(pack.getKey());
                }
            }
        }
        var rest = new HashMap<>(places);
        rest.keySet().removeAll(results.keySet());
        results.putAll(read(rest));
        return results;
    }

    Map<ObjectId, Fetched> read(Map<ObjectId, Place> places) throws IOException {
        var wanted = new ArrayList<Wanted>();
        places.forEach((id, place) -> wanted.add(new Wanted(id, place)));
        wanted.sort(Comparator.comparing((Wanted one) -> one.place.pack()).thenComparingInt(one -> one.place.start()));
        var results = new HashMap<ObjectId, Fetched>();
        for (int first = 0, next = 1; first < wanted.size(); next++) {
            if (next == wanted.size() || !isClose(wanted.get(next - 1), wanted.get(next))) {
                readRun(wanted.subList(first, next), results);
                first = next;
            }
        }
        return results;
    }

    private boolean isClose(Wanted earlier, Wanted later) {
        return earlier.place.pack().equals(later.place.pack())
                && later.place.start() - earlier.end() <= (blobs.isRemote() ? REMOTE_GAP : LOCAL_GAP);
    }

    private void readRun(List<Wanted> run, Map<ObjectId, Fetched> results) throws IOException {
        Place first = run.getFirst().place;
        byte[] bytes;
        try {
            int length = Math.clamp(run.getLast().end() - first.start(), 0, BlobStore.MAX_BLOB);
            bytes = blobs.read(Packs.blobOf(first.pack()), first.start(), length);
        } catch (NoSuchFileException absent) {
            run.forEach(one -> results.put(one.id, failed(one, "is missing")));
            return;
        } catch (FileSystemException unreadable) {
            if (run.size() == 1) {
                String reason = unreadable.getReason() != null ? unreadable.getReason() : "Permission denied";
                results.put(run.getFirst().id, failed(run.getFirst(), "cannot be read (" + reason + ")"));
            } else {
                // A bad sector must cost only the object that lies on it.
                for (Wanted one : run) {
                    readRun(List.of(one), results);
                }
            }
            return;
        }
        for (Wanted one : run) {
            results.put(one.id, verify(one, bytes, one.place.start() - first.start()));
        }
    }

    private static Fetched verify(Wanted wanted, byte[] bytes, int start) {
        int length = wanted.place.length();
        if (length < 0 || length > bytes.length - start) {
            return failed(wanted, "is truncated");
        }
        try {
            StoredObject object = StoredObject.parse(
                    length == bytes.length ? bytes : Arrays.copyOfRange(bytes, start, start + length));
            return object.id().equals(wanted.id) ? new Fetched.Found(object) : failed(wanted, "is damaged");
        } catch (DamagedException malformed) {
            return failed(wanted, "is damaged");
        }
    }

    private static Fetched failed(Wanted wanted, String how) {
        return new Fetched.Failed("pack " + wanted.place.pack() + " " + how);
    }
}
