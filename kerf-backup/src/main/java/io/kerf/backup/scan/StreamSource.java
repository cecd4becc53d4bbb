package io.kerf.backup.scan;

import io.kerf.backup.Listener;
import io.kerf.backup.format.Attributes;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Flaw;
import io.kerf.backup.format.Label;
import io.kerf.backup.write.ContentWriter;
import io.kerf.backup.write.SnapshotWriter;
import io.kerf.backup.write.Source;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileTime;
import io.kerf.posix.FileType;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.List;

/**
 * A stream, saved as one file that only the given owner may read.
 *
 * @param origin whatever else tells this series of streams from others of the same name
 */
public record StreamSource(
        BytePath name, List<BytePath> origin, Producer producer, int user, int group, Listener listener)
        implements Source {
    /** Where the bytes come from. */
    public interface Producer {
        InputStream start() throws IOException;

        /** Called at the end of the stream; throws if that end was a failure, so that no snapshot is made. */
        default void confirm() throws IOException {}
    }

    public StreamSource {
        if (name.isEmpty() || !name.isConfined() || !name.name().equals(name) || name.length() > 255) {
            throw new IllegalArgumentException("'" + name + "' cannot name a stream; give a file name with no slash");
        }
    }

    @Override
    public Label.Subject subject() {
        return Label.Subject.of(List.of(name), origin);
    }

    @Override
    public boolean isRepeatable() {
        return false;
    }

    @Override
    public void writeTo(SnapshotWriter writer) throws IOException {
        ContentWriter content = writer.large(writer.earlierFile(name));
        try (InputStream stream = producer.start()) {
            content.append((into, offset, length) -> {
                int count = stream.readNBytes(into, offset, length);
                listener.advanced(count);
                return count;
            });
        }
        producer.confirm();
        var attributes = new Attributes(
                0600, user, group, FileTime.of(Instant.now()), Attributes.Identity.NONE, 1, List.of(), Flaw.NONE, "");
        writer.add(Entry.of(name, FileType.FILE, attributes), content.finish());
    }
}
