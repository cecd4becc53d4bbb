package io.kerf.remote.rpc;

import io.kerf.keys.Secret;
import io.kerf.store.wire.WireReader;
import io.kerf.store.wire.WireWriter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** How a value is written as bytes and read back. */
public record Codec<T>(Writer<T> writer, Reader<T> reader) {
    /** The value of a message that has no content. */
    public enum Nothing {
        NOTHING
    }

    /** Writes one value. */
    public interface Writer<T> {
        void write(WireWriter out, T value);
    }

    /** Reads one value, trusting none of it. */
    public interface Reader<T> {
        T read(WireReader in) throws IOException;
    }

    public static final Codec<Nothing> EMPTY = new Codec<>((_, _) -> {}, _ -> Nothing.NOTHING);
    public static final Codec<Long> NUMBER = new Codec<>(WireWriter::number, in -> in.upTo(Long.MAX_VALUE));
    public static final Codec<String> TEXT = new Codec<>(WireWriter::text, WireReader::text);
    public static final Codec<byte[]> BYTES = new Codec<>(WireWriter::bytes, WireReader::bytes);
    public static final Codec<Boolean> FLAG =
            new Codec<>((out, flag) -> out.number(flag ? 1 : 0), in -> in.count(1) == 1);
    public static final Codec<Secret> SECRET =
            new Codec<>((out, secret) -> out.raw(secret.toBytes()), in -> Secret.of(in.raw(Secret.BYTES)));

    public void write(WireWriter out, T value) {
        writer.write(out, value);
    }

    public T read(WireReader in) throws IOException {
        return reader.read(in);
    }

    public byte[] encode(T value) {
        return toMessage(value).toBytes();
    }

    WireWriter toMessage(T value) {
        var out = new WireWriter();
        write(out, value);
        return out;
    }

    public T decode(byte[] bytes) throws IOException {
        var in = new WireReader(bytes);
        T value = read(in);
        in.expectEnd();
        return value;
    }

    /** A count, then the values. A count beyond the limit is refused before any value is read. */
    public Codec<List<T>> list(int limit) {
        return new Codec<>(
                (out, values) -> {
                    out.number(values.size());
                    values.forEach(value -> write(out, value));
                },
                in -> {
                    int count = in.count(Integer.MAX_VALUE);
                    if (count > limit) {
                        throw RefusedException.batchTooLarge(count, limit);
                    }
                    var values = new ArrayList<T>();
                    while (values.size() < count) {
                        values.add(read(in));
                    }
                    return values;
                });
    }

    /** For replies, which only their length limits. */
    public Codec<List<T>> list() {
        return list(Integer.MAX_VALUE);
    }
}
