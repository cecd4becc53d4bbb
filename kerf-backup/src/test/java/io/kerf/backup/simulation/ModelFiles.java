package io.kerf.backup.simulation;

import io.kerf.backup.Listener;
import io.kerf.backup.Repository;
import io.kerf.backup.format.Attributes;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Flaw;
import io.kerf.backup.format.Label;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.EntryCursor;
import io.kerf.backup.restore.Cat;
import io.kerf.backup.write.Content;
import io.kerf.backup.write.ContentWriter;
import io.kerf.backup.write.SnapshotWriter;
import io.kerf.backup.write.Source;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileType;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;

/** Files in memory, as a backup's source. {@code history} has what each earlier backup saved, by its time. */
record ModelFiles(SortedMap<String, ByteBuffer> files, Map<Instant, ModelFiles> history) implements Source {
    /** A few files are added, edited or removed. Content comes from a small pool, so it recurs across time and users. */
    ModelFiles evolve(Random random) {
        var next = new TreeMap<>(files);
        for (int edits = 1 + random.nextInt(files.isEmpty() ? 8 : 3); edits > 0; edits--) {
            String name = "file" + random.nextInt(8);
            int choice = random.nextInt(5);
            if (choice == 0 && next.size() > 1) {
                next.remove(name);
            } else if (choice < 3 && next.containsKey(name)) {
                byte[] edited = next.get(name).array().clone();
                edited[random.nextInt(edited.length)]++;
                next.put(name, ByteBuffer.wrap(edited));
            } else {
                var pool = new Random(random.nextInt(10) * 7919L);
                byte[] bytes = new byte[1 + pool.nextInt(pool.nextBoolean() ? 1000 : 12_000)];
                pool.nextBytes(bytes);
                next.put(name, ByteBuffer.wrap(bytes));
            }
        }
        return new ModelFiles(next, history);
    }

    static SortedMap<String, ByteBuffer> read(Repository repository, Snapshot snapshot) throws IOException {
        var files = new TreeMap<String, ByteBuffer>();
        var entries = new EntryCursor(repository, snapshot, EntryCursor.OnGap.FAIL);
        for (Entry entry = entries.next(); entry != null; entry = entries.next()) {
            var out = new ByteArrayOutputStream();
            Cat.write(repository, entry, out, Listener.SILENT);
            files.put(entry.path().toString(), ByteBuffer.wrap(out.toByteArray()));
        }
        return files;
    }

    @Override
    public Label.Subject subject() {
        return Label.Subject.of(List.of(BytePath.EMPTY), List.of());
    }

    @Override
    public void writeTo(SnapshotWriter writer) throws IOException {
        Map<String, ByteBuffer> before = writer.trustedParent()
                .<Map<String, ByteBuffer>>map(
                        parent -> history.get(parent.label().time()).files)
                .orElse(Map.of());
        for (Map.Entry<String, ByteBuffer> file : files.entrySet()) {
            var path = BytePath.of(file.getKey());
            byte[] bytes = file.getValue().array();
            Entry earlier = writer.earlierFile(path);
            Content content;
            if (earlier != null && file.getValue().equals(before.get(file.getKey()))) {
                content = writer.unchanged(earlier);
            } else if (bytes.length < writer.smallBelow()) {
                content = writer.small(ByteBuffer.wrap(bytes), earlier);
            } else {
                ContentWriter large = writer.large(earlier);
                large.append(new ByteArrayInputStream(bytes)::readNBytes);
                content = large.finish();
            }
            writer.add(Entry.of(path, FileType.FILE, Attributes.unknown(Flaw.NONE, "")), content);
        }
    }
}
