package io.kerf.posix;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

final class PortableFile extends PortableNode implements OpenFile {
    private final FileChannel channel;

    PortableFile(Path path, FileChannel channel) {
        super(path);
        this.channel = channel;
    }

    @Override
    public int read(long position, byte[] into, int offset, int length) throws IOException {
        return read(position, ByteBuffer.wrap(into, offset, length));
    }

    @Override
    public int read(long position, ByteBuffer into) throws IOException {
        int done = 0;
        while (into.hasRemaining()) {
            int count = channel.read(into, position + done);
            if (count < 0) {
                break;
            }
            done += count;
        }
        return done;
    }

    @Override
    public void write(long position, byte[] from, int offset, int length) throws IOException {
        for (int done = 0; done < length; ) {
            done += channel.write(ByteBuffer.wrap(from, offset + done, length - done), position + done);
        }
    }

    @Override
    public void setLength(long length) throws IOException {
        if (length > channel.size()) {
            write(length - 1, new byte[1], 0, 1);
        }
        channel.truncate(length);
    }

    @Override
    public long nextData(long position) {
        return position;
    }

    @Override
    public long nextHole(long position) {
        return Long.MAX_VALUE;
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }
}
