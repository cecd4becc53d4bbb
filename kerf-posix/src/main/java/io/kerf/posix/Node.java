package io.kerf.posix;

import java.io.IOException;
import java.util.List;

/** The metadata of one entry. No call follows a symbolic link. */
public interface Node {
    Stat stat() throws IOException;

    /** Sorted by name; empty where the file system has none. */
    List<Xattr> xattrs() throws IOException;

    void setOwner(int user, int group) throws IOException;

    void setMode(int mode) throws IOException;

    void setModified(FileTime time) throws IOException;

    void setXattr(Xattr xattr) throws IOException;

    /** Does nothing if there is no such attribute. */
    void removeXattr(BytePath name) throws IOException;
}
