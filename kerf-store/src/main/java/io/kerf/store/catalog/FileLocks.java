package io.kerf.store.catalog;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Locks on the bytes of one empty file. The kernel keeps them while a process is suspended, and drops them when it dies. */
public final class FileLocks implements Catalog.Locks {
    /** Closing any descriptor of a file drops all of a process's locks on it, so there is only ever one. */
    private static final Map<Path, Shared> OPEN = new HashMap<>();

    private final Path file;

    public FileLocks(Path file) {
        this.file = file;
    }

    @Override
    public @Nullable Closeable tryLock(long number) throws IOException {
        return tryLock(number, 1);
    }

    @Override
    public @Nullable Closeable tryLockAll() throws IOException {
        return tryLock(0, Long.MAX_VALUE);
    }

    private @Nullable Closeable tryLock(long start, long length) throws IOException {
        Path real = file.toAbsolutePath().resolveSibling("").toRealPath().resolve(file.getFileName());
        synchronized (OPEN) {
            Shared open = OPEN.get(real);
            Shared shared = open != null ? open : new Shared(real);
            try {
                FileLock lock = shared.channel.tryLock(start, length, false);
                if (lock == null) {
                    return null;
                }
                shared.locks++;
                return () -> shared.release(lock);
            } catch (OverlappingFileLockException heldHere) {
                return null;
            } finally {
                shared.closeIfIdle();
            }
        }
    }

    private static final class Shared {
        final Path path;
        final FileChannel channel;
        int locks;

        Shared(Path path) throws IOException {
            this.path = path;
            this.channel = FileChannel.open(path, CREATE, WRITE);
            OPEN.put(path, this);
        }

        void release(FileLock lock) throws IOException {
            synchronized (OPEN) {
                if (lock.isValid()) {
                    locks--;
                    lock.release();
                    closeIfIdle();
                }
            }
        }

        void closeIfIdle() throws IOException {
            if (locks == 0) {
                OPEN.remove(path);
                channel.close();
            }
        }
    }
}
