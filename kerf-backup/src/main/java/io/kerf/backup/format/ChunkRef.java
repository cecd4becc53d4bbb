package io.kerf.backup.format;

import io.kerf.delta.Sketch;
import io.kerf.keys.Secret;
import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.StoredObject;
import io.kerf.store.wire.WireReader;
import io.kerf.store.wire.WireWriter;

/**
 * All that is needed to read a chunk, and to recognise it or one like it. So snapshots alone can refill the cache.
 *
 * @param baseMark 0 if the chunk is stored whole; else {@link #markOf} its base, by which a lost patch can be made again
 */
public record ChunkRef(ObjectId id, Secret key, Tag tag, int length, int storedLength, long baseMark, Sketch sketch) {
    public static final int MAX_LENGTH = 8 << 20;
    /** The most patches between a chunk and a chunk that is stored whole. */
    public static final int MAX_DEPTH = 4;

    /** Names a chunk's content, however it is stored: 128 bits of an HMAC of its fingerprint under a user's key. */
    public record Tag(long high, long low) {}

    public static long markOf(ObjectId base) {
        return base.first() | 1;
    }

    public boolean isPatch() {
        return baseMark != 0;
    }

    /** Writes all but the ID. */
    public void writeTo(WireWriter out) {
        out.raw(key.toBytes()).word(tag.high).word(tag.low).word(sketch.low()).word(sketch.high());
        out.number(length).number(storedLength).number(baseMark);
    }

    public static ChunkRef read(ObjectId id, WireReader in) throws DamagedException {
        var key = Secret.of(in.raw(Secret.BYTES));
        var tag = new Tag(in.word(), in.word());
        var sketch = new Sketch(in.word(), in.word());
        return new ChunkRef(id, key, tag, in.count(MAX_LENGTH), in.count(StoredObject.MAX_BYTES), in.number(), sketch);
    }
}
