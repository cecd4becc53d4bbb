package io.kerf.store;

import io.kerf.store.wire.WireReader;
import io.kerf.store.wire.WireWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A clear list of references, then a body that the store cannot read. Its ID is always computed, never taken on trust. */
public final class StoredObject {
    public static final int MAX_BYTES = 16 << 20;
    public static final int MAX_REFERENCES = 1 << 16;

    private final byte[] bytes;
    private final ObjectId id;
    private final List<ObjectId> references;
    private final int bodyStart;

    private StoredObject(byte[] bytes, List<ObjectId> references, int bodyStart) {
        this.bytes = bytes;
        this.id = ObjectId.ofContent(bytes);
        this.references = List.copyOf(references);
        this.bodyStart = bodyStart;
    }

    /** Takes over the array. */
    public static StoredObject parse(byte[] bytes) throws DamagedException {
        if (bytes.length > MAX_BYTES) {
            throw new DamagedException("an object is larger than the limit of " + MAX_BYTES + " bytes");
        }
        var in = new WireReader(bytes);
        var references = new ArrayList<ObjectId>();
        for (int left = in.count(MAX_REFERENCES); left > 0; left--) {
            references.add(in.id());
        }
        return new StoredObject(bytes, references, in.position());
    }

    /** The bytes with which an object with these references begins. */
    public static byte[] header(List<ObjectId> references) {
        var out = new WireWriter().number(references.size());
        references.forEach(out::id);
        return out.toBytes();
    }

    public static StoredObject of(List<ObjectId> references, byte[] body) throws DamagedException {
        return parse(new WireWriter().raw(header(references)).raw(body).toBytes());
    }

    public ObjectId id() {
        return id;
    }

    public List<ObjectId> references() {
        return references;
    }

    /** The array itself, which callers must not change. */
    public byte[] bytes() {
        return bytes;
    }

    public int length() {
        return bytes.length;
    }

    public int bodyStart() {
        return bodyStart;
    }

    public byte[] body() {
        return Arrays.copyOfRange(bytes, bodyStart, bytes.length);
    }
}
