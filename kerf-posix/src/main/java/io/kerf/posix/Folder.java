package io.kerf.posix;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/**
 * An open folder. Entries are reached by single names and links are not followed, so a path may be of any length and
 * nothing can redirect a write. Failures are {@link java.nio.file.FileSystemException}s. Thread-safe.
 */
public interface Folder extends Node, Closeable {
    /** Sorted, without "." and "..". Call it once per opening. */
    List<BytePath> list() throws IOException;

    /** The metadata of an entry, without opening it. */
    Node entry(BytePath name) throws IOException;

    Folder openFolder(BytePath name) throws IOException;

    /** Opens a regular file for reading. */
    OpenFile openFile(BytePath name) throws IOException;

    BytePath readLink(BytePath name) throws IOException;

    /** Creates a file that only its owner may use. Fails if the name is taken, as all creating calls do. */
    OpenFile createFile(BytePath name) throws IOException;

    /** Creates a folder that only its owner may use. */
    void createFolder(BytePath name) throws IOException;

    void createSymlink(BytePath name, BytePath target) throws IOException;

    /** Creates a FIFO, socket or device. */
    void createSpecial(BytePath name, FileType type, long device) throws IOException;

    void createHardLink(BytePath name, Folder existingIn, BytePath existing) throws IOException;

    /** Replaces {@code to} in one step, unless it is a folder. */
    void rename(BytePath from, BytePath to) throws IOException;

    /** Removes an entry other than a folder. */
    void delete(BytePath name) throws IOException;
}
