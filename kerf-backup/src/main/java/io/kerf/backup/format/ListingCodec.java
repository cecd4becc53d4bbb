package io.kerf.backup.format;

import static io.kerf.store.wire.WireReader.require;

import io.kerf.backup.format.Metadata.Draft;
import io.kerf.backup.format.Metadata.Kind;
import io.kerf.backup.format.Metadata.Opened;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileType;
import io.kerf.store.DamagedException;
import io.kerf.store.wire.WireReader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;

/**
 * Encodes the names and content of a run of entries. Each path is given as an edit of the one before, and the first
 * stands in the index, so a listing is the same object wherever its folder is moved.
 */
public final class ListingCodec {
    public static final int MAX_ENTRIES = 4096;
    /** The most bytes in all the paths of one listing. */
    private static final int MAX_PATH_BYTES = 4 << 20;

    private ListingCodec() {}

    public static Draft encode(List<Entry> entries) {
        var draft = new Draft(Kind.LISTING);
        draft.out.number(entries.size());
        var pieces = new PieceCodec();
        byte[] last = entries.getFirst().path().bytes();
        for (Entry entry : entries) {
            byte[] path = entry.path().bytes();
            int differsAt = Arrays.mismatch(last, path);
            int kept = differsAt < 0 ? path.length : differsAt;
            draft.out.number(last.length - kept).number(path.length - kept).raw(path, kept, path.length - kept);
            draft.out.number(entry.layout().code << 4 | entry.type().code());
            if (entry.type() == FileType.FILE) {
                pieces.write(entry.content(), draft);
            } else if (entry.type() == FileType.SYMLINK) {
                draft.out.bytes(entry.linkTarget().bytes());
            } else if (entry.type().isDevice()) {
                draft.out.number(entry.device());
            }
            last = path;
        }
        return draft;
    }

    /** The entries, whose paths rise strictly and cannot leave the folder that they are restored into. */
    public static List<Entry> decode(Opened object, BytePath first, IntFunction<Attributes> attributes)
            throws DamagedException {
        WireReader in = object.expect(Kind.LISTING);
        var entries = new ArrayList<Entry>();
        var pieces = new PieceCodec();
        BytePath last = first;
        int pathBytes = 0;
        for (int left = in.count(MAX_ENTRIES); left > 0; left--) {
            BytePath path = readPath(in, last);
            pathBytes += path.length();
            require(path.isConfined(), "a path leads out of its folder");
            require(entries.isEmpty() ? path.equals(first) : path.compareTo(last) > 0, "paths are out of order");
            require(pathBytes <= MAX_PATH_BYTES, "a listing's paths are too long");
            int kind = in.count(Entry.Layout.JOINED_AT_BOUNDARY.code << 4 | 0xF);
            FileType type = FileType.ofCode(kind & 0xF);
            if (type == null || (path.isEmpty() && type != FileType.FOLDER)) {
                throw new DamagedException("malformed data: an entry is of no possible type");
            }
            List<Piece> content = type == FileType.FILE ? pieces.read(object) : List.of();
            var layout = Entry.Layout.ofCode(kind >> 4);
            require(layout == Entry.Layout.ALONE || isOneSlice(content), "a joined file is not one slice");
            BytePath linkTarget = type == FileType.SYMLINK ? BytePath.of(in.bytes()) : BytePath.EMPTY;
            long device = type.isDevice() ? in.number() : 0;
            entries.add(new Entry(path, type, layout, content, linkTarget, device, attributes.apply(entries.size())));
            last = path;
        }
        require(!entries.isEmpty(), "a listing is empty");
        object.expectEnd();
        return entries;
    }

    private static boolean isOneSlice(List<Piece> content) {
        return content.size() == 1 && content.getFirst() instanceof Piece.Slice;
    }

    private static BytePath readPath(WireReader in, BytePath last) throws DamagedException {
        int kept = last.length() - in.count(last.length());
        byte[] added = in.raw(in.count(Entry.MAX_PATH - kept));
        byte[] path = Arrays.copyOf(last.bytes(), kept + added.length);
        System.arraycopy(added, 0, path, kept, added.length);
        return BytePath.of(path);
    }
}
