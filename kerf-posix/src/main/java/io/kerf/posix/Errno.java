package io.kerf.posix;

import java.lang.foreign.MemorySegment;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** Linux's error numbers, and their exceptions. */
final class Errno {
    static final int EPERM = 1;
    static final int ENOENT = 2;
    static final int ENXIO = 6;
    static final int EAGAIN = 11;
    static final int EACCES = 13;
    static final int EEXIST = 17;
    static final int EINVAL = 22;
    static final int ENAMETOOLONG = 36;
    static final int ENODATA = 61;
    static final int ENOTSUP = 95;

    private Errno() {}

    /** Passes a call's result through, or throws if it is minus an error number. */
    static long check(long result, BytePath name) throws FileSystemException {
        if (result < 0) {
            throw failure((int) -result, name);
        }
        return result;
    }

    static FileSystemException failure(int errno, BytePath name) {
        String file = name.toString();
        String reason = MemorySegment.ofAddress(Libc.STRERROR.call(errno, 0, 0))
                .reinterpret(Integer.MAX_VALUE)
                .getString(0);
        return switch (errno) {
            case ENOENT -> new NoSuchFileException(file, null, reason);
            case EEXIST -> new FileAlreadyExistsException(file, null, reason);
            case EACCES, EPERM -> new AccessDeniedException(file, null, reason);
            default -> new FileSystemException(file, null, reason);
        };
    }
}
