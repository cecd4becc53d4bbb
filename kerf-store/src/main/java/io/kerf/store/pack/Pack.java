package io.kerf.store.pack;

import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.StoredObject;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The pack format: a magic word, then records. A record's header has the object's length and ID under a checksum, so
 * every bit of a pack is covered, and a reader finds the next record again after any damage.
 *
 * @param records the sound records
 * @param isSound whether they and the magic word account for every byte
 */
public record Pack(byte[] bytes, List<Pack.Placed> records, boolean isSound) {
    public static final int HEADER_BYTES = 8;
    public static final int RECORD_HEADER_BYTES = Integer.BYTES + ObjectId.BYTES + Integer.BYTES;

    /** "KERFPAK" and the version. */
    private static final long MAGIC = 0x4B45524650414B01L;

    /** An object, and where its bytes start in the pack. */
    public record Placed(StoredObject object, int start) {}

    public static Pack of(List<StoredObject> objects) {
        long size = HEADER_BYTES;
        for (StoredObject object : objects) {
            size += RECORD_HEADER_BYTES + object.length();
        }
        ByteBuffer out = ByteBuffer.allocate(Math.toIntExact(size)).putLong(MAGIC);
        var records = new ArrayList<Placed>();
        for (StoredObject object : objects) {
            int header = out.position();
            out.putInt(object.length()).put(object.id().toBytes());
            out.putInt(checksum(out.array(), header));
            records.add(new Placed(object, out.position()));
            out.put(object.bytes());
        }
        return new Pack(out.array(), records, true);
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
                    && in.getInt(start - Integer.BYTES) == checksum(bytes, at);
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

    public List<StoredObject> objects() {
        return records.stream().map(Placed::object).toList();
    }

    private static @Nullable StoredObject objectAt(byte[] bytes, int header, int length) {
        int start = header + RECORD_HEADER_BYTES;
        var id = ObjectId.fromBytes(Arrays.copyOfRange(bytes, header + Integer.BYTES, start - Integer.BYTES));
        try {
            StoredObject object = StoredObject.parse(Arrays.copyOfRange(bytes, start, start + length));
            return object.id().equals(id) ? object : null;
        } catch (DamagedException malformed) {
            return null;
        }
    }

    private static int checksum(byte[] bytes, int header) {
        var crc = new CRC32C();
        crc.update(bytes, header, RECORD_HEADER_BYTES - Integer.BYTES);
        return (int) crc.getValue();
    }
}
