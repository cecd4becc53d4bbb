package io.kerf.backup.format;

import static io.kerf.store.wire.WireReader.require;

import io.kerf.backup.format.Metadata.Draft;
import io.kerf.backup.format.Metadata.Kind;
import io.kerf.backup.format.Metadata.Opened;
import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.wire.WireReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Encodes the lists of pieces within one object, in which each chunk is spelt out once. */
public final class PieceCodec {
    /** The most pieces in one object. */
    public static final int MAX_PIECES = 1 << 15;

    private static final int HOLE = 0;
    private static final int BRANCH = 1;
    private static final int NEW_CHUNK = 2;

    private final List<ChunkRef> chunks = new ArrayList<>();
    private final Map<ObjectId, Integer> numbers = new HashMap<>();
    /** Where the last slice of each chunk ended, which is nearly always where the next starts. */
    private final List<Long> ends = new ArrayList<>();

    private int piecesRead;

    PieceCodec() {}

    public static Draft encodeBranch(List<Piece> pieces) {
        var draft = new Draft(Kind.BRANCH);
        new PieceCodec().write(pieces, draft);
        return draft;
    }

    public static List<Piece> decodeBranch(Opened object, long length) throws DamagedException {
        object.expect(Kind.BRANCH);
        List<Piece> pieces = new PieceCodec().read(object);
        object.expectEnd();
        require(Piece.totalLength(pieces) == length, "a branch has the wrong length");
        return pieces;
    }

    void write(List<Piece> pieces, Draft draft) {
        draft.out.number(pieces.size());
        for (Piece piece : pieces) {
            draft.out.number(piece.length());
            switch (piece) {
                case Piece.Hole _ -> draft.out.number(HOLE);
                case Piece.Branch branch -> {
                    draft.out.number(BRANCH);
                    draft.references.add(branch.id());
                }
                case Piece.Slice slice -> writeSlice(slice, draft);
            }
        }
    }

    private void writeSlice(Piece.Slice slice, Draft draft) {
        Integer number = numbers.get(slice.chunk().id());
        if (number != null) {
            draft.out.number((long) NEW_CHUNK + chunks.size() - number);
        } else {
            number = add(slice.chunk());
            numbers.put(slice.chunk().id(), number);
            slice.chunk().writeTo(draft.out.number(NEW_CHUNK));
            draft.references.add(slice.chunk().id());
        }
        draft.out.signed(slice.offset() - ends.get(number));
        ends.set(number, slice.offset() + slice.length());
    }

    List<Piece> read(Opened object) throws DamagedException {
        WireReader in = object.in;
        int count = in.count(MAX_PIECES - piecesRead);
        piecesRead += count;
        var pieces = new ArrayList<Piece>(Math.min(count, 16));
        for (long total = 0; pieces.size() < count; total += pieces.getLast().length()) {
            long length = in.upTo(Long.MAX_VALUE - total);
            require(length > 0, "a piece is empty");
            int kind = in.count(NEW_CHUNK + chunks.size());
            pieces.add(
                    switch (kind) {
                        case HOLE -> new Piece.Hole(length);
                        case BRANCH -> new Piece.Branch(object.nextReference(), length);
                        case NEW_CHUNK -> readSlice(add(ChunkRef.read(object.nextReference(), in)), length, in);
                        default -> readSlice(NEW_CHUNK + chunks.size() - kind, length, in);
                    });
        }
        return pieces;
    }

    private Piece readSlice(int number, long length, WireReader in) throws DamagedException {
        ChunkRef chunk = chunks.get(number);
        long offset = ends.get(number) + in.signed();
        require(offset >= 0 && offset <= chunk.length() - length, "a slice reaches outside its chunk");
        ends.set(number, offset + length);
        return new Piece.Slice(chunk, (int) offset, length);
    }

    private int add(ChunkRef chunk) {
        chunks.add(chunk);
        ends.add(0L);
        return chunks.size() - 1;
    }
}
