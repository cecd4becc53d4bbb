package io.kerf.faas.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.remote.trust.PrivateFiles;
import io.kerf.store.ObjectId;
import io.kerf.store.wire.WireReader;
import io.kerf.store.wire.WireWriter;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** One file for each record, named by the hash of its key. It holds the key, the value and the value's SHA-256. */
final class FileRecords implements Records {
    private static final String SUFFIX = ".record";

    private final Path folder;

    FileRecords(Path folder) {
        this.folder = folder;
    }

    @Override
    public synchronized void put(String key, byte[] value) throws IOException {
        PrivateFiles.createFolder(folder);
        byte[] content = new WireWriter()
                .text(key)
                .bytes(value)
                .id(ObjectId.ofContent(value))
                .toBytes();
        Path aside = Files.createTempFile(folder, "", ".part");
        try {
            sync(Files.write(aside, content));
            Files.move(aside, fileOf(key), StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(aside);
        }
        sync(folder);
    }

    @Override
    public synchronized void remove(String key) throws IOException {
        if (Files.deleteIfExists(fileOf(key))) {
            sync(folder);
        }
    }

    @Override
    public synchronized Optional<byte[]> get(String key) throws IOException {
        Path file = fileOf(key);
        return Files.notExists(file) ? Optional.empty() : Optional.of(read(file).getValue());
    }

    @Override
    public synchronized Map<String, byte[]> all() throws IOException {
        var all = new HashMap<String, byte[]>();
        if (!Files.notExists(folder)) {
            try (DirectoryStream<Path> files = Files.newDirectoryStream(folder, "*" + SUFFIX)) {
                for (Path file : files) {
                    Map.Entry<String, byte[]> record = read(file);
                    all.put(record.getKey(), record.getValue());
                }
            }
        }
        return all;
    }

    private Map.Entry<String, byte[]> read(Path file) throws IOException {
        var in = new WireReader(Files.readAllBytes(file));
        try {
            String key = in.text();
            byte[] value = in.bytes();
            WireReader.require(
                    in.id().equals(ObjectId.ofContent(value)) && file.equals(fileOf(key)), "its checksum is wrong");
            return Map.entry(key, value);
        } catch (IOException e) {
            throw new IOException(file + " is damaged; remove it, and add again what it held", e);
        }
    }

    private Path fileOf(String key) {
        return folder.resolve(ObjectId.ofContent(key.getBytes(UTF_8)) + SUFFIX);
    }

    private static void sync(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path, StandardOpenOption.READ)) {
            channel.force(true);
        }
    }
}
