package io.kerf.posix;

import java.lang.foreign.Arena;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.FileSystemException;

/** Each thread's native memory for the arguments and results of calls. */
final class Scratch {
    static final int DATA_BYTES = 256 << 10;

    /** Longer than any path that the kernel accepts, so that it is the kernel that refuses. */
    private static final int STRING_BYTES = 8 << 10;

    private static final ThreadLocal<Scratch> OF_THREAD = ThreadLocal.withInitial(Scratch::new);

    final MemorySegment callState = Arena.ofAuto().allocate(Linker.Option.captureStateLayout());
    final ByteBuffer data = ByteBuffer.allocateDirect(DATA_BYTES).order(ByteOrder.nativeOrder());
    final long dataAddress = MemorySegment.ofBuffer(data).address();

    private final ByteBuffer strings = ByteBuffer.allocateDirect(2 * STRING_BYTES);
    private final long stringsAddress = MemorySegment.ofBuffer(strings).address();

    static Scratch get() {
        return OF_THREAD.get();
    }

    long firstString(BytePath text) throws FileSystemException {
        return string(0, text);
    }

    long secondString(BytePath text) throws FileSystemException {
        return string(STRING_BYTES, text);
    }

    byte[] copyData(int offset, int length) {
        byte[] bytes = new byte[length];
        data.get(offset, bytes);
        return bytes;
    }

    /** The string that starts at an offset in the data and ends before the next NUL. */
    BytePath stringInData(int offset) {
        int end = offset;
        while (data.get(end) != 0) {
            end++;
        }
        return BytePath.of(copyData(offset, end - offset));
    }

    private long string(int offset, BytePath text) throws FileSystemException {
        if (text.length() >= STRING_BYTES) {
            throw Errno.failure(Errno.ENAMETOOLONG, text);
        }
        for (byte character : text.bytes()) {
            if (character == 0) {
                throw Errno.failure(Errno.EINVAL, text);
            }
        }
        strings.put(offset, text.bytes()).put(offset + text.length(), (byte) 0);
        return stringsAddress + offset;
    }
}
