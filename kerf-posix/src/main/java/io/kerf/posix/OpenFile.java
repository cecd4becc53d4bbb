package io.kerf.posix;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;

/** An open regular file. */
public interface OpenFile extends Node, Closeable {
    /** Reads {@code length} bytes, or fewer at the end of the file, and returns how many. */
    int read(long position, byte[] into, int offset, int length) throws IOException;

    /** As the other {@code read}, into all that remains of a direct buffer, which spares a copy. Moves its position. */
    int read(long position, ByteBuffer into) throws IOException;

    void write(long position, byte[] from, int offset, int length) throws IOException;

    /** Sets the length. Growing leaves a hole. */
    void setLength(long length) throws IOException;

    /** Where the next data starts, at or after the position; {@link Long#MAX_VALUE} if none does. */
    long nextData(long position) throws IOException;

    /** Where the next hole starts, at or after the position. The end of the file counts, as does anything beyond. */
    long nextHole(long position) throws IOException;
}
