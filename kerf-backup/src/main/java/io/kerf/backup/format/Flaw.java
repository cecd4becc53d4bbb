package io.kerf.backup.format;

import java.util.Arrays;

/** How an entry falls short of what was on disk. */
public enum Flaw {
    NONE(0),
    /** The file kept changing while it was read, so its content may mix versions. */
    CHANGED(1),
    /** The file's content or the folder's entries are absent. */
    UNREADABLE(2),
    /** The content is there and the extended attributes are not. */
    XATTRS_UNREADABLE(3),
    /** Never stored: the object that held the entry's attributes is damaged. */
    ATTRIBUTES_LOST(4);

    final int code;

    Flaw(int code) {
        this.code = code;
    }

    static Flaw ofCode(int code) {
        return Arrays.stream(values())
                .filter(flaw -> flaw.code == code)
                .findFirst()
                .orElseThrow();
    }
}
