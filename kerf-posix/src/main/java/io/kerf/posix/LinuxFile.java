package io.kerf.posix;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;

final class LinuxFile extends LinuxNode implements OpenFile {
    private static final int SEEK_DATA = 3;
    private static final int SEEK_HOLE = 4;

    LinuxFile(int descriptor, BytePath name) {
        super(descriptor, BytePath.EMPTY, name);
    }

    @Override
    public int read(long position, byte[] into, int offset, int length) throws IOException {
        Scratch scratch = Scratch.get();
        int done = 0;
        while (done < length) {
            int wanted = Math.min(length - done, Scratch.DATA_BYTES);
            int count = (int) check(Libc.PREAD.call(descriptor(), scratch.dataAddress, wanted, position + done, 0));
            if (count == 0) {
                break;
            }
            scratch.data.get(0, into, offset + done, count);
            done += count;
        }
        return done;
    }

    @Override
    public int read(long position, ByteBuffer into) throws IOException {
        if (!into.isDirect() || into.isReadOnly()) {
            throw new IllegalArgumentException("the buffer must be direct and writable");
        }
        long address = MemorySegment.ofBuffer(into).address();
        int done = 0;
        for (int count = -1; count != 0 && into.hasRemaining(); done += count) {
            count = (int) check(Libc.PREAD.call(descriptor(), address + done, into.remaining(), position + done, 0));
            into.position(into.position() + count);
        }
        return done;
    }

    @Override
    public void write(long position, byte[] from, int offset, int length) throws IOException {
        Scratch scratch = Scratch.get();
        for (int done = 0; done < length; ) {
            int count = Math.min(length - done, Scratch.DATA_BYTES);
            scratch.data.put(0, from, offset + done, count);
            done += (int) check(Libc.PWRITE.call(descriptor(), scratch.dataAddress, count, position + done, 0));
        }
    }

    @Override
    public void setLength(long length) throws IOException {
        check(Libc.FTRUNCATE.call(descriptor(), length, 0));
    }

    @Override
    public long nextData(long position) {
        long found = Libc.LSEEK.call(descriptor(), position, SEEK_DATA);
        // A file system that cannot tell has no holes to skip.
        return found == -Errno.ENXIO ? Long.MAX_VALUE : Math.max(found, position);
    }

    @Override
    public long nextHole(long position) {
        long found = Libc.LSEEK.call(descriptor(), position, SEEK_HOLE);
        return found < position ? Long.MAX_VALUE : found;
    }

    @Override
    public void close() throws IOException {
        closeDescriptor();
    }
}
