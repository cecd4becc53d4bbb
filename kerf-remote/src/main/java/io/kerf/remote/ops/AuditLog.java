package io.kerf.remote.ops;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.kerf.remote.trust.PrivateFiles;
import io.kerf.text.Failures;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Set;
import java.util.function.Consumer;

/**
 * One JSON object on a line for each event. The file is opened for each, so several processes can share it and it can
 * be rotated at any time. Thread-safe.
 */
public final class AuditLog {
    private final Path file;
    private final Consumer<String> warn;

    /** Strangers can cause refusals at will, and must not fill the disk with them. */
    private final TokenBucket refusals = new TokenBucket(5, 200, System::nanoTime);

    private long refusalsLeftOut;

    /** A line that cannot be written goes to {@code warn}: a full disk must not stop the forget that cures it. */
    public AuditLog(Path file, Consumer<String> warn) {
        this.file = file;
        this.warn = warn;
    }

    /** The fields are names and values in turn. */
    public synchronized void record(String event, Object... fields) {
        var line = new StringBuilder("{\"time\":" + quote(Instant.now()) + ",\"event\":" + quote(event));
        for (int i = 0; i < fields.length; i += 2) {
            Object value = fields[i + 1];
            line.append(',').append(quote(fields[i])).append(':');
            line.append(value instanceof Number || value instanceof Boolean ? value : quote(value));
        }
        line.append('}');
        var options = Set.of(StandardOpenOption.CREATE, StandardOpenOption.APPEND);
        try (FileChannel channel = FileChannel.open(file, options, PrivateFiles.permissions(file, "rw-------"))) {
            for (var bytes = ByteBuffer.wrap((line + "\n").getBytes(US_ASCII)); bytes.hasRemaining(); ) {
                channel.write(bytes);
            }
        } catch (IOException failure) {
            warn.accept("cannot write the audit log (" + Failures.describe(failure) + "): " + line);
        }
    }

    public synchronized void recordRefusal(Object... fields) {
        if (!refusals.take(1).isZero()) {
            refusalsLeftOut++;
            return;
        }
        if (refusalsLeftOut > 0) {
            record("refusals-left-out", "count", refusalsLeftOut);
            refusalsLeftOut = 0;
        }
        record("refused", fields);
    }

    private static String quote(Object value) {
        var quoted = new StringBuilder("\"");
        value.toString().chars().forEach(c -> {
            if (c < ' ' || c > '~' || c == '"' || c == '\\') {
                quoted.append("\\u").append(HexFormat.of().toHexDigits((char) c));
            } else {
                quoted.append((char) c);
            }
        });
        return quoted.append('"').toString();
    }
}
