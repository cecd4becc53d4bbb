package io.kerf.backup.write;

import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Piece;
import io.kerf.backup.format.PieceCodec;
import io.kerf.cdc.Chunker;
import io.kerf.delta.Bytes;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Cuts one file into chunks of its own. Only the newest of a snapshot's content writers may be used. */
public final class ContentWriter {
    private static final int MIN_PIECES = 16;
    private static final int MEAN_FURTHER_PIECES = 128;
    private static final int MAX_PIECES = 1024;

    /** Gives bytes as {@link java.io.InputStream#readNBytes} does: fewer than asked for only at the end. */
    public interface Input {
        int read(byte[] into, int offset, int length) throws IOException;
    }

    /** What all the content writers of a snapshot share. */
    record Tools(Chunker chunker, byte[] buffer, Pipeline pipeline, Uploader uploader, Tally tally) {}

    private final Tools tools;
    private final byte[] buffer;
    private final @Nullable EarlierVersion earlier;
    private final TreeBuilder<Piece> pieces;
    private int buffered;
    private long position;

    ContentWriter(Tools tools, @Nullable EarlierVersion earlier) {
        this.tools = tools;
        this.buffer = tools.buffer;
        this.earlier = earlier;
        this.pieces = new TreeBuilder<>(MIN_PIECES, MAX_PIECES, ContentWriter::endsBranch, this::storeBranch);
    }

    /** Appends all that the input gives. */
    public void append(Input input) throws IOException {
        boolean isFull;
        do {
            int count = input.read(buffer, buffered, buffer.length - buffered);
            tools.tally.read.add(count);
            buffered += count;
            isFull = buffered == buffer.length;
            if (isFull) {
                cutWhileMoreThan(tools.chunker.lookahead() - 1);
            }
        } while (isFull);
    }

    public void appendHole(long length) throws IOException {
        if (length > 0) {
            cutWhileMoreThan(0);
            position += length;
            tools.pipeline.then(() -> pieces.add(new Piece.Hole(length)));
        }
    }

    public Content finish() throws IOException {
        cutWhileMoreThan(0);
        var content = new Content(Entry.Layout.ALONE, position, null);
        tools.pipeline.then(() -> content.complete(pieces.finish()));
        return content;
    }

    private void cutWhileMoreThan(int remaining) throws IOException {
        int start = 0;
        while (buffered - start > remaining) {
            int length = tools.chunker.nextCut(buffer, start, buffered - start);
            Neighbourhood place = earlier == null ? Neighbourhood.NONE : earlier.around(position, length);
            tools.pipeline.submitCut(new Bytes(buffer, start, length), place, ref -> pieces.add(Piece.Slice.all(ref)));

            start += length;
            position += length;
        }
        buffered -= start;
        System.arraycopy(buffer, start, buffer, 0, buffered);
    }

    private Piece storeBranch(List<Piece> items) throws IOException {
        return new Piece.Branch(tools.uploader.add(PieceCodec.encodeBranch(items)), Piece.totalLength(items));
    }

    private static boolean endsBranch(Piece piece) {
        return switch (piece) {
            case Piece.Slice slice -> slice.chunk().tag().low() % MEAN_FURTHER_PIECES == 0;
            case Piece.Branch branch -> branch.id().first() % MEAN_FURTHER_PIECES == 0;
            case Piece.Hole _ -> false;
        };
    }
}
