package io.kerf.store.blob;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import io.kerf.store.wire.Parts;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** A folder on this machine. */
public final class LocalDisk implements Disk {
    /** The JDK copies each transfer through a native buffer of the same size, and keeps that buffer. */
    private static final int TRANSFER_BYTES = 256 << 10;

    private final Path top;

    public LocalDisk(Path top) {
        this.top = top;
    }

    @Override
    public void write(String file, List<byte[]> parts) throws IOException {
        try (FileChannel channel = FileChannel.open(top.resolve(file), WRITE, CREATE, TRUNCATE_EXISTING)) {
            // Full transfers let the kernel cache the file in large, aligned pieces.
            long length = parts.stream().mapToLong(part -> part.length).sum();
            var transfer = new byte[(int) Math.min(length, TRANSFER_BYTES)];
            Parts rest = Parts.of(parts);
            for (int count; (count = rest.read(transfer, transfer.length)) > 0; ) {
                drain(ByteBuffer.wrap(transfer, 0, count), channel);
            }
        } catch (IOException e) {
            throw naming(file, e);
        }
    }

    @Override
    public void syncFile(String file) throws IOException {
        try (FileChannel channel = FileChannel.open(top.resolve(file), WRITE)) {
            channel.force(true);
        } catch (IOException e) {
            throw naming(file, e);
        }
    }

    @Override
    public void syncFolder(String folder) throws IOException {
        // Windows cannot open a folder, and journals its entries by itself.
        if (File.separatorChar == '/') {
            try (FileChannel channel = FileChannel.open(top.resolve(folder), READ)) {
                channel.force(true);
            } catch (IOException e) {
                throw naming(folder, e);
            }
        }
    }

    @Override
    public void createFolder(String folder) throws IOException {
        try {
            Files.createDirectory(top.resolve(folder));
        } catch (FileAlreadyExistsException exists) {
            // As wanted.
        }
    }

    @Override
    public void rename(String from, String to) throws IOException {
        Files.move(top.resolve(from), top.resolve(to), ATOMIC_MOVE);
    }

    @Override
    public boolean delete(String file) throws IOException {
        return Files.deleteIfExists(top.resolve(file));
    }

    @Override
    public byte[] read(String file, long start, int length) throws IOException {
        try (FileChannel channel = FileChannel.open(top.resolve(file), READ)) {
            byte[] bytes = new byte[Math.clamp(channel.size() - start, 0, length)];
            for (int done = 0; done < bytes.length; ) {
                int wanted = Math.min(bytes.length - done, TRANSFER_BYTES);
                int count = channel.read(ByteBuffer.wrap(bytes, done, wanted), start + done);
                if (count < 0) {
                    return Arrays.copyOf(bytes, done);
                }
                done += count;
            }
            return bytes;
        } catch (IOException e) {
            throw naming(file, e);
        }
    }

    @Override
    public long size(String file) throws IOException {
        try {
            return Files.size(top.resolve(file));
        } catch (NoSuchFileException absent) {
            return 0;
        }
    }

    @Override
    public Map<String, Long> list(String folder) throws IOException {
        Path start = top.resolve(folder);
        var sizes = new TreeMap<String, Long>();
        Files.walkFileTree(start, Set.of(FileVisitOption.FOLLOW_LINKS), Integer.MAX_VALUE, new SimpleFileVisitor<>() {
            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                sizes.put(start.relativize(file).toString().replace(File.separatorChar, '/'), attributes.size());
                return FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult visitFileFailed(Path file, IOException failure) throws IOException {
                if (failure instanceof NoSuchFileException) {
                    return FileVisitResult.CONTINUE;
                }
                throw failure;
            }
        });
        return sizes;
    }

    private static void drain(ByteBuffer transfer, FileChannel channel) throws IOException {
        while (transfer.hasRemaining()) {
            channel.write(transfer);
        }
    }

    /** A failed read or write says only "No space left on device", and not where. */
    private IOException naming(String file, IOException failure) {
        if (failure instanceof FileSystemException) {
            return failure;
        }
        var named = new FileSystemException(top.resolve(file).toString(), null, failure.getMessage());
        named.initCause(failure);
        return named;
    }
}
