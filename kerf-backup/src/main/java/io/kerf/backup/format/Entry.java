package io.kerf.backup.format;

import io.kerf.posix.BytePath;
import io.kerf.posix.FileType;
import java.util.List;

/**
 * One file, folder, link or special file of a snapshot.
 *
 * @param path empty for the top folder
 * @param content of a file
 * @param linkTarget of a symbolic link
 * @param device of a device
 */
public record Entry(
        BytePath path,
        FileType type,
        Layout layout,
        List<Piece> content,
        BytePath linkTarget,
        long device,
        Attributes attributes) {
    public static final int MAX_PATH = 64 << 10;

    /** How a file's content relates to its neighbours'. Only the next backup cares. */
    public enum Layout {
        /** In chunks of its own. */
        ALONE(0),
        /** In a chunk shared with other small files. */
        JOINED(1),
        /** The same, and its content makes it a place where a shared chunk may end. */
        JOINED_AT_BOUNDARY(2);

        final int code;

        Layout(int code) {
            this.code = code;
        }

        static Layout ofCode(int code) {
            return code == ALONE.code ? ALONE : code == JOINED.code ? JOINED : JOINED_AT_BOUNDARY;
        }
    }

    /** An entry with no content, link target or device. */
    public static Entry of(BytePath path, FileType type, Attributes attributes) {
        return new Entry(path, type, Layout.ALONE, List.of(), BytePath.EMPTY, 0, attributes);
    }

    public long size() {
        return Piece.totalLength(content);
    }

    public boolean isFolder() {
        return type == FileType.FOLDER;
    }

    /** Whether other entries may be hard links to the same file. */
    public boolean isLinked() {
        return attributes.links() > 1 && !isFolder() && attributes.flaw() == Flaw.NONE;
    }

    public Entry withContent(Layout newLayout, List<Piece> newContent) {
        return new Entry(path, type, newLayout, newContent, linkTarget, device, attributes);
    }
}
