package io.kerf.store.pack;

import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.StoredObject;
import io.kerf.store.blob.BlobStore;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The pack format: a magic word, then records. A record's header has the object's length, ID and CRC under a
 * checksum, so every bit of a pack is covered, and a reader finds the next record again after any damage.
 *
 * @param records the sound records
 * @param isSound whether they and the magic word account for every byte
 */
public record Pack(byte[] bytes, List<Pack.Placed> records, boolean isSound) {
    public static final int HEADER_BYTES = 8;
    public static final int RECORD_HEADER_BYTES = Integer.BYTES + ObjectId.BYTES + 2 * Integer.BYTES;

    /** "KERFPAK" and the version. */
    private static final long MAGIC = 0x4B45524650414B01L;

    /** An object, and where its bytes start in the pack. */
    public record Placed(StoredObject object, int start) {}

    /** A new pack as the parts that follow one another in it, so that it can be written without being copied first. */
    public record Draft(List<byte[]> parts, List<Placed> records, int length) {}

    public static Draft draft(List<StoredObject> objects) {
        var parts = new ArrayList<byte[]>();
        parts.add(ByteBuffer.allocate(HEADER_BYTES).putLong(MAGIC).array());
        var records = new ArrayList<Placed>();
        int length = HEADER_BYTES;
        for (StoredObject object : objects) {
            parts.add(headerOf(object.id(), object.bytes(), 0, object.length()));
            parts.add(object.bytes());
            records.add(new Placed(object, length + RECORD_HEADER_BYTES));
            length = Math.addExact(length, RECORD_HEADER_BYTES + object.length());
        }
        return new Draft(parts, records, length);
    }

    public static Pack of(List<StoredObject> objects) {
        Draft draft = draft(objects);
        return new Pack(BlobStore.join(draft.parts), draft.records, true);
    }

    /** Finds every sound record in bytes that may be damaged in any way. */
    public static Pack scan(byte[] bytes) {
        ByteBuffer in = ByteBuffer.wrap(bytes);
        var records = new ArrayList<Placed>();
        long covered = bytes.length >= HEADER_BYTES && in.getLong(0) == MAGIC ? HEADER_BYTES : -1;
        // Overlapping headers could make the hashing quadratic, so the search inside bad records has a budget.
        long budget = 2L * bytes.length;
        for (int at = 0; at <= bytes.length - RECORD_HEADER_BYTES; ) {
            int start = at + RECORD_HEADER_BYTES;
            int length = in.getInt(at);
            boolean isHeader = length > 0
                    && length <= Math.min(StoredObject.MAX_BYTES, bytes.length - start)
                    && in.getInt(start - Integer.BYTES) == Crc.of(bytes, at, RECORD_HEADER_BYTES - Integer.BYTES);
            StoredObject object = isHeader ? objectAt(bytes, at, length) : null;
            if (object != null) {
                records.add(new Placed(object, start));
                covered += RECORD_HEADER_BYTES + length;
                at = start + length;
            } else {
                budget -= isHeader ? length : 0;
                at = isHeader && budget < 0 ? start + length : at + 1;
            }
        }
        return new Pack(bytes, records, covered == bytes.length);
    }

    /** Whether the record whose object starts there is this object's, and has not rotted. Far quicker than hashing it. */
    public static boolean holds(byte[] bytes, int start, int length, ObjectId id) {
        return start >= RECORD_HEADER_BYTES
                && length >= 0
                && length <= bytes.length - start
                && Arrays.equals(
                        bytes,
                        start - RECORD_HEADER_BYTES,
                        start,
                        headerOf(id, bytes, start, length),
                        0,
                        RECORD_HEADER_BYTES);
    }

    public List<StoredObject> objects() {
        return records.stream().map(Placed::object).toList();
    }

    private static @Nullable StoredObject objectAt(byte[] bytes, int header, int length) {
        int start = header + RECORD_HEADER_BYTES;
        var id = ObjectId.fromBytes(Arrays.copyOfRange(bytes, header + Integer.BYTES, start - 2 * Integer.BYTES));
        try {
            StoredObject object = StoredObject.parse(Arrays.copyOfRange(bytes, start, start + length));
            return object.id().equals(id) ? object : null;
        } catch (DamagedException malformed) {
            return null;
        }
    }

    private static byte[] headerOf(ObjectId id, byte[] bytes, int start, int length) {
        ByteBuffer header = ByteBuffer.allocate(RECORD_HEADER_BYTES)
                .putInt(length)
                .put(id.toBytes())
                .putInt(Crc.of(bytes, start, length));
        return header.putInt(Crc.of(header.array(), 0, header.position())).array();
    }
}
