package io.kerf.keys.attest;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.READ;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.dcap.SmallFile;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;

/** State that only this build on this machine can read or write. The host can still put back an older copy. */
final class SealedFile {
    private static final int MAX_BYTES = 64 << 10;

    private final Path file;
    private final Secret key;

    SealedFile(Platform platform, Path file, String purpose) throws IOException {
        this.file = file.toAbsolutePath();
        this.key = platform.sealingKey(purpose);
    }

    /** Empty if there is no file; an {@link UnsealableException} if it cannot be unsealed. */
    Optional<byte[]> read() throws IOException {
        try {
            return Optional.of(
                    Box.open(key, SmallFile.read(file, MAX_BYTES)).orElseThrow(() -> new UnsealableException(file)));
        } catch (NoSuchFileException firstStart) {
            return Optional.empty();
        }
    }

    void write(byte[] content) throws IOException {
        Path folder = Objects.requireNonNull(file.getParent());
        Files.createDirectories(folder);
        Path aside = Files.createTempFile(folder, ".sealing", null);
        try {
            Files.write(aside, Box.seal(key, content));
            sync(aside);
            Files.move(aside, file, ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(aside);
        }
        sync(folder);
    }

    private static void sync(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path, READ)) {
            channel.force(true);
        }
    }
}
