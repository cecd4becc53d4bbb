package io.kerf.backup.format;

import static io.kerf.store.wire.WireReader.require;

import io.kerf.delta.BadEncodingException;
import io.kerf.delta.Bytes;
import io.kerf.delta.PatchCodec;
import io.kerf.delta.Scratch;
import io.kerf.delta.Zstd;
import io.kerf.keys.Sealer;
import io.kerf.keys.Secret;
import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.StoredObject;
import io.kerf.store.wire.WireReader;
import io.kerf.store.wire.WireWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The inside of every object: some bytes in one of three encodings.
 *
 * @param length of the bytes once decoded
 * @param baseKey for a patch, the key of the one object that it refers to
 */
public record Payload(
        int codec, int length, Bytes encoded, @Nullable Secret baseKey) {
    /** The most bytes that one object may decode to. */
    public static final int MAX_LENGTH = 12 << 20;

    private static final int PLAIN = 0;
    private static final int COMPRESSED = 1;
    private static final int PATCH = 2;
    private static final byte[] NO_BASE = {};

    /** Level 0 stores the bytes as they are, as does any level that does not shrink them. */
    public static Payload whole(Bytes data, int level, Zstd.Pace pace) {
        Bytes compressed = level == 0 ? data : Bytes.of(Zstd.compress(data, level, pace));
        return compressed.length() < data.length()
                ? new Payload(COMPRESSED, data.length(), compressed, null)
                : new Payload(PLAIN, data.length(), data, null);
    }

    /** Empty if it would take more than about {@code maxCopies} from the base. */
    public static Optional<Payload> patch(Bytes data, byte[] base, Secret baseKey, int level, int maxCopies) {
        return PatchCodec.encodeWithin(base, data, Math.max(level, Zstd.MIN_LEVEL), maxCopies)
                .map(patch -> new Payload(PATCH, data.length(), Bytes.of(patch), baseKey));
    }

    public static Payload open(StoredObject object, Sealer sealer) throws DamagedException {
        return parse(sealer.open(object.bytes(), object.bodyStart())
                .orElseThrow(() -> new DamagedException("object " + object.id().brief() + " does not match its key")));
    }

    public static Payload parse(byte[] bytes) throws DamagedException {
        var in = new WireReader(bytes);
        int codec = in.count(PATCH);
        int length = in.count(MAX_LENGTH);
        Secret baseKey = codec == PATCH ? Secret.of(in.raw(Secret.BYTES)) : null;
        int encodedLength = in.count(Integer.MAX_VALUE);
        in.skip(encodedLength);
        return new Payload(codec, length, new Bytes(bytes, in.position() - encodedLength, encodedLength), baseKey);
    }

    /** Decodes a payload that is no patch. */
    public byte[] decode() throws DamagedException {
        require(codec != PATCH, "a patch stands where none may");
        return decode(NO_BASE);
    }

    public byte[] decode(byte[] base) throws DamagedException {
        try {
            byte[] data = switch (codec) {
                case PATCH -> PatchCodec.decode(base, encoded.toArray(), length);
                case COMPRESSED -> Zstd.decompress(encoded, length);
                default -> encoded.toArray();
            };
            require(data.length == length, "an object has the wrong length");
            return data;
        } catch (BadEncodingException e) {
            throw new DamagedException("malformed data: " + e.getMessage(), e);
        }
    }

    /** As the other {@code seal}, for a payload that is no patch. */
    public StoredObject seal(Sealer sealer, List<ObjectId> references, Bytes original) throws IOException {
        return seal(sealer, references, original, NO_BASE);
    }

    /** Makes the object, and proves that it decodes to the original before anyone relies on it. */
    public StoredObject seal(Sealer sealer, List<ObjectId> references, Bytes original, byte[] base) throws IOException {
        try {
            StoredObject object = StoredObject.parse(sealer.seal(StoredObject.header(references), parts()));
            try (Scratch opened = Scratch.borrow(object.length())) {
                require(
                        sealer.openInto(opened.array(), object.bytes(), object.bodyStart()),
                        "it does not match its key");
                require(parse(opened.array()).decodesTo(original, base), "it decodes to other bytes");
            }
            return object;
        } catch (DamagedException fault) {
            throw new IOException(
                    "a new object failed its self-check (" + fault.getMessage()
                            + "), so the backup stopped; test this machine's memory",
                    fault);
        }
    }

    private boolean decodesTo(Bytes original, byte[] base) {
        return length == original.length()
                && switch (codec) {
                    case PATCH -> PatchCodec.decodesTo(base, encoded.toArray(), original);
                    case COMPRESSED -> Zstd.decodesTo(encoded, original);
                    default -> encoded.isSameAs(original);
                };
    }

    /** The bytes that {@link #parse} reads, padding included. */
    List<ByteBuffer> parts() {
        var header = new WireWriter().number(codec).number(length);
        if (baseKey != null) {
            header.raw(baseKey.toBytes());
        }
        header.number(encoded.length());
        int size = header.size() + encoded.length();
        return List.of(
                ByteBuffer.wrap(header.toBytes()),
                ByteBuffer.wrap(encoded.array(), encoded.start(), encoded.length()),
                ByteBuffer.allocate(padme(size) - size));
    }

    /** Rounds a length up so that it reveals only O(log log n) bits (Nikitin et al., "Reducing Metadata Leakage"). */
    static int padme(int length) {
        int exponent = 31 - Integer.numberOfLeadingZeros(length);
        int mask = (1 << Math.max(0, exponent - (32 - Integer.numberOfLeadingZeros(exponent)))) - 1;
        return (length + mask) & ~mask;
    }
}
