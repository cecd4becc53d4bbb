package io.kerf.store.local;

import io.kerf.store.DamagedException;
import io.kerf.store.Fetched;
import io.kerf.store.ObjectId;
import io.kerf.store.StoredObject;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.catalog.ObjectTable.Place;
import io.kerf.store.pack.Pack;
import io.kerf.text.Failures;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;

/** Reads objects from known places and verifies them. Ranges that lie close together are read as one. */
final class PackReader {
    private static final int LOCAL_GAP = 256 << 10;
    private static final int REMOTE_GAP = 2 << 20;

    /** About what stays in a core's cache between being read and being hashed. */
    private static final int CACHED_BYTES = 512 << 10;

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
        Map<String, Long> bytesByPack = places.values().stream()
                .collect(Collectors.groupingBy(Place::pack, Collectors.summingLong(Place::length)));
        for (Map.Entry<String, List<Wanted>> pack : byPack.entrySet()) {
            Optional<byte[]> whole = recent.find(pack.getKey(), bytesByPack);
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
        var results = new HashMap<ObjectId, Fetched>();
        for (List<Wanted> run : runsOf(places, Long.MAX_VALUE)) {
            readRun(run, results);
        }
        return results;
    }

    /** Those of the objects that are stored soundly and pass the test, which sees their bytes where they were read. */
    Set<ObjectId> passing(Map<ObjectId, Place> places, BiPredicate<ObjectId, ByteBuffer> test) throws IOException {
        var passed = new HashSet<ObjectId>();
        for (List<Wanted> run : runsOf(places, blobs.isRemote() ? Long.MAX_VALUE : CACHED_BYTES)) {
            byte[] bytes;
            int from = Math.max(0, run.getFirst().place.start() - Pack.RECORD_HEADER_BYTES);
            try {
                bytes = bytesOf(run, from);
            } catch (FileSystemException unreadable) {
                continue;
            }
            for (Wanted one : run) {
                int start = one.place.start() - from;
                int length = one.place.length();
                if (Pack.holds(bytes, start, length, one.id)
                        && test.test(one.id, ByteBuffer.wrap(bytes, start, length))) {
                    passed.add(one.id);
                }
            }
        }
        return passed;
    }

    private List<List<Wanted>> runsOf(Map<ObjectId, Place> places, long maxBytes) {
        var wanted = new ArrayList<Wanted>();
        places.forEach((id, place) -> wanted.add(new Wanted(id, place)));
        wanted.sort(Comparator.comparing((Wanted one) -> one.place.pack()).thenComparingInt(one -> one.place.start()));
        var runs = new ArrayList<List<Wanted>>();
        for (int first = 0, next = 1; first < wanted.size(); next++) {
            if (next == wanted.size()
                    || !isClose(wanted.get(next - 1), wanted.get(next))
                    || wanted.get(next).end() - wanted.get(first).place.start() > maxBytes) {
                runs.add(wanted.subList(first, next));
                first = next;
            }
        }
        return runs;
    }

    private byte[] bytesOf(List<Wanted> run, int from) throws IOException {
        int length = Math.clamp(run.getLast().end() - from, 0, BlobStore.MAX_BLOB);
        return blobs.read(Packs.blobOf(run.getFirst().place.pack()), from, length);
    }

    private boolean isClose(Wanted earlier, Wanted later) {
        return earlier.place.pack().equals(later.place.pack())
                && later.place.start() - earlier.end() <= (blobs.isRemote() ? REMOTE_GAP : LOCAL_GAP);
    }

    private void readRun(List<Wanted> run, Map<ObjectId, Fetched> results) throws IOException {
        Place first = run.getFirst().place;
        byte[] bytes;
        try {
            bytes = bytesOf(run, first.start());
        } catch (NoSuchFileException absent) {
            run.forEach(one -> results.put(one.id, failed(one, "is missing")));
            return;
        } catch (FileSystemException unreadable) {
            if (run.size() == 1) {
                String reason = Failures.reason(unreadable);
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
