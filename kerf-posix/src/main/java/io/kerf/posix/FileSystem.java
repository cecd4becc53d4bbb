package io.kerf.posix;

import java.io.IOException;
import java.util.Optional;

/** The way into the local file system. */
public interface FileSystem {
    /** Linux's own calls where they are available, and {@link #portable} elsewhere. */
    static FileSystem local() {
        return Libc.isAvailable() ? new LinuxFileSystem() : portable();
    }

    /** Works wherever Java does, and preserves less. */
    static FileSystem portable() {
        return new PortableFileSystem();
    }

    /** Opens a folder that the user named, following links. The empty path is the working folder. */
    Folder open(BytePath path) throws IOException;

    /** As {@link #open}, but needs only the right to pass through; the result cannot be listed or changed itself. */
    Folder enter(BytePath path) throws IOException;

    /** Creates a folder as mkdir does, and returns false if the name was taken. */
    boolean createFolder(BytePath path) throws IOException;

    /** The absolute path of a folder, free of links. */
    BytePath realPath(BytePath folder) throws IOException;

    /** What this file system cannot save or restore, as a sentence for the user. */
    Optional<String> leavesOut();

    /** A link on the way to the folder is followed, and one called {@code name} is not. */
    default Stat stat(BytePath folder, BytePath name) throws IOException {
        try (Folder entered = enter(folder)) {
            return entered.entry(name).stat();
        }
    }
}
